#!/bin/sh
# run.sh PACKAGE: the check behind `make test-package`. In each of two minimal Debian roots it installs Eddyline,
# once from the package and once from a clone of HEAD, and there runs use.sh. Runs in the top of the tree.
set -eu
package=$1

fail() {
    printf 'test-package: %s\n' "$1" >&2
    exit 1
}

step() { printf '[%3d s] %s\n' $(($(date +%s) - start)) "$1"; }

# Shows a command's output only if it fails.
quietly() { "$@" >"$work/log" 2>&1 || { tail -n 40 "$work/log" >&2 && fail "this failed: $*"; }; }

# inside ROOT COMMAND...: the mounts and the processes end with the command, in namespaces of their own.
inside() {
    top=$work/$1
    shift
    unshare --pid --fork --kill-child --mount-proc="$top/proc" chroot "$top" env -i HOME=/root \
        PATH=/usr/local/bin:/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive \
        ${http_proxy:+"http_proxy=$http_proxy"} "$@"
}

use() {
    cp -R "$work/data" "$work/$1/srv/data"
    inside "$1" sh /srv/data/use.sh || fail "the $1 does not work; see above"
}

check_gone() {
    left=$(find "$work/$1/usr" "$work/$1/etc" -iname '*eddyline*')
    [ -z "$left" ] || fail "removing the $1 left $left"
}

[ "$(id -u)" = 0 ] || fail "debootstrap and chroot need root; use sudo"
# shellcheck disable=SC1091
suite=$(. /etc/os-release && echo "$VERSION_CODENAME")
# shellcheck disable=SC2016 # apt expands it
mirror=${MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' "Codename: $suite" "Created-By: Packages" | head -n 1)}
[ -n "$mirror" ] || fail "apt knows no mirror of $suite; run apt-get update, or give MIRROR=URL"

start=$(date +%s)
work=$(mktemp -d -p "${TMPDIR:-/var/tmp}")
trap 'rm -rf --one-file-system "$work"' EXIT
trap 'exit 1' INT TERM

step "lintian"
quietly lintian --fail-on error,warning "$package"
mkdir "$work/data"
cp packaging/test/use.sh "$work/data"
"$PYTHON" packaging/test/write_data.py "$work/data"

step "a minimal $suite"
quietly unshare --mount debootstrap --variant=minbase "$suite" "$work/package" "$mirror"
cp -a "$work/package" "$work/clone"

step "the package, with only what it depends on"
cp "$package" "$work/package/srv/eddyline.deb"
quietly inside package apt-get install -y --no-install-recommends /srv/eddyline.deb
use package
quietly inside package apt-get purge -y eddyline
check_gone package

step "make install from a clone, which is then deleted"
quietly inside clone apt-get install -y --no-install-recommends git make
quietly git clone --bare --no-local . "$work/clone/srv/eddyline.git"
quietly inside clone git clone file:///srv/eddyline.git "/root/a checkout"
quietly inside clone make -C "/root/a checkout" install
rm -rf "$work/clone/root/a checkout"
use clone
quietly inside clone git clone file:///srv/eddyline.git /root/another
quietly inside clone make -C /root/another uninstall
check_gone clone

step "passed"
