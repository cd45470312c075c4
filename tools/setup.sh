#!/bin/sh
# Installs the missing packages of the named groups (build, test, lint, fuzz, deb, test-package) on Debian and its kin.
# Elsewhere it prints them, and leaves it to the build to find out whether they are there.
set -eu

packages() {
    case $1 in
    build) echo gcc libc6-dev pkgconf liblua5.4-dev libsdl2-dev libepoxy-dev libcairo2-dev libpango1.0-dev \
        libcjson-dev libstb-dev libcglm-dev libexpat1-dev zlib1g-dev liblz4-dev liblzma-dev libzstd-dev libedit-dev \
        libnetcdf-dev libhdf5-dev libqhull-dev libmeshoptimizer-dev libsuitesparse-dev libopenblas-serial-dev \
        libudunits2-dev libproj-dev libtiff-dev libegl1 libegl-mesa0 libopengl0 libgl1 libgl1-mesa-dri fonts-inter fonts-dejavu-core ;;
    test) echo g++ libcmocka-dev python3 python3-numpy python3-scipy python3-pil python3-vtk9 python3-venv \
        xvfb xdotool weston x11-utils locales ffmpeg poppler-utils librsvg2-bin python3-jsonschema python3-xlib strace \
        python3-netcdf4 python3-h5py openmpi-bin mpich man-db desktop-file-utils zsh fish ;;
    deb) echo dpkg-dev ;;
    test-package) echo debootstrap lintian git python3 python3-netcdf4 python3-h5py ;;
    fuzz) echo clang libclang-rt-dev ;;
    lint) echo clang-format clang-tidy lua-check python3 python3-venv ;;
    *) echo "setup.sh: no group called $1" >&2 && exit 2 ;;
    esac
}

wanted=$(for group in "$@"; do packages "$group"; done | tr ' ' '\n' | sort -u)

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This system has no apt-get. Eddyline needs its equivalents of these Debian packages:" >&2
    echo "$wanted" | xargs echo " " >&2
    exit 0
fi

# shellcheck disable=SC2086 # one argument for each package
installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' $wanted 2>/dev/null | sed -n 's/^installed //p')
missing=$(echo "$wanted" | grep -vxF "${installed:--}" | xargs)
[ -n "$missing" ] || exit 0

as_root=
if [ "$(id -u)" != 0 ]; then
    as_root=sudo
    if ! command -v sudo >/dev/null; then
        echo "Packages are missing. As root, run: apt-get install $missing" >&2
        exit 1
    fi
fi
echo "Installing: $missing" >&2
$as_root apt-get update -qq
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing >/dev/null
