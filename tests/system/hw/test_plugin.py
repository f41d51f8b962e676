"""-device plugin: the API, the tree, saved state and the refusals."""

import functools
import os
import struct

import pytest

from support.building import run
from support.emulator import BINARY, ROOT
from support.guests import CROSS, assert_checks_passed
from support.probe import Probe, refusal
from support.recordings import replay
from support.waiting import wait_until

# The addresses and interrupt pins are the APF27's.
pytestmark = pytest.mark.board("apf27")

SOURCE = ROOT / "tests/plugins/tester.c"
ICOUNT = ["-icount", "shift=0"]


@pytest.fixture(scope="module")
def tester(tmp_path_factory):
    """tester(*flags) builds the plug-in, once."""
    @functools.cache
    def build(*flags, compiler="gcc"):
        result = tmp_path_factory.mktemp("plugin") / "tester.so"
        run(compiler, "-shared", "-fPIC", "-Werror", "-fvisibility=hidden", f"-I{ROOT}/include",
            *flags, SOURCE, "-o", result)
        return result
    return build


def devices(file, *properties):
    return [word for more in properties for word in ("-device", f"plugin,file={file}{more}")]


@pytest.fixture
def pair(tester, driven):
    """The arguments that run driven/plugin.c with two instances of the test plug-in."""
    return ["-kernel", driven("plugin"), *ICOUNT,
            *devices(tester(), "", ",addr=0xd6002000,number=0x20")]


def test_api(start, pair, backend):
    machine = start(*pair, *backend)
    assert machine.wait() == 0
    assert_checks_passed(machine.text)
    assert machine.stderr == "tester-2: message of kind 0\n"


@pytest.mark.parametrize("item, kind, lines", [
    ("guest_errors", 1, ["tester: cannot read 8 bytes at 0xd6000000, which are not all RAM"]),
    ("unimp", 2, []),
    ("plugin", 3, ["tester: read  0x1fff -> 0xff", "tester-2: write 0x0103 <- 0xab",
                   "tester: interrupt high", "tester: destroyed"]),
])
def test_log(start, pair, item, kind, lines):
    machine = start(*pair, "-d", item)
    assert machine.wait() == 0
    log = machine.stderr.splitlines()
    assert [line[-1] for line in log if "message of kind" in line] == ["0", str(kind)]
    assert set(lines) <= set(log)


def fields(qmp, name):
    lines = qmp.monitor(f"info device {name}").splitlines()[1:]
    return dict(line.split(maxsplit=1) for line in lines)


@pytest.fixture
def finished(start_with_qmp, pair):
    """A QMP client of a machine on which driven/plugin.c has run to its end."""
    _, qmp = start_with_qmp(*pair, "-no-shutdown")
    qmp.wait_for_shutdown()
    return qmp


def test_monitor_and_reset(finished):
    qmp = finished
    assert "d6002000-d6003fff (i/o): tester-2" in qmp.monitor("info mtree")
    assert fields(qmp, "tester") == {
        "(irq)": "1", "(timer)[0]": "4000000000 ns", "(timer)[1]": "off", "resets": "1",
        "fetched": str(0xE12FFF1E_E3A00002)}
    qmp.execute("system_reset")
    assert fields(qmp, "tester").items() >= {
        "(irq)": "0", "(timer)[0]": "off", "resets": "2"}.items()


def test_snapshot(finished, start_with_qmp, tester, tmp_path):
    snapshot = tmp_path / "state.snap"
    assert finished.monitor(f"savevm {snapshot}") == ""
    saved = fields(finished, "tester")
    finished.execute("system_reset")
    assert finished.monitor(f"loadvm {snapshot}") == ""
    assert fields(finished, "tester") == saved

    # A snapshot identifies a plug-in by its name, address and pin, not by its file or by the order
    # of the options. A device that the snapshot lacks starts in its reset state.
    _, qmp = start_with_qmp("-loadvm", snapshot, "-S", *ICOUNT, *devices(
        tester("-O1"), ",addr=0xd6002000,id=tester-2,irq=PB10", "", ",addr=0xd6004000"))
    assert fields(qmp, "tester") == saved
    assert qmp.monitor("xp /1wx 0xd6002008").endswith("0x00000020")
    assert qmp.monitor("xp /1wx 0xd6004008").endswith("0x00000007")


