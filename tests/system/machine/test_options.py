"""The command line: help, the accepted spellings, refusals, and the log."""

import re
import subprocess
from pathlib import Path

import pytest

from support.accelerators import BACKENDS, DEFAULT_BACKEND
from support.boards import BOARD
from support.emulator import BINARY, ROOT, TIMEOUT
from support.guests import build_bare_metal
from support.probe import HALT, Probe, refusal, request


@pytest.fixture
def program(driven):
    return driven("probe")


@pytest.fixture(scope="module")
def noisy_program(tmp_path_factory):
    """A program that causes log messages: it accesses unmodelled devices and reserved addresses."""
    return build_bare_metal([BOARD.folder / "devices/memories.c"],
                            tmp_path_factory.mktemp("noisy") / "program.elf")


def answer(*arguments):
    result = subprocess.run([BINARY, *arguments], capture_output=True, text=True, timeout=TIMEOUT)
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


@pytest.mark.board("apf27")
@pytest.mark.parametrize("arguments, text", [
    ("-help", "-kernel FILE"),
    ("--help", "-kernel FILE"),
    ("-h", "Ctrl-A x"),
    ("-M help", "\napf27 "),
    ("-machine ?", "\napf27 "),
    ("-cpu help", "arm926"),
    ("-accel help", "tb-size"),
    ("-d help", "\nguest_errors "),
])
def test_help(arguments, text):
    assert text in answer(*arguments.split())


def test_version():
    assert answer("-version") == f"emu-arm version {(ROOT / 'VERSION').read_text()}"


@pytest.mark.parametrize("page", ["usage.md", "emu-arm.1"])
def test_manual_names_every_option_and_log_item(page):
    text = (ROOT / "docs" / page).read_text().replace("\\-", "-")
    options = re.findall(r"^  (?:-\w+, )?(-[\w-]+)", answer("-help"), re.MULTILINE)
    items = [line.split()[0] for line in answer("-d", "help").splitlines()[1:]]
    assert "-kernel" in options and "unimp" in items
    assert set(options + items) <= set(re.findall(r"[\w-]+", text))


@pytest.mark.board("apf27")
@pytest.mark.parametrize("arguments", [
    "-machine apf27",
    "-machine type=apf27,accel=tcg",
    "--machine apf27 --cpu arm926",
    "-m 4",
    "-m 65536k",
    "-m 1 -m 512",
    "-accel tcg",
    "-accel tcg,tb-size=1,backend=interp",
    f"-accel tcg,backend={DEFAULT_BACKEND},host-isa=baseline",
    "-accel accel=tcg,host-isa=native,tb-size=512",
])
def test_accepted(start, program, arguments):
    machine = start("-kernel", program, *arguments.split())
    assert Probe(machine).r1 == 1698
    machine.send(request(HALT))
    assert (machine.wait(), machine.stderr) == (0, "")


@pytest.mark.board("apf27")
@pytest.mark.parametrize("arguments, message", [
    ("-kernal x", "unknown option '-kernal'; did you mean '-kernel'?"),
    ("--no-graphic", "unknown option '--no-graphic'; did you mean '-nographic'?"),
    ("-z", "unknown option '-z'; -help lists them"),
    ("zImage", "unexpected argument 'zImage'"),
    ("--kernel=zImage", "put a space before the value"),
    ("-nographic=on", "takes no value"),
    ("-initrd", "-initrd needs an argument"),
    ("-M apf72", "-M apf72: unknown machine 'apf72'; did you mean 'apf27'?"),
    ("-M versatilepb", "-M help lists them"),
    ("-M apf27,usb=on", "unknown property 'usb'"),
    ("-cpu cortex-a8", "-cpu cortex-a8: unknown CPU 'cortex-a8'; the only one is arm926"),
    ("-m 0", "-m 0: apf27 takes from 4 to 512 MiB"),
    ("-m 513", "from 4 to 512 MiB"),
    ("-m 4100G", "from 4 to 512 MiB"),
    ("-m 64.5", "whole number"),
    ("-m -64", "not a size"),
    ("-m lots", "not a size"),
    ("-accel kvm", "the only one is tcg"),
    ("-accel tcg,tb-size=0", "from 1 to 512"),
    ("-accel tcg,tb-size=1M", "from 1 to 512"),
    ("-accel tcg,tb-size", "needs a value"),
    ("-accel tcg,tbsize=1", "did you mean 'tb-size'?"),
    ("-accel tcg,backend=arm", f"choose {' or '.join(BACKENDS)}"),
    ("-accel tcg,host-isa=avx", "choose native or baseline"),
    ("-d unimp,guest-errors", "did you mean 'guest_errors'?"),
    ("-D /nonexistent/log", "-D /nonexistent/log: cannot create the log"),
])
def test_refused(program, arguments, message):
    assert message in refusal("-kernel", program, *arguments.split())


@pytest.mark.board("apf27")
def test_kernel_is_required():
    assert "-kernel FILE" in refusal("-M", "apf27", "-nographic")


@pytest.mark.board("apf27")
@pytest.mark.parametrize("items", [[], ["unimp"], ["guest_errors"], ["unimp", "guest_errors"]])
def test_log_holds_the_chosen_items(start, noisy_program, items):
    machine = start("-kernel", noisy_program, *(["-d", ",".join(items)] if items else []))
    assert machine.wait() == 0
    assert ("not modelled" in machine.stderr) == ("unimp" in items)
    assert ("nothing answers" in machine.stderr) == ("guest_errors" in items)


LOST_STORE = r"emu-arm: warning: a store to 0xa4000000 .*\n"  # goes to stderr, not to the log


@pytest.mark.board("apf27")
def test_log_goes_to_a_file(start, noisy_program, tmp_path):
    machine = start("-kernel", noisy_program, "-d", "unimp", "-D", tmp_path / "log")
    assert machine.wait() == 0 and re.fullmatch(LOST_STORE, machine.stderr)
    assert "not modelled" in (tmp_path / "log").read_text()


@pytest.mark.board("apf27")
def test_counters_reach_the_log_file(start, noisy_program, tmp_path):
    machine = start("-kernel", noisy_program, "-d", "jit_stats", "-D", tmp_path / "log")
    assert machine.wait() == 0 and re.fullmatch(LOST_STORE, machine.stderr)
    assert re.search(r"[1-9]", (tmp_path / "log").read_text())


@pytest.mark.board("apf27")
def test_full_disk_under_the_log_is_reported(start, noisy_program):
    machine = start("-kernel", noisy_program, "-d", "unimp", "-D", "/dev/full")
    assert machine.wait() == 1
    assert "-D /dev/full: the log is incomplete: No space left" in machine.stderr


def test_refusal_spares_the_old_log(tmp_path):
    (tmp_path / "log").write_text("old")
    refusal("-kernel", tmp_path / "missing", "-D", tmp_path / "log")
    assert (tmp_path / "log").read_text() == "old"


@pytest.mark.board("apf27")
@pytest.mark.host_code
def test_perfmap_names_generated_code(start, noisy_program):
    machine = start("-kernel", noisy_program, "-perfmap")
    assert machine.wait() == 0
    path = Path(f"/tmp/perf-{machine.process.pid}.map")
    lines = path.read_text().splitlines()
    path.unlink()
    assert lines and all(re.fullmatch(r"[0-9a-f]+ [0-9a-f]+ \S.*", line) for line in lines)
