#!/bin/dash
# Fork and exec a dynamically linked program COUNT times. Usage: spawn.sh COUNT
started=0
while [ $started -lt "$1" ]; do
    /bin/true || exit
    started=$((started + 1))
done
echo $started
