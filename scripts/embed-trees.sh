#!/bin/sh
# Print the C table of built-in device trees. Usage: embed-trees.sh NAME.dtb...
set -eu

echo '/* Written by scripts/embed-trees.sh. */'
echo '#include "hw/core/builtin-trees.h"'

index=0
for blob in "$@"; do
    # libfdt refuses a tree that is not 8-byte aligned.
    echo "static _Alignas(8) const unsigned char tree_${index}[] = {"
    od -A n -v -t x1 "$blob" | sed 's/ \(..\)/0x\1,/g'
    echo '};'
    index=$((index + 1))
done

echo 'const BuiltinTree builtin_trees[] = {'
index=0
for blob in "$@"; do
    echo "    {\"$(basename "$blob" .dtb)\", tree_$index, sizeof tree_$index},"
    index=$((index + 1))
done
echo '    {0, 0, 0},'
echo '};'