@pytest.mark.parametrize("first",
                         [None, ",addr=0xd7000000", ",irq=PB11", ",state=other", ",size=1"])
def test_snapshot_needs_the_same_devices(finished, tester, first, tmp_path):
    assert finished.monitor(f"savevm {tmp_path}/state.snap") == ""
    given = [] if first is None else devices(tester(), first, ",addr=0xd6002000,irq=PB10")
    assert "needs the device 'tester' (plugin tester, irq PF12, state " in refusal(
        "-loadvm", tmp_path / "state.snap", *ICOUNT, *given)


def test_stored_snapshots_keep_their_key(finished):
    """Snapshots and recordings store this description. If it changes, they no longer load."""
    assert finished.monitor("info device tester").startswith(
        "tester (plugin tester, irq PF12, state b95b487d)")


@pytest.mark.parametrize("state, is_saved", [("none", False), ("empty", True)])
def test_savevm_needs_saved_state(start_with_qmp, driven, tester, state, is_saved, tmp_path):
    machine, qmp = start_with_qmp("-kernel", driven("probe"),
                                  *devices(tester(), f",id=mine,state={state}"))
    answer = qmp.monitor(f"savevm {tmp_path}/state.snap")
    assert ("'mine' cannot be saved: its plug-in has no saved state" in answer) != is_saved
    assert (tmp_path / "state.snap").exists() == is_saved
    assert Probe(machine).read(0xD6001000, 1) == b"\xff"


def test_replay_needs_no_saved_state(start, start_with_qmp, driven, tester, backend, tmp_path):
    given = devices(tester(), ",state=none", ",addr=0xd6002000,number=0x20")
    machine = start("-kernel", driven("plugin"), *ICOUNT, *given, "-record", tmp_path / "run.rr")
    assert machine.wait() == 0
    assert_checks_passed(machine.text)
    result = replay(tmp_path / "run.rr", *given, *backend)
    assert (result.returncode, result.stdout) == (0, machine.output)

    _, qmp = start_with_qmp("-replay", tmp_path / "run.rr", "-no-shutdown", *given)
    wait_until(lambda: not qmp.execute("query-status")["running"])
    assert "'tester' cannot be saved" in qmp.monitor("replay_seek 10")


def tree_of(machine, path):
    probe = Probe(machine)
    path.write_bytes(probe.read(probe.r2, struct.unpack(">I", probe.read(probe.r2 + 4, 4))[0]))
    return lambda *words: run("fdtget", path, *words).strip()


@pytest.mark.parametrize("board", ["apf27", "apf27dev"])
def test_tree(start, driven, tester, board, tmp_path):
    get = tree_of(start("-M", board, "-kernel", driven("probe"), *devices(
        tester(), "", ",addr=0x10008000,size=1,irq=none,id=memory,compatible=acme,,keys",
        ",addr=0x70000000,irq=pf12")), tmp_path / "tree.dtb")
    nodes = ["tester@d6000000", "memory@10008000", "tester-2@70000000"]
    first, second, third = (f"/plugins/{node}" for node in nodes)
    assert get("-l", "/plugins").split() == nodes
    assert get(first, "compatible") == "emu-arm,tester generic-uio"
    assert get(second, "compatible") == "acme,keys generic-uio"
    assert get("-tx", first, "reg") == "d6000000 2000"
    assert get("-tx", second, "reg") == "10008000 1000"
    assert get(first, "interrupts-extended") == get("gpio1", "phandle") + " 10 4"
    assert get(third, "interrupts-extended") == get("gpio5", "phandle") + " 12 4"
    assert "interrupts-extended" not in get("-p", second)


def test_file_in_the_current_folder(start, driven, tester):
    machine = start("-kernel", driven("probe"), "-device", "driver=plugin,file=tester.so",
                    cwd=tester().parent)
    assert Probe(machine).read(0xD6001000, 1) == b"\xff"


def test_help():
    for value in ("help", "plugin,help"):
        assert "irq=PIN|none" in run(BINARY, "-device", value)


