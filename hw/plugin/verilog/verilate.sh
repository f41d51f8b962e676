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

# section TITLE HEADER prints the declarations under a comment in a header's first class.
section() {
    sed -n -e '/^}/q' -e "\#// $1#,\#^ *// [A-Z ]*\$#s#^ *\([^/ ].*\);\$#\1#p" "$work/$2.h"
}

# Verilator's classes hold all of a design's state, and their headers give each member's width.
# Whatever is not understood here counts as hidden, which forbids snapshots and sleep.
list_signals() {
    port='VL_(IN|OUT|INOUT)[0-9W]*\((\w+)(\[[0-9]+\])*,(-?[0-9]+),(-?[0-9]+)[,0-9]*\)'
    vector='(VlUnpacked<)*([CSIQ]Data|VlWide<[0-9]+>)/\*(-?[0-9]+):(-?[0-9]+)\*/(, [0-9]+>)* (\w+)'
    real='(VlUnpacked<)*double(, [0-9]+>)* (\w+)'
    stateless='^(VlTriggerVec<|static const|static .* __Venumtab_|\})'

    section 'MODULE INSTANCE STATE' Vdesign__Syms | while read -r class scope; do
        section 'DESIGN SPECIFIC STATE' "$class" | grep -Ev "$stateless" | sed -E \
            -e "s#^$port\$#SIGNAL($scope, \2, \4, \5)#; t" \
            -e "s#^$vector\$#SIGNAL($scope, \6, \3, \4)#; t" \
            -e "s#^$real\$#SIGNAL($scope, \3, 63, 0)#; t" \
            -e 's#.*[ (]##; s#.*#HIDDEN("the variable &")#'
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
[ ! -e "$work/Vdesign__Dpi.h" ] || die 'DPI and public signals are not supported; leave them out'
{ list_signals && list_outside_influences; } >"$work/signals.inc"
for source in "$work"/Vdesign*.cpp; do
    echo "#include \"${source##*/}\""
done >"$work/sources.inc"

# Optimising at link time skips the bulk of Verilator's run-time, which no design calls.
# shellcheck disable=SC2086 # lists of words
$cxx -std=c++17 -O2 -flto=auto -shared -fPIC -fvisibility=hidden -pthread ${CXXFLAGS:-} \
    -DDESIGN_NAME="\"$name\"" -I"$kit/../../../include" -isystem "$work" -isystem "$runtime" \
    -isystem "$runtime/vltstd" "$kit/design.cpp" "$kit/clock.cpp" "$kit/wishbone.cpp" -latomic \
    -o "$output"
