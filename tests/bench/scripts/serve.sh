#!/bin/dash
# Run each line of standard input as a command, between markers that the host times.
# In a guest this is the first process.
export PATH=/usr/bin:/bin LC_ALL=C HOME=/nonexistent
cd "$(dirname "$0")" || exit
if [ $$ -eq 1 ]; then
    busybox mount -t devtmpfs devtmpfs /dev
    busybox mount -t proc proc /proc
    echo 2 >/proc/sys/kernel/randomize_va_space || exit
    # A kernel message would otherwise count as output.
    echo 1 >/proc/sys/kernel/printk
    ./credit-entropy || exit
fi
if [ -n "${PORT:-}" ]; then
    busybox ifconfig eth0 10.0.2.15 || exit
    # The link and the card take a moment to appear.
    until CARD=$(ls /dev/mmcblk? 2>/dev/null) && echo get 0 | busybox nc 10.0.2.2 "$PORT"; do
        sleep 1
    done
    export CARD
fi

echo '<ready'
while read -r command; do
    echo '<begin'
    dash -c "$command" </dev/null 2>&1
    echo "<end $?"
done
[ $$ -ne 1 ] || busybox poweroff -f
