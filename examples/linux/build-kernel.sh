#!/bin/sh
# Build Debian's kernel source into OUTPUT, in the current folder.
# Usage: build-kernel.sh OUTPUT CONFIG
# CONFIG is one of the kernel's own *_defconfig names, or the absolute path of a list of options.
set -eu

output=$1
config=$2
trees='imx27-apf27.dtb imx27-apf27dev.dtb imx25-pdk.dtb versatile-pb.dtb'

# A make that calls us must not pass its variables on to the kernel's.
unset MAKEFLAGS MFLAGS MAKELEVEL CFLAGS LDFLAGS
export ARCH=arm CROSS_COMPILE=arm-linux-gnueabi-
export KBUILD_BUILD_USER=demo KBUILD_BUILD_HOST=emu-arm

tar --extract --file /usr/src/linux-source-6.1.tar.xz --strip-components=1

case $config in
*_defconfig) make "$config" ;;
*) make KCONFIG_ALLCONFIG="$config" allnoconfig ;;
esac

make -j"$(nproc)" zImage
# shellcheck disable=SC2086 # a list of words
make $trees

cp arch/arm/boot/zImage arch/arm/boot/Image vmlinux System.map "$output"
cp .config "$output/config"
for tree in $trees; do
    cp "arch/arm/boot/dts/$tree" "$output"
done
