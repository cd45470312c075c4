#!/bin/sh
# deb.sh PROGRAM FOLDER: writes a Debian package of the program, and of the library beside it, into the folder.
# Runs in the top of the tree.
set -eu
umask 022
program=$1 output=$2

fail() {
    printf 'deb.sh: %s\n' "$1" >&2
    exit 1
}

command -v dpkg-shlibdeps >/dev/null || fail "a package needs Debian's dpkg-dev; elsewhere, use make install"

address=${DEBEMAIL:-$(git config user.email 2>/dev/null || true)}
if [ -z "$address" ]; then
    address=$(id -un)@localhost
    echo "Neither DEBEMAIL nor git's user.email is set, so the package's address is $address" >&2
fi
case $address in
*[[:space:]\<\>,]* | *@*@*) false ;;
?*@?*) ;;
*) false ;;
esac || fail "\"$address\" is no plain email address; set DEBEMAIL to one"
maintainer="Eddyline maintainers <$address>"

version=$("$program" --version | cut -d ' ' -f 2)
architecture=$(dpkg --print-architecture)
SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || date +%s)}
export SOURCE_DATE_EPOCH

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
tree=$work/debian/eddyline
share=$tree/usr/share

lay_out_files() {
    DESTDIR=$tree PREFIX=/usr packaging/install.sh "$program" >/dev/null
    rm "$share/eddyline/manifest" # dpkg keeps the list, and make uninstall must leave its files alone
    mv "$share/zsh/site-functions" "$share/zsh/vendor-completions"
    { cat packaging/copyright; echo; cat LICENSE; } >"$share/doc/eddyline/copyright"
    if nm --defined-only "$program" | grep -q ' ed_cuda_open$'; then
        notice="This build has NVIDIA's proprietary CUDA runtime, so it cannot meet the GPL. Do not pass it on."
        printf '\n%s\n' "$notice" | fold -s | tee -a "$share/doc/eddyline/copyright" >&2
    fi
    strip --remove-section=.comment --remove-section=.note "$tree/usr/bin/eddyline" "$tree/usr/lib/libeddyline.so.0"
    pkgconfig=$tree/usr/lib/$(dpkg-architecture -qDEB_HOST_MULTIARCH)/pkgconfig
    mkdir -p "$pkgconfig"
    sed '/^#/d; s|^prefix=.*|prefix=/usr|' "$tree/usr/lib/pkgconfig/eddyline.pc" >"$pkgconfig/eddyline.pc"
    rm -r "$tree/usr/lib/pkgconfig"
    install -D -m 644 packaging/lintian-overrides "$share/lintian/overrides/eddyline"
    printf 'eddyline (%s) unstable; urgency=medium\n\n  * Package of Eddyline %s.\n\n -- %s  %s\n' \
        "$version" "$version" "$maintainer" "$(date -uR -d "@$SOURCE_DATE_EPOCH")" >"$share/doc/eddyline/changelog"
    gzip -9n "$share/doc/eddyline/changelog" "$share/man/man1/eddyline.1"
}

# dpkg-shlibdeps cannot see what dlopen loads, so it also gets an empty library that is linked to those.
library_packages() {
    loaded=
    for name in netcdf hdf5 cholmod udunits2 proj tiff zstd; do
        soname=$(strings "$tree/usr/bin/eddyline" | grep -om 1 "lib${name}[a-z_]*\.so\.[0-9.]*") ||
            fail "the program names no $name library; build it again with that library's headers installed"
        loaded="$loaded -l:$soname"
    done
    # shellcheck disable=SC2086 # one argument for each library
    ${CC:-cc} -shared -Wl,--no-as-needed -x c /dev/null $loaded -o "$work/loaded.so"
    : >"$work/debian/control"
    found=$(cd "$work" && dpkg-shlibdeps -O --warnings=0 -e debian/eddyline/usr/bin/eddyline -e loaded.so 2>log) ||
        fail "$(cat "$work/log")"
    echo "${found#shlibs:Depends=}"
}

write_control() {
    libraries=$(library_packages)
    size=$(du -sk --apparent-size "$tree" | cut -f 1)
    mkdir "$tree/DEBIAN"
    {
        printf 'Package: eddyline\nVersion: %s\nArchitecture: %s\nMaintainer: %s\nInstalled-Size: %s\n' \
            "$version" "$architecture" "$maintainer" "$size"
        sed "/^#/d; s/@LIBRARIES@/$libraries/" packaging/control
    } >"$tree/DEBIAN/control"
    echo "libeddyline 0 eddyline (>= $version)" >"$tree/DEBIAN/shlibs"
    echo "activate-noawait ldconfig" >"$tree/DEBIAN/triggers"
    (cd "$tree" && find usr -type f -print0 | LC_ALL=C sort -z | xargs -0 md5sum >DEBIAN/md5sums)
}

lay_out_files
write_control
rm -f "$output"/eddyline_*.deb
package=$output/eddyline_${version}_$architecture.deb
dpkg-deb --root-owner-group --build "$tree" "$package" >/dev/null
printf 'Wrote %s\n' "$package"
