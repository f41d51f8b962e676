#!/bin/sh
# Pack Debian's armel BusyBox, any other armel packages and the files of rootfs/ into
# OUTPUT/rootfs.cpio, working in the current folder.
# Usage: build-rootfs.sh OUTPUT [PACKAGE]...
set -eu

output=$1
shift
recipe=$(dirname "$0")
umask 022

"$recipe/fetch-armel.sh" root busybox-static "$@"
cp -R "$recipe/rootfs/." root
cd root
# The root file system takes up the guest's RAM.
rm -rf usr/share/doc usr/share/info usr/share/initramfs-tools usr/share/lintian usr/share/locale \
    usr/share/man usr/lib/*/gconv
mkdir -p bin dev mnt proc root sbin sys tmp usr/bin usr/sbin
[ -e bin/busybox ] || mv usr/bin/busybox bin
ln -sf busybox bin/sh
chmod 755 init
chmod 1777 tmp

# The kernel supplies /dev/console itself, so nothing here needs root.
find . | LC_ALL=C sort | cpio --create --format=newc --owner=0:0 --reproducible --quiet \
    >"$output/rootfs.cpio"
