"""The order of the table of features in main.c must not matter, so try it in reverse."""

import subprocess

import pytest

from support.boards import BOARD
from support.control import server
from support.emulator import BINARY, BUILD, TIMEOUT
from support.guests import build_bare_metal
from support.units import MIB

REVERSED = BUILD / "tests/tools/reversed-features"
QUESTIONS = ["help", "info chardev", "info block", "info network", "info panel", "info registers",
             "info status", "info device", "x/4i $pc"]


@pytest.fixture(scope="module")
def sampler(tmp_path_factory):
    return build_bare_metal([BOARD.folder / "replayed/sampler.c"],
                            tmp_path_factory.mktemp("sampler") / "sampler.elf")


def test_help_lists_the_same_options():
    usual, reverse = (subprocess.check_output([binary, "-help"], timeout=TIMEOUT).splitlines()
                      for binary in (BINARY, REVERSED))
    assert usual != reverse and sorted(usual) == sorted(reverse)


@pytest.mark.board("apf27")
def test_monitor_sees_the_same_machine(start, sampler, tmp_path):
    (tmp_path / "card.img").write_bytes(bytes(MIB))
    consoles = []
    for binary in BINARY, REVERSED:
        machine = start("-S", "-kernel", sampler, "-sd", tmp_path / "card.img", "-semihosting",
                        "-nic", "user,restrict=on", "-icount", "2", "-serial", "null",
                        "-qmp", server(tmp_path / "qmp"), "-gdb", f"unix:{tmp_path}/gdb",
                        "-monitor", "stdio", binary=binary)
        machine.send("\n".join([*QUESTIONS, "quit\n"]))
        assert machine.wait() == 0
        consoles.append(machine.text)
    assert "card.img" in consoles[0] and consoles[0] == consoles[1]


@pytest.mark.board("apf27")
@pytest.mark.parametrize("first, second", [(BINARY, REVERSED), (REVERSED, BINARY)],
                         ids=["usual-first", "reversed-first"])
def test_snapshots_and_recordings_pass_between_them(start, start_with_qmp, sampler, tmp_path,
                                                    first, second):
    snapshot, recording = tmp_path / "ready.snap", tmp_path / "run.rr"
    (tmp_path / "card.img").write_bytes(bytes(MIB))
    saving, qmp = start_with_qmp("-kernel", sampler, "-semihosting", binary=first)
    saving.expect("ready")
    assert qmp.monitor(f"savevm {snapshot}") == ""

    recorded = start("-loadvm", snapshot, "-record", recording, "-semihosting",
                     "-sd", tmp_path / "card.img", "-nic", "user,restrict=on", binary=second)
    recorded.send("tnr")
    recorded.expect("ready")
    recorded.send("dq")
    assert (recorded.wait(), recorded.stderr) == (0, "")

    replayed = start("-loadvm", snapshot, "-replay", recording, binary=first)
    assert (replayed.wait(), replayed.stderr, replayed.output) == (0, "", recorded.output)
