#!/bin/sh
# install.sh PROGRAM: installs it, the library beside it, and all that goes with them, under $DESTDIR$PREFIX.
# Runs in the top of the tree.
set -eu
umask 022
. packaging/prefix.sh

check_writable bin
check_writable lib
check_writable include
check_writable share/eddyline

# Everything is gathered first, so that a failure there leaves an earlier install as it was.
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

put() { install -D -m 644 "$1" "$stage/share/$2"; }

install -D "$1" "$stage/bin/eddyline"
install -D -m 644 "$(dirname "$1")/libeddyline.so.0" "$stage/lib/libeddyline.so.0"
ln -s libeddyline.so.0 "$stage/lib/libeddyline.so"
install -D -m 644 bindings/eddyline.h "$stage/include/eddyline.h"
mkdir "$stage/lib/pkgconfig"
sed "s/@VERSION@/$("$1" --version | cut -d ' ' -f 2)/" packaging/eddyline.pc >"$stage/lib/pkgconfig/eddyline.pc"
put README.md doc/eddyline/README.md
put LICENSE doc/eddyline/LICENSE
put packaging/eddyline.desktop applications/eddyline.desktop
put packaging/eddyline.svg icons/hicolor/scalable/apps/eddyline.svg
put packaging/completion/eddyline.bash bash-completion/completions/eddyline
put packaging/completion/eddyline.zsh zsh/site-functions/_eddyline
put packaging/completion/eddyline.fish fish/vendor_completions.d/eddyline.fish
mkdir -p "$stage/share/eddyline" "$stage/share/man/man1"
cp -R docs "$stage/share/doc/eddyline"
for folder in scripts scenes schema; do
    cp -R $folder "$stage/share/eddyline"
    ln -s ../../eddyline/$folder "$stage/share/doc/eddyline" # for the manual's links
done
XDG_CONFIG_HOME=/nonexistent "$1" run tools/manual.lua >"$stage/share/man/man1/eddyline.1"
: >"$stage/$manifest"
chmod -R u+w,go=u-w "$stage"

# A folder is ours if it is not there yet, or if an earlier install made it.
{
    find "$stage" ! -type d -printf '%P\n'
    {
        [ ! -f "$root/$manifest" ] || sed -n '/\/$/p' "$root/$manifest"
        find "$stage" -mindepth 1 -type d -printf '%P/\n' | while IFS= read -r folder; do
            [ -d "$root/$folder" ] || printf '%s\n' "$folder"
        done
    } | LC_ALL=C sort -ru
} >"$stage/$manifest"

[ ! -f "$root/$manifest" ] || remove_installed
rm -rf "$root/share/eddyline/scripts" # a stray module could take the place of one of ours

# The manifest goes first, so that half an install can be removed. Folders that exist keep their modes and links.
install -D -m 644 "$stage/$manifest" "$root/$manifest"
find "$stage" -mindepth 1 -type d -printf '%P\0' | (cd "$root/" && xargs -0 mkdir -p --)
(cd "$stage" && find . ! -type d -exec cp -P --parents --remove-destination -t "$root/" {} +)
printf 'Installed %s/bin/eddyline\n' "$root"
