"""The Verilog adapter, with designs that test its corner cases. Each takes seconds to compile."""

import functools

import pytest

from support import snapshots
from support.building import run
from support.emulator import ROOT
from support.guests import assert_checks_passed
from support.probe import Probe, refusal
from support.waiting import wait_until

VERILATE = ROOT / "hw/plugin/verilog/verilate.sh"
AWKWARD = ROOT / "tests/plugins/awkward.v"


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    """awkward(*flags) is the argument of -device for that design, which is built once."""
    @functools.cache
    def build(*flags):
        result = tmp_path_factory.mktemp("verilog") / "awkward.so"
        assert run("env", "CXXFLAGS=-Wall -Wextra", VERILATE, "-o", result, AWKWARD, *flags) == ""
        return f"plugin,file={result}"
    return build


@pytest.mark.board("apf27")
@pytest.mark.full
def test_clock_bus_and_system_tasks(start, driven, awkward):
    machine = start("-kernel", driven("verilog"), "-icount", "shift=0", "-d", "guest_errors",
                    "-device", awkward("-DREADS_TIME") + ",clock=10000000,slice=1")
    assert machine.wait() == 0
    assert_checks_passed(machine.text)
    assert machine.stderr.splitlines() == [
        "awkward: no ack_o for the read at offset 0x14",
        "awkward: told 42",
        f"awkward: halted until the next reset: {AWKWARD}:55: $finish",
        "awkward: no ack_o for the read at offset 0x0"]


@pytest.mark.board("apf27")
@pytest.mark.full
def test_a_clock_beyond_the_host_stalls_nothing(start_with_qmp, driven, awkward):
    machine, qmp = start_with_qmp("-kernel", driven("probe"),
                                  "-device", awkward("-DREADS_TIME") + ",clock=1000000000")
    probe = Probe(machine)
    wait_until(lambda: "cannot keep up with 1000000000 Hz" in machine.stderr)
    assert probe.read(0xD6000100, 4) == b"\xff" * 4
    qmp.execute("quit")
    assert machine.wait() == 0


@pytest.mark.full
def test_all_signals_are_saved(start_with_qmp, driven, awkward, tmp_path):
    _, qmp = start_with_qmp("-kernel", driven("probe"), "-device", awkward("-DREADS_TIME"))
    assert qmp.monitor(f"savevm {tmp_path}/state.snap") == ""
    fields = snapshots.read(tmp_path / "state.snap")["devices"]["awkward"]["fields"]
    sizes = {name: len(field.data) for name, field in fields.items()}
    assert sizes.items() >= {"awkward.count": 16, "awkward.written": 48, "awkward.half_clock": 1,
                             "awkward.slow.waited": 1, "adr_i": 2}.items()


@pytest.mark.full
def test_hidden_state_forbids_snapshots(start_with_qmp, driven, awkward, tmp_path):
    machine, qmp = start_with_qmp("-kernel", driven("probe"), "-device", awkward("-DHIDES_STATE"))
    assert "'awkward' cannot be saved" in qmp.monitor(f"savevm {tmp_path}/state.snap")
    assert "awkward: $random rules out snapshots and sleep" in machine.stderr


@pytest.mark.full
def test_wrong_ports(driven, tmp_path):
    source, result = tmp_path / "deaf.v", tmp_path / "deaf.so"
    source.write_text("module deaf(input clk_i, input rst_i); endmodule\n")
    run(VERILATE, "-o", result, source)
    assert "has no port adr_i" in refusal("-kernel", driven("probe"),
                                          "-device", f"plugin,file={result}")


@pytest.mark.parametrize("arguments, message", [
    ([AWKWARD], "Usage:"),
    (["-o", "awkward", AWKWARD], "must end with .so"),
    (["-o", "a b.so", AWKWARD], "letters, digits"),
    (["-o", "awkward.so", "missing.v"], "missing.v"),
])
def test_bad_arguments(arguments, message, tmp_path):
    assert message in run(VERILATE, *arguments, cwd=tmp_path, status=1)
    assert not list(tmp_path.iterdir())
