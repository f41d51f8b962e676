#!/bin/sh
# Pack Debian's armel BusyBox, any other armel packages and the files of rootfs/ into
# OUTPUT/rootfs.cpio, working in the current folder.
# Usage: build-rootfs.sh OUTPUT [--tools] [PACKAGE]...
# --tools adds programs for trying the board's devices, emu-exit, and the C library.
set -eu

output=$1
shift
recipe=$(dirname "$0")
umask 022

# Single files, because the whole of mtd-utils would bring in OpenSSL and triple the archive.
add_tools() (
    "$recipe/fetch-armel.sh" tools evtest fbset mtd-utils
    mkdir -p root/usr/bin
    arm-linux-gnueabi-gcc -std=gnu11 -marm -Os -s -Wall -Wextra "$recipe/emu-exit.c" \
        -o root/usr/bin/emu-exit
    cd tools
    for name in evtest fbset flash_erase mtdinfo nanddump nandwrite ubiattach ubidetach ubiformat \
        ubimkvol ubinfo ubirmvol ubiupdatevol ld-linux.so.3 libc.so.6 libm.so.6 libgcc_s.so.1; do
        files=$(find . -name "$name" ! -type d ! -path './usr/share/*')
        # shellcheck disable=SC2086 # a list of words
        cp -P --parents $files ../root
    done
)

if [ "${1:-}" = --tools ]; then
    shift
    add_tools
fi
"$recipe/fetch-armel.sh" root busybox-static "$@"
cp -R "$recipe/rootfs/." root
cd root
# The root file system takes up the guest's RAM.
rm -rf usr/share/doc usr/share/info usr/share/initramfs-tools usr/share/lintian usr/share/locale \
    usr/share/man usr/lib/*/gconv
mkdir -p bin dev mnt proc root sbin sys tmp usr/bin usr/sbin
[ -e bin/busybox ] || mv usr/bin/busybox bin
ln -sf busybox bin/sh
ln -sf ../init sbin/init
chmod 755 init etc/udhcpc/default.script
chmod 1777 tmp

# The kernel supplies /dev/console itself, so nothing here needs root.
find . | LC_ALL=C sort | cpio --create --format=newc --owner=0:0 --reproducible --quiet \
    >"$output/rootfs.cpio"
