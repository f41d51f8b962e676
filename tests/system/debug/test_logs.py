"""The items of -d, -dfilter and -symbols."""

import re
import subprocess

import pytest

from support.debugging import assemble
from support.guests import CROSS, raw_binary
from support.probe import refusal
from support.waiting import wait_until

PROGRAM = """ldr r0, =handler; ldr r1, =0xfffffefc; str r0, [r1]; mov r4, #5
    lap: bl twice; subs r4, r4, #1; bne lap
    fault: mov r1, #0x40000000; ldr r0, [r1, #4]
    handler: msr cpsr_c, #0xd3; b .
    .thumb; .thumb_func; twice: adds r2, r2, r2; bx lr"""


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    return assemble(tmp_path_factory.mktemp("logs"), PROGRAM)


@pytest.fixture
def log(start, program, tmp_path):
    def run_with_log(items, *arguments, kernel=program):
        machine = start("-kernel", kernel, "-d", items, "-D", tmp_path / "log", *arguments)
        assert (machine.wait(), machine.stderr) == (0, "")
        return (tmp_path / "log").read_text()
    return run_with_log


@pytest.mark.board("apf27")
@pytest.mark.host_code
def test_four_views_of_a_block(log):
    text = log("in_asm,op,op_opt,out_asm", "-dfilter", "0xa000802c+4")
    guest, ir, optimised, host = re.fullmatch(
        r"-+\nIN: twice\n(.*)\nOP:\n(.*)\nOP after optimization.*?:\n(.*)\nOUT: (.*)", text,
        re.DOTALL).groups()
    assert [line.split() for line in guest.splitlines()] == [
        "0xa000802c: 1892 adds r2, r2, r2".split(), "0xa000802e: 4770 bx lr".split()]
    for listing in (ir, optimised):
        assert re.findall(r"---- (\w+)", listing) == ["0xa000802c", "0xa000802e"]
        assert re.search(r"(t\d+) = add (?:t\d+, t\d+|r2_in, r2_in)\n(.*\n)* set r2, \1\n", listing)
    assert re.findall(r"-- guest addr (\w+)", host) == ["0xa000802c", "0xa000802e"]
    encodings = re.findall(r"^0x\w+:  ((?:\w\w )+)", host, re.MULTILINE)
    assert f"[size={len(''.join(encodings).split())}]" in host and "(data)" not in host


@pytest.mark.board("apf27")
def test_branches_name_their_targets(log, backend):
    assert re.search(r"blx +#0xa000802c <twice>\n", log("in_asm,op_opt,out_asm", *backend))


@pytest.mark.board("apf27")
@pytest.mark.parametrize("arguments", [[], ["-accel", "tcg,backend=interp"], ["-icount", "0"]])
def test_nochain_shows_every_block(log, arguments):
    text = log("exec,cpu,nochain", *arguments)
    laps = re.findall(r"/a000802c/.*\] twice\nR00=.*\nR04=(\w+) .*\n.*\n.*R15=a000802c\n"
                      r"PSR=\w+ .... T svc32", text)
    assert [int(lap) for lap in laps] == [5, 4, 3, 2, 1]


@pytest.mark.board("apf27")
def test_exceptions(log):
    assert log("int") == ("Taking exception 4 [Data Abort] at 0xa0008020 fault+0x4\n"
                          "...with DFSR 0x8 DFAR 0x40000004 (external abort)\n"
                          "...from PSR 0x600000d3 to PC 0x00000010\n")


@pytest.mark.board("apf27")
@pytest.mark.parametrize("ranges, names", [
    ("0xa0008000..0xa0008000", {"_start"}), ("0xa000802c-1,0xa0008000+1", {"twice", "_start"}),
    ("0xa000802f..0xffffffff", set())])
def test_filter(log, ranges, names):
    assert set(re.findall(r"IN: (.*)", log("in_asm", "-dfilter", ranges))) == names


@pytest.mark.parametrize("ranges", ["1", "1+", "1+0", "5..4", "0xffffffff+2", "1-3", "x+1", "1+1,"])
def test_bad_filter(ranges):
    assert refusal("-dfilter", ranges).startswith("emu-arm: -dfilter")


@pytest.mark.board("apf27")
@pytest.mark.parametrize("kind", ["elf", "map", "map from Windows"])
def test_symbols_for_a_raw_program(log, program, tmp_path, kind):
    raw, symbols = raw_binary(program), tmp_path / "symbols"
    listing = subprocess.check_output([f"{CROSS}nm", "-n", program])
    symbols.write_bytes({"elf": program.read_bytes(), "map": listing}.get(
        kind, b"\xef\xbb\xbf" + listing.replace(b"\n", b"\r\n") + b"\r\n"))
    assert set(re.findall("IN: (.*)", log("in_asm", kernel=raw))) == {""}
    assert {"_start", "twice", "lap+0x4"} <= set(
        re.findall("IN: (.*)", log("in_asm", "-symbols", symbols, kernel=raw)))


def test_bad_symbol_files(program, tmp_path):
    path = tmp_path / "symbols"
    subprocess.run([f"{CROSS}strip", program, "-o", path], check=True)
    for contents, cause in [(path.read_bytes(), "stripped"), (b"", "empty"), (b"\0\1", "neither"),
                            (program.read_bytes()[:-50], "truncated"), (b"\n", "no address"),
                            (b"a0008000 T a\nhello\n", "line 2")]:
        path.write_bytes(contents)
        message = refusal("-symbols", path)
        assert "-symbols" in message and str(path) in message and cause in message


def test_kernel_symbols(boot, demo_guest, tmp_path):
    symbols = demo_guest.folder / "System.map"
    address = re.search(r"(\w+) T start_kernel", symbols.read_text())[1]
    boot("-symbols", symbols, "-d", "in_asm,int", "-dfilter", f"0x{address}+4", "-D",
         tmp_path / "log")
    text = (tmp_path / "log").read_text()
    assert re.search(rf"IN: \w.*\n(0x.*\n)*0x{address}:", text) and text.count("IN:") == 1
    assert re.search(r"\[IRQ\] at 0xc\w+ \w+", text) and "[SVC]" in text


def test_the_monitor_turns_logs_on_and_off(start_with_qmp, tmp_path):
    path = tmp_path / "log"
    _, qmp = start_with_qmp("-kernel", assemble(tmp_path, "1: add r0, r0, #1; b 1b"), "-D", path)
    qmp.monitor("log in_asm,exec,nochain")
    wait_until(lambda: path.read_text().count("Trace") > 100)
    qmp.monitor("log none")
    text = path.read_text()
    assert "IN: _start" in text
    before = qmp.monitor("p $r0")
    wait_until(lambda: qmp.monitor("p $r0") != before)
    assert path.read_text() == text
