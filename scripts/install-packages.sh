#!/bin/sh
# Install whichever Debian packages of the named groups are missing, as root or through sudo.
# Usage: install-packages.sh build|guest|linux-6.12|lessons|test|fuzz|lint|bench...
set -eu

die() {
    printf 'install-packages: %s\n' "$1" >&2
    exit 1
}

packages_of() {
    case $1 in
    build) echo gcc libc6-dev make pkg-config libglib2.0-dev libfdt-dev zlib1g-dev \
        device-tree-compiler libcapstone-dev libjson-c-dev libpng-dev libzstd-dev libsdl2-dev \
        libslirp-dev libdeflate-dev libelf-dev ;;
    guest) echo gcc libc6-dev make gcc-arm-linux-gnueabi libc6-dev-armel-cross linux-source-6.1 \
        flex bison bc libssl-dev cpio xz-utils perl ;;
    linux-6.12) echo linux-source-6.12 ;;
    lessons) echo gcc-arm-linux-gnueabi gdb-multiarch ;;
    test) echo python3-pytest qemu-system-arm u-boot-tools git man-db gdb-multiarch python3-labgrid \
        lldb e2fsprogs mtd-utils xvfb xdotool iproute2 gcc-arm-none-eabi libnewlib-arm-none-eabi \
        verilator g++ valgrind chromium chromium-driver python3-selenium python3-pytest-xdist zstd ;;
    fuzz) echo python3-pytest clang libclang-rt-dev llvm u-boot-tools gcc-arm-linux-gnueabi \
        cpio zstd ;;
    bench) echo python3 qemu-system-arm bzip2 coreutils dash lua5.4 mawk perl-base sqlite3 \
        xz-utils zstd qemu-utils ;;
    lint) echo python3-pytest python3-selenium clang-format cppcheck shellcheck flake8 mypy git \
        eslint ;;
    *) die "unknown group '$1'; use build, guest, linux-6.12, lessons, test, fuzz, lint or bench" ;;
    esac
}

wanted=
for group in "$@"; do
    wanted="$wanted $(packages_of "$group")"
done

if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so nothing is installed. You need the equivalents of:$wanted" >&2
    exit 0
fi

# Ask for all installed packages at once, because this runs before every `make run`.
installed=" $(dpkg-query --show --showformat '${db:Status-Status} ${Package}\n' |
    sed -n 's/^installed //p' | tr '\n' ' ')"
missing=
for package in $(echo "$wanted" | tr ' ' '\n' | sort -u); do
    case $installed in
    *" $package "*) ;;
    *) missing="$missing $package" ;;
    esac
done
[ -n "$missing" ] || exit 0

if [ "$(id -u)" -eq 0 ]; then
    as_root='env'
elif command -v sudo >/dev/null; then
    as_root='sudo env'
else
    die "packages are missing and there is no sudo; as root, run: apt-get install$missing"
fi

echo "Installing Debian packages:$missing"
$as_root apt-get update || echo "Some package lists could not be updated; trying with the rest." >&2
# shellcheck disable=SC2086 # a list of words
$as_root DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends $missing ||
    die "apt-get could not install:$missing (the names are Debian 12's)"