@pytest.mark.parametrize("properties, message", [
    (["", ""], "0xd6000000-0xd6001fff overlap tester at 0xd6000000-0xd6001fff; move them"),
    (["", ",addr=0xd6001000"], "overlap tester at"),
    (["", ",addr=0xd5fff000"], "overlap tester at"),
    ([",addr=0x10009000"], "overlap uart1 at 0x1000a000"),
    ([",addr=0xa3fff000"], "overlap sdram0 at"),
    ([",addr=0xffff3000"], "overlap sram at"),
    ([",addr=0"], "overlap boot-rom at"),
    ([",addr=0xfffff000"], "beyond 4 GiB"),
    ([",addr=0xd6000004"], "multiple of 0x1000"),
    ([",addr=0x100000000"], "32-bit"),
    ([",addr=d6000000"], "such as 0xd6000000"),
    ([",irq=PF13"], "choose from PF12, PB10"),
    ([",irq=PF12", ",irq=PF12,addr=0xd6002000"], "PF12 is no free interrupt pin; choose from PB10"),
    ([f",addr=0xd6{n}00000" for n in range(10)], "add irq=none"),
    ([""] * 33, "at most 32"),
    ([",id=rtc"], "the board has a device named rtc"),
    ([",id=a", ",id=a,addr=0xd6002000"], "choose another id="),
    ([",id=a/b"], "letters, digits"),
    ([",compatible="], "compatible must have"),
    ([",nunber=3"], "unknown property 'nunber'; did you mean 'number'"),
    ([",number=0"], "number must be a number from 1 to 1000, not '0'"),
    ([",number=-1"], "not '-1'"),
    ([",number"], "not 'on'"),
    ([",size=0"], "from 1 byte to 256 MiB"),
    ([",size=0xffffffff"], "from 1 byte to 256 MiB"),
    ([",refuse=no luck"], "refused: no luck"),
    ([",refuse="], "gave no reason"),
    ([",state=resets"], "each needs a name of its own"),
    ([",state=(irq)"], "each needs a name of its own"),
    ([",state=huge"], "limit of 64 MiB"),
])
def test_bad_properties(driven, tester, properties, message):
    arguments = devices(tester(), *properties)
    error = refusal("-kernel", driven("probe"), *arguments)
    assert message in error and f"-device {arguments[-1]}: " in error


@pytest.mark.parametrize("value, message", [
    ("e1000", "unknown device 'e1000'"),
    ("file=a.so", "-device plugin,file=FILE"),
    ("plugin", "add file="),
    ("plugin,file=", "add file="),
    ("plugin,file=missing.so", "missing.so: cannot open the plug-in: No such file"),
    ("plugin,file=libz.so.1", "No such file"),
    ("plugin,file=/", "not a regular file"),
    (f"plugin,file={SOURCE}", "not a shared object; build it with"),
])
def test_bad_option(driven, value, message):
    assert message in refusal("-kernel", driven("probe"), "-device", value)


@pytest.mark.parametrize("flag, message", [
    ("-DVERSION=99", "needs version 99 of the plug-in API, but this emu-arm has version 1"),
    ("-DVERSION=0", "set .api_version"),
    ("-DCALL=emu_arm_from_the_future", "emu_arm_from_the_future(), which is not in this"),
    ("-DCALL=timer_arm", "undefined symbol: timer_arm"),
    ("-Demu_arm_plugin=other", "no emu-arm plug-in"),
    ("-DREAD=NULL", "must set .name, .create, .read and .write"),
    ('-DNAME="a b"', "its .name must be"),
])
def test_bad_plugin(driven, tester, flag, message):
    assert message in refusal("-kernel", driven("probe"), *devices(tester(flag), ""))


def test_bad_file(driven, tester, tmp_path):
    def refused(file):
        return refusal("-kernel", driven("probe"), *devices(file, ""))

    assert "host's compiler" in refused(tester(compiler=f"{CROSS}gcc"))
    os.mkfifo(tmp_path / "fifo")
    assert "not a regular file" in refused(tmp_path / "fifo")
    for size in (100, 1000, 9000):
        (tmp_path / "cut.so").write_bytes(tester().read_bytes()[:size])
        assert "truncated" in refused(tmp_path / "cut.so")
