#!/bin/sh
# Compile a Verilog design with a Wishbone port into a plug-in for emu-arm.
# It is installed as emu-arm-verilate. CXX and CXXFLAGS choose the compiler and add flags.
set -eu

die() {
    printf 'emu-arm-verilate: %s\n' "$1" >&2
    exit 1
}

usage='Usage: emu-arm-verilate -o NAME.so FILE.v... [VERILATOR-OPTION]...'
case ${1:-} in -h | --help) echo "$usage" && exit 0 ;; esac
if [ $# -lt 3 ] || [ "$1" != -o ]; then
    die "name the result and the design. $usage"
fi
output=$2
shift 2
name=$(basename "$output" .so)
[ "$name.so" = "$(basename "$output")" ] || die "-o $output: the result's name must end with .so"
echo "$name" | grep -Eqx '[A-Za-z0-9_-]{1,24}' ||
    die "-o $output: this names the device, so use up to 24 letters, digits, '-' and '_'"

cxx=${CXX:-g++}
command -v verilator >/dev/null || die 'Verilator is missing: sudo apt-get install verilator'
command -v "${cxx%% *}" >/dev/null || die "the compiler $cxx is missing: sudo apt-get install g++"

# The header is three folders up both in the source and in an installed copy.
kit=$(dirname "$(readlink -f "$0")")
runtime=$(verilator --getenv VERILATOR_ROOT)/include
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' HUP INT TERM

# members CLASS-HEADER...
members() {
    sed -n '/DESIGN SPECIFIC STATE/,/INTERNAL VARIABLES/s/^ *\([^/ ].*;\)$/\1/p' "$@" |
        grep -Ev '^(VlTriggerVec<|static const|\};)' || true
}

# Flattened, the design keeps all its state in one class, whose header gives each member's width.
# Whatever is not understood here counts as hidden, which forbids snapshots and sleep.
list_signals() {
    members "$work/Vdesign___024root.h" | sed -E \
        -e 's/^VL_(IN|OUT|INOUT)(8|16|64|W)?\((\w+),([0-9]+),([0-9]+)[,0-9]*\);$/SIGNAL(\3, \4, \5)/' \
        -e t \
        -e 's/^(VlUnpacked<)*([CSIQ]Data|VlWide<[0-9]+>)\/\*([0-9]+):([0-9]+)\*\/(, [0-9]+>)* (\w+);$/SIGNAL(\6, \3, \4)/' \
        -e t \
        -e 's/^(VlUnpacked<)*double(, [0-9]+>)* (\w+);$/SIGNAL(\3, 63, 0)/' \
        -e t \
        -e 's/^.*\b(\w+)\W*;$/HIDDEN("the variable \1")/'
    for header in "$work"/Vdesign_*.h; do
        case $header in
        */Vdesign___024root.h | */Vdesign__Syms.h) ;;
        *) members "$header" | sed -E 's/^.*\b(\w+)\W*;$/HIDDEN("the variable \1")/' ;;
        esac
    done
}

# Printing the time does not make a design depend on it.
list_outside_influences() {
    cat "$work"/Vdesign*.cpp | tr -d '\n' | tr ';' '\n' >"$work/statements"
    ! grep -Eq 'VL_RANDOM_|VL_URANDOM_|VL_DIST_' "$work/statements" ||
        echo "HIDDEN(\"\$random\")"
    ! grep -Eq 'VL_FOPEN_|VL_FGET|VL_FSCANF_|VL_FREAD_|VL_SYSTEM_|fgetc' "$work/statements" ||
        echo 'HIDDEN("its use of host files")'
    ! grep -v VL_WRITEF "$work/statements" | grep -q VL_TIME_ || echo 'READS_TIME()'
}

verilator --cc --flatten --no-timing --timescale 1ns/1ns -Wno-fatal -Wno-ASSIGNDLY -Wno-STMTDLY \
    "$@" --prefix Vdesign --Mdir "$work" || die 'Verilator refused the design; see above'
[ ! -e "$work/Vdesign__Dpi.h" ] || die 'the design uses DPI or public signals, which need a C plug-in'
{ list_signals && list_outside_influences; } >"$work/signals.inc"
for source in "$work"/Vdesign*.cpp; do
    echo "#include \"${source##*/}\""
done >"$work/sources.inc"

# Optimising at link time skips the bulk of Verilator's run-time, which no design calls.
# shellcheck disable=SC2086 # lists of words
$cxx -std=c++17 -O2 -flto=auto -shared -fPIC -fvisibility=hidden -pthread ${CXXFLAGS:-} \
    -DDESIGN_NAME="\"$name\"" -I"$kit/../../../include" -isystem "$work" -isystem "$runtime" \
    -isystem "$runtime/vltstd" "$kit/design.cpp" "$kit/clock.cpp" "$kit/wishbone.cpp" -o "$output"
