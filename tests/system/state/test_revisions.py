"""Snapshots and recordings run on the revision of the board that they were made with."""

import hashlib
import struct
import subprocess

import pytest

from support import snapshots
from support.boards import BOARD
from support.building import make, run
from support.emulator import BUILD, ROOT
from support.guests import assert_checks_passed, assert_linux_works, build_bare_metal
from support.probe import refusal
from support.recordings import SETTING, Entry, read_entries, replay, write_entries

# The revisions are the APF27's.
pytestmark = pytest.mark.board("apf27")

# baremetal/boards/apf27/replayed/revision.c, as recorded by the last release that had no revisions.
# Never record it again: it stands for the files that users have.
REVISION_1 = ROOT / "tests/compatibility/revision-1.rr"
RELEASE_WITHOUT_REVISIONS = "ff2db31"

OLD, NEW = "id 41069265 undefined 00000003", "id 41069264 undefined 00000000"
SMALL = ["-m", "8", "-semihosting"]


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    return build_bare_metal([BOARD.folder / "replayed/revision.c"],
                            tmp_path_factory.mktemp("revision") / "revision.elf")


def report(machine, key="x"):
    machine.send(key)
    return machine.expect(r"id \w+ undefined \w{8}")[0].decode()


def test_a_released_recording_sees_the_old_board(backend):
    result = replay(REVISION_1, *backend)
    assert (result.returncode, result.stderr) == (0, b"")
    assert result.stdout == REVISION_1.with_suffix(".txt").read_bytes()


def relabelled(folder, revision):
    """A copy of the revision 1 recording that claims to be of another revision."""
    setting = Entry(SETTING, "revision", struct.pack("<I", revision))
    return write_entries(folder / "relabelled.rr", [setting, *read_entries(REVISION_1)])


def test_that_recording_would_diverge_on_the_new_board(tmp_path):
    assert b"diverged" in replay(relabelled(tmp_path, 2)).stderr


@pytest.mark.parametrize("board, expected", [("apf27", NEW), ("apf27,revision=1", OLD)])
def test_a_recording_keeps_its_revision(start, program, tmp_path, board, expected):
    machine = start("-M", board, *SMALL, "-kernel", program, "-record", tmp_path / "run.rr")
    assert report(machine, "q") == expected and machine.wait() == 0
    result = replay(tmp_path / "run.rr")
    assert (result.returncode, result.stdout) == (0, machine.output)


def test_a_snapshot_keeps_its_revision(start, start_with_qmp, program, tmp_path):
    old, new = tmp_path / "old.snap", tmp_path / "new.snap"
    machine, qmp = start_with_qmp(*SMALL, "-kernel", program)
    assert report(machine) == NEW
    qmp.monitor(f"savevm {new}")
    root = snapshots.read(new)
    del root["machine"]["revision"]
    snapshots.write(old, root)

    assert qmp.monitor(f"loadvm {old}") == "" and report(machine, "r") == OLD
    machine.expect("ready")
    assert report(machine) == OLD
    qmp.monitor(f"savevm {old}")
    assert qmp.monitor(f"loadvm {new}") == "" and report(machine) == NEW
    assert report(start("-loadvm", old, "-semihosting")) == OLD

    assert "made with revision 1" in refusal("-loadvm", old, "-M", "apf27,revision=2")
    root["machine"]["revision"] = snapshots.numbers(1000)
    assert "revision 1000" in refusal("-loadvm", snapshots.write(old, root))


def test_unknown_revisions_are_refused(tmp_path):
    assert "from 1 to" in refusal("-M", "apf27,revision=1000")
    assert "newer emu-arm" in refusal("-replay", relabelled(tmp_path, 1000))


# ---- What was made with the release itself: snapshots, recordings and plug-ins ----

@pytest.fixture(scope="module")
def release_source():
    """The release's files, from git's history."""
    folder = BUILD / f"release-{RELEASE_WITHOUT_REVISIONS}"
    folder.mkdir(exist_ok=True)
    source = subprocess.check_output(["git", "archive", RELEASE_WITHOUT_REVISIONS], cwd=ROOT)
    subprocess.run(["tar", "x"], input=source, cwd=folder, check=True)
    return folder


