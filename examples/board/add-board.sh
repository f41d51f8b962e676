#!/bin/sh
# Copy the emulator's source to COPY, and add the greenhouse board there. Run this from the
# top folder of the source.
# Usage: add-board.sh BUILD-FOLDER COPY
set -eu

if [ $# -ne 2 ] || [ ! -f "$1/config.mk" ]; then
    echo "Usage: add-board.sh BUILD-FOLDER COPY; 'make lesson-board' runs this" >&2
    exit 1
fi
built=$1
mkdir -p "$2/build"
copy=$(cd "$2" && pwd)

# Take the compiled files along, with their dates, so that make compiles only what is new.
cp -pR configure Makefile VERSION ./*.c debug examples host hw include machine scripts state \
    target-arm tcg util "$copy"
(cd "$built" && cp -pR config.* ./*.o ./*.d debug host hw machine state target-arm tcg util \
    "$copy/build")
cd "$copy"

# Step 1: a folder with the board and its device tree. The Makefile finds both by itself.
mkdir -p hw/boards/greenhouse
cp examples/board/greenhouse.c examples/board/greenhouse.dts hw/boards/greenhouse/

# Step 2: declare the board, and add a row for it to the table of boards.
sed -i -e '/^const BoardType/i extern const BoardType greenhouse_board_type;\n' \
    -e '/^    NULL,/i \    &greenhouse_board_type,' hw/board-types.c
