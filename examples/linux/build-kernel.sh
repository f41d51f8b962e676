#!/bin/sh
# Build Debian's kernel source into OUTPUT, in the current folder.
# Usage: build-kernel.sh OUTPUT VERSION CONFIG...
# VERSION is that of a linux-source package, such as 6.1. CONFIG is one of the kernel's own
# *_defconfig names, or the absolute paths of lists of options; a later list overrides an earlier.
set -eu

output=$1
version=$2
shift 2
trees='imx27-apf27 imx27-apf27dev imx25-pdk versatile-pb'

# A make that calls us must not pass its variables on to the kernel's.
unset MAKEFLAGS MFLAGS MAKELEVEL CFLAGS LDFLAGS
export ARCH=arm CROSS_COMPILE=arm-linux-gnueabi-
export KBUILD_BUILD_USER=demo KBUILD_BUILD_HOST=emu-arm

# The last line about each option.
merge_lists() {
    cat "$@" | tac | awk 'match($0, /^(# )?CONFIG_[A-Za-z0-9_]+/) {
        name = substr($0, 1, RLENGTH)
        sub(/^# /, "", name)
        if (!seen[name]++) print
    }' | tac
}

# Kconfig drops an option silently if something that it depends on is off.
configure_from_lists() {
    merge_lists "$@" >wanted.config
    make KCONFIG_ALLCONFIG=wanted.config allnoconfig
    if grep '^CONFIG_' wanted.config | grep -vxFf .config; then
        echo 'build-kernel: the options above are unknown, or depend on others that are off' >&2
        exit 1
    fi
}

# Since Linux 6.5 the trees are in a folder for each vendor.
build_tree() {
    path=$(find arch/arm/boot/dts -name "$1.dts" -printf '%P')
    make "${path%.dts}.dtb"
    cp "arch/arm/boot/dts/${path%.dts}.dtb" "$output"
}

# Enough of the tree to build modules against.
keep_module_tree() {
    make modules_prepare
    cp vmlinux.symvers Module.symvers
    mkdir "$output/kernel-build"
    cp -R --parents Makefile .config Module.symvers include scripts arch/arm/Makefile \
        arch/arm/include "$output/kernel-build"
}

tar --extract --file "/usr/src/linux-source-$version.tar.xz" --strip-components=1

case $1 in
*_defconfig) make "$1" ;;
*) configure_from_lists "$@" ;;
esac

make -j"$(nproc)" zImage
cp arch/arm/boot/zImage arch/arm/boot/Image vmlinux System.map "$output"
cp .config "$output/config"
for tree in $trees; do
    build_tree "$tree"
done
keep_module_tree