@pytest.fixture(scope="module")
def release(release_source):
    """The release's binary. Tests save Linux with it each time, as no kernel may be committed."""
    make("-s", cwd=release_source)
    return release_source / "build/emu-arm"


@pytest.fixture
def card(tmp_path):
    (tmp_path / "card.img").write_bytes(bytes(range(256)) * 8192)
    return tmp_path / "card.img"


@pytest.mark.full
def test_linux_snapshot_of_the_release(start, start_with_qmp, release, demo_guest, card, tmp_path):
    machine, qmp = start_with_qmp("-M", "apf27dev", *demo_guest.arguments, "-sd", card,
                                  binary=release)
    machine.expect_prompt()
    machine.shell("echo kept >/tmp/note; until [ -e /dev/mmcblk0 ]; do sleep 0.1; done")
    assert qmp.monitor(f"savevm {tmp_path}/linux.snap") == ""

    machine = start("-M", "apf27dev", "-loadvm", tmp_path / "linux.snap")
    assert machine.shell("cat /tmp/note") == "kept"
    assert hashlib.sha256(card.read_bytes()).hexdigest() in machine.shell("sha256sum /dev/mmcblk0")
    machine.send("reboot -f\n")
    machine.expect(r"ARM926EJ-S \[41069265\]")
    machine.expect_prompt()
    assert_linux_works(machine)


@pytest.mark.full
def test_linux_recording_of_the_release(start, release, demo_guest, card, tmp_path, backend):
    machine = start("-M", "apf27dev", *demo_guest.arguments, "-sd", card, "-record",
                    tmp_path / "linux.rr", binary=release)
    machine.expect_prompt()
    for key in "uptime":
        machine.send(key)
        machine.expect(key)
    machine.send("\n")
    machine.expect_prompt()
    machine.shell("until [ -e /dev/mmcblk0 ]; do sleep 0.1; done; md5sum /dev/mmcblk0 /dev/mtd1")
    machine.send("reboot -f\n")
    machine.expect("Booting Linux")
    machine.expect_prompt()
    machine.send("poweroff -f\n")
    assert machine.wait() == 0

    replayed = start("-M", "apf27dev", "-replay", tmp_path / "linux.rr", *backend)
    assert (replayed.wait(), replayed.stderr, replayed.text) == (0, "", machine.text)


@pytest.fixture(scope="module")
def old_plugins(release_source, driven, tmp_path_factory):
    """Arguments that test the plug-in API, with a plug-in built against the release's header."""
    plugin = tmp_path_factory.mktemp("plugin") / "tester.so"
    run("gcc", "-shared", "-fPIC", "-fvisibility=hidden", "-Iinclude", "tests/plugins/tester.c",
        "-o", plugin, cwd=release_source)
    return ["-kernel", driven("plugin"), "-icount", "shift=0", "-device", f"plugin,file={plugin}",
            "-device", f"plugin,file={plugin},addr=0xd6002000,number=0x20"]


@pytest.mark.full
def test_a_plugin_of_the_release_runs_unchanged(start, old_plugins, backend):
    machine = start(*old_plugins, *backend)
    assert (machine.wait(), machine.stderr) == (0, "tester-2: message of kind 0\n")
    assert_checks_passed(machine.text)


@pytest.mark.full
def test_a_plugins_state_saved_by_the_release_loads(start_with_qmp, release, old_plugins, tmp_path):
    _, old = start_with_qmp(*old_plugins, "-no-shutdown", binary=release)
    old.wait_for_shutdown()
    assert old.monitor(f"savevm {tmp_path}/plugin.snap") == ""
    _, new = start_with_qmp(*old_plugins, "-loadvm", tmp_path / "plugin.snap", "-S")
    assert "4000000000 ns" in new.monitor("info device tester")  # the alarm that the guest set
    assert new.monitor("info device tester") == old.monitor("info device tester")
