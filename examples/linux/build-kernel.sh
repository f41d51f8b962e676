#!/bin/sh
# Build Debian's kernel source into OUTPUT, in the current folder.
# Usage: build-kernel.sh OUTPUT CONFIG...
# CONFIG is one of the kernel's own *_defconfig names, or the absolute paths of lists of options.
set -eu

output=$1
shift
trees='imx27-apf27.dtb imx27-apf27dev.dtb imx25-pdk.dtb versatile-pb.dtb'

# A make that calls us must not pass its variables on to the kernel's.
unset MAKEFLAGS MFLAGS MAKELEVEL CFLAGS LDFLAGS
export ARCH=arm CROSS_COMPILE=arm-linux-gnueabi-
export KBUILD_BUILD_USER=demo KBUILD_BUILD_HOST=emu-arm

# Kconfig drops an option silently if something that it depends on is off.
configure_from_lists() {
    cat "$@" >wanted.config
    make KCONFIG_ALLCONFIG=wanted.config allnoconfig
    if grep '^CONFIG_' wanted.config | grep -vxFf .config; then
        echo 'build-kernel: the options above are unknown, or depend on others that are off' >&2
        exit 1
    fi
}

# Enough of the tree to build modules against.
keep_module_tree() {
    make modules_prepare
    cp vmlinux.symvers Module.symvers
    mkdir "$output/kernel-build"
    cp -R --parents Makefile .config Module.symvers include scripts arch/arm/Makefile \
        arch/arm/include "$output/kernel-build"
}

tar --extract --file /usr/src/linux-source-6.1.tar.xz --strip-components=1

case $1 in
*_defconfig) make "$1" ;;
*) configure_from_lists "$@" ;;
esac

make -j"$(nproc)" zImage
# shellcheck disable=SC2086 # a list of words
make $trees

cp arch/arm/boot/zImage arch/arm/boot/Image vmlinux System.map "$output"
cp .config "$output/config"
for tree in $trees; do
    cp "arch/arm/boot/dts/$tree" "$output"
done
keep_module_tree
