# shellcheck shell=sh
# What install.sh and uninstall.sh share: where the files go, and removing those of an earlier install.

fail() {
    printf '%s: %s\n' "${0##*/}" "$1" >&2
    exit 1
}

case $PREFIX in
/*) root=${DESTDIR:-}${PREFIX%/} ;;
*) fail "PREFIX must be an absolute path, not \"$PREFIX\"" ;;
esac
case $root in
/* | "") ;;
*) root=$PWD/$root ;;
esac

# A path below $root on each line: the files, then the folders that installing made, deepest first and ending in /.
manifest=share/eddyline/manifest

check_writable() {
    nearest=$root/$1
    while [ ! -e "$nearest" ]; do nearest=$(dirname "$nearest"); done
    [ -d "$nearest" ] || fail "cannot write to $root/$1, since $nearest is no folder"
    [ -w "$nearest" ] || fail "cannot write to $nearest; use sudo, or another PREFIX"
}

remove_installed() {
    listed=$(cat "$root/$manifest")
    printf '%s\n' "$listed" | sed '/\/$/d' | (cd "$root/" && xargs -r -d '\n' rm -f --)
    printf '%s\n' "$listed" | sed -n '/\/$/p' | while IFS= read -r folder; do
        [ ! -d "$root/$folder" ] || [ -L "$root/${folder%/}" ] || rmdir --ignore-fail-on-non-empty "$root/$folder"
    done
}
