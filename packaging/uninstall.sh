#!/bin/sh
# Removes what install.sh put under $DESTDIR$PREFIX, and nothing else. Runs in the top of the tree.
set -eu
. packaging/prefix.sh

[ -f "$root/$manifest" ] ||
    fail "there is no $root/$manifest; give the PREFIX and DESTDIR that make install had, or remove a package with apt"
check_writable share/eddyline
remove_installed
printf 'Removed Eddyline from %s\n' "${root:-/}"
