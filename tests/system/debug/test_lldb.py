"""The GDB stub, driven by the real LLDB, and both debuggers without an ELF file."""

import re
import subprocess

import pytest

from support.debugging import assemble, build_counter, values
from support.emulator import TIMEOUT

MIXED = """mov r0, #7; qadd r2, r0, r0; adr r1, 1f + 1; bx r1; bxj r0
           .thumb; 1: adds r0, r0, r2; adds r0, #1; 2: b 2b"""
THUMB_START = 0xA0008014


def debugger_output(*command):
    return subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True, timeout=TIMEOUT).stdout


def run_lldb(program, socket, *commands):
    """`program` may be None. LLDB stops at the first command that fails."""
    lines = [f"settings set plugin.process.gdb-remote.packet-timeout {TIMEOUT:.0f}",
             f"process connect unix-connect://{socket}", *commands, "detach"]
    output = debugger_output("lldb", "--no-lldbinit", "--batch", *([program] if program else []),
                             *(word for line in lines for word in ("-o", line)))
    assert "Process 1 detached" in output, output
    return output


def registers(output):
    found = re.findall(r"^ +(\w+) = (0x\w{8})\b", output, re.MULTILINE)
    return [(name, int(value, 16)) for name, value in found]


@pytest.mark.board("apf27")
@pytest.mark.parametrize("has_elf", [False, True], ids=["without ELF", "with ELF"])
def test_registers_memory_steps_and_breakpoints(start_with_gdb, gdb_socket, tmp_path, has_elf):
    program = assemble(tmp_path, MIXED, "armv5tej")
    start_with_gdb("-kernel", program, "-S")
    output = run_lldb(
        program if has_elf else None, gdb_socket, "register read pc cpsr SCTLR", "x/1xw 0xa0008000",
        "memory write -s 4 0xa0100000 0x12345678", "x/1xw 0xa0100000", "stepi",
        "register read r0", "disassemble -c 1 -s 0xa0008004", f"breakpoint set -a {THUMB_START}",
        "continue", "register read pc cpsr", "register write r2 30", "stepi", "register read r0",
        f"disassemble -A thumb -c 1 -s {THUMB_START}")
    assert registers(output) == [("pc", 0xA0008000), ("cpsr", 0xD3), ("SCTLR", 0x50078), ("r0", 7),
                                 ("pc", THUMB_START), ("cpsr", 0xF3), ("r0", 37)], output
    assert "0xa0008000: 0xe3a00007" in output and "0xa0100000: 0x12345678" in output
    assert re.search(r"qadd +r2, r0, r0", output) and re.search(r"adds +r0, r0, r2", output)


def test_source_level_and_watchpoints(start_with_gdb, gdb_socket, tmp_path):
    counter = build_counter(tmp_path)
    machine = start_with_gdb("-kernel", counter, "-S")
    output = run_lldb(counter, gdb_socket, "b add_in_thumb", "continue", "bt", "finish",
                      "breakpoint delete 1", "watchpoint set variable total", "continue",
                      "continue", "watchpoint delete 1", "expression keep_going = 0")
    assert re.search(r"#0: .*add_in_thumb\(amount=10\).*\n.*#1: .*main", output), output
    assert re.findall(r"new value: (\d+)", output) == ["31", "33", "93"], output
    assert machine.wait() == 0 and "total 186\n" in machine.text


def test_kernel(start_with_gdb, gdb_socket, demo_guest):
    start_with_gdb(*demo_guest.arguments, "-S")
    output = run_lldb(demo_guest.folder / "vmlinux", gdb_socket, "b calibrate_delay", "continue",
                      "bt")
    assert re.search(r"#0: .*calibrate_delay.*\n.*#1: .*start_kernel", output), output


def test_gdb_without_an_elf_file_knows_every_instruction(start_with_gdb, gdb_socket, tmp_path):
    start_with_gdb("-kernel", assemble(tmp_path, MIXED, "armv5tej"), "-S")
    lines = [f"set remotetimeout {TIMEOUT:.0f}", f"target remote {gdb_socket}", "x/5i $pc",
             "stepi 4", "x/i $pc", "p $r2"]
    output = debugger_output("gdb-multiarch", "-nx", "-batch",
                             *(word for line in lines for word in ("-ex", line)))
    assert re.findall(r":\t(\w+)\t", output) == ["mov", "qadd", "add", "bx", "bxj", "adds"], output
    assert values(output) == ["14"]
