#!/bin/sh
# Fill FOLDER with links to a Linux guest, building the parts that the cache does not hold yet.
# Usage: build-guest.sh demo|demo-6.12|lean|stock FOLDER [PACKAGE]...
# Each PACKAGE is a Debian armel package to add to the root file system.
set -eu

recipe=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=cache.sh
. "$recipe/cache.sh"

# Comments do not change what is built, so they are left out of the keys.
kernel_key() {
    {
        cat "$recipe/build-kernel.sh"
        for config in "$@"; do
            case $config in
            *_defconfig) echo "$config" ;;
            *) grep 'CONFIG_' "$config" ;;
            esac
        done
        dpkg-query --show "linux-source-$version"
    } | sed '/^# CONFIG_/!{/^ *#/d}' | recipe_key
}

rootfs_key() (
    cd "$recipe"
    {
        find build-rootfs.sh fetch-armel.sh emu-exit.c rootfs -type f | LC_ALL=C sort |
            xargs sha256sum
        echo "$@"
    } | recipe_key
)

# cached_kernel SIZE CONFIG...
cached_kernel() {
    description="the $flavour kernel ($1)"
    shift
    cached "kernel-$flavour-$(kernel_key "$@")" "$description" "$recipe/build-kernel.sh" \
        "$version" "$@"
}

case ${1:-}:${2:+folder} in
demo:folder | demo-6.12:folder | lean:folder | stock:folder) ;;
*)
    echo 'Usage: build-guest.sh demo|demo-6.12|lean|stock FOLDER [PACKAGE]...' >&2
    exit 1
    ;;
esac
flavour=$1
folder=$2
shift 2

case $flavour in
demo-6.12) version=6.12 packages=linux-6.12 ;;
*) version=6.1 packages=guest ;;
esac
if [ ! -f "/usr/src/linux-source-$version.tar.xz" ]; then
    echo "build-guest: Debian's linux-source-$version is missing;" \
        "'scripts/install-packages.sh $packages' installs it" >&2
    exit 1
fi

# The quick part first: it needs the network, so it is the likelier to fail.
case $flavour in
demo*) set -- --tools "$@" ;;
esac
rootfs=$(cached "rootfs-$(rootfs_key "$@")" 'the root file system' "$recipe/build-rootfs.sh" "$@")

case $flavour in
demo)
    kernel=$(cached_kernel 'about 1,700 steps; 10 minutes on 2 cores' \
        "$recipe/lean.config" "$recipe/demo.config")
    ;;
demo-6.12)
    kernel=$(cached_kernel 'about 1,700 steps; 10 minutes on 2 cores' \
        "$recipe/lean.config" "$recipe/demo.config" "$recipe/demo-6.12.config")
    ;;
lean) kernel=$(cached_kernel 'about 1,100 steps; 5 minutes on 2 cores' "$recipe/lean.config") ;;
stock) kernel=$(cached_kernel 'about 2,500 steps; 15 minutes on 2 cores' imx_v4_v5_defconfig) ;;
esac

mkdir -p "$folder"
ln -sfn "$kernel"/* "$rootfs"/* "$folder"
