"""Recording a run and playing it again."""

import hashlib
import os
import random
import re
import resource
import socket
import subprocess
import time

import pytest

from support import recordings
from support import snapshots as snapshot_format
from support.accelerators import DEFAULT_BACKEND
from support.boards import BOARD, CONSOLE
from support.building import run
from support.control import Qmp, server
from support.debugging import assemble, build_hosted
from support.emulator import BINARY, COMMAND, TIMEOUT, emu_arm
from support.guests import build_bare_metal, raw_binary
from support.probe import refusal
from support.recordings import STORED, Entry, read_entries, replay, write_entries
from support.units import MIB
from support.waiting import wait_until

MACHINE = ["-M", "apf27dev", "-m", "8"]


@pytest.fixture(scope="module")
def sampler(tmp_path_factory):
    return build_bare_metal([BOARD.folder / "replayed/sampler.c"],
                            tmp_path_factory.mktemp("sampler") / "sampler.elf")


def ask(machine, letter):
    machine.send(letter)
    return int(machine.expect(rf"{letter} (\w+) \w+ \w+ \w+\r*\n")[1], 16)


def wait_for_a_new_frame(path):
    """Wait until all that has been recorded so far is in the file."""
    for _ in range(2):  # the first frame may already have been under way
        size = path.stat().st_size
        wait_until(lambda: path.stat().st_size > size)


def record_session(folder, sampler, *arguments):
    """Give the sampler input of every kind, and return its console."""
    (folder / "loader.img").write_bytes(b"NAND")
    run(BINARY, "-nand-image", f"{folder}/nand.img,u-boot={folder}/loader.img")
    (folder / "card.img").write_bytes(bytes(MIB))
    with emu_arm(*MACHINE, "-kernel", sampler, "-semihosting", "-mtdblock", folder / "nand.img",
                 "-rtc", "clock=host", "-qmp", server(folder / "qmp"), *arguments) as machine:
        qmp = Qmp(folder / "qmp")
        machine.expect("ready")
        released = ask(machine, "b")
        qmp.execute("panel-set", name="button", value=1)
        assert ask(machine, "b") != released
        assert ask(machine, "n").to_bytes(4, "little") == b"NAND"
        assert abs(ask(machine, "t") - time.time()) < 600
        ask(machine, "s")
        wait_for_a_new_frame(folder / "run.rr")  # so that the file can be cut between frames
        for line in "stop", f"change sd0 {folder}/card.img", "cont", "eject sd0", "system_reset":
            assert qmp.monitor(line) == ""
        machine.expect("ready")
        machine.send("r")
        machine.expect("ready")
        machine.send("d" + "x" * 100 + "q")
        assert (machine.wait(), machine.stderr) == (0, "")
    for image in folder.glob("*.img"):
        image.unlink()
    return bytes(machine.output)


@pytest.fixture(scope="module")
def session(tmp_path_factory, sampler):
    folder = tmp_path_factory.mktemp("session")
    return folder / "run.rr", record_session(folder, sampler, "-record", folder / "run.rr")


def assert_replays(path, console, *arguments):
    result = replay(path, *arguments)
    assert (result.returncode, result.stderr) == (0, b"")
    assert result.stdout == console


@pytest.mark.board("apf27")
def test_every_kind_of_input(session, backend):
    assert_replays(*session, *backend)


@pytest.mark.board("apf27")
@pytest.mark.parametrize("icount", ["shift=auto", "shift=5,sleep=off", "shift=3,align=on"])
def test_long_form(tmp_path, sampler, icount):
    path = tmp_path / "run.rr"
    console = record_session(tmp_path, sampler, "-icount", f"{icount},rr=record,rrfile={path}")
    with emu_arm(*MACHINE, "-kernel", sampler, "-mtdblock", tmp_path / "absent.img",
                 "-icount", f"{icount},rr=replay,rrfile={path}") as machine:
        assert (machine.wait(), machine.stderr) == (0, "")
        assert machine.output == console


@pytest.mark.board("apf27")
def test_recording_of_version_1(backend):
    """Never make this file anew: every release must play it."""
    assert_replays(STORED, STORED.with_suffix(".txt").read_bytes(), *backend)


@pytest.mark.board("apf27")
def test_stored_recording_with_a_boot_record(backend):
    """This file must never be made anew either."""
    path = recordings.STORED_WITH_BOOT_RECORD
    assert_replays(path, path.with_suffix(".txt").read_bytes(), *backend)


@pytest.mark.board("apf27")
def test_boot_plan_is_a_snapshots_record(session, sampler):
    value = b"".join(entry.data for entry in read_entries(session[0]) if entry.name == "boot")
    record_size = len(b"boot\0") + 9 + int.from_bytes(value[6:14], "little")
    boot = snapshot_format.decode(value[:record_size])["boot"]
    sizes = [boot[name]["data"].values[0] for name in boot if name.startswith("segment")]
    assert boot["fields"]["entry"].data == sampler.read_bytes()[24:28]  # the ELF header's e_entry
    assert sum(sizes) == len(value) - record_size
    assert value[record_size:][:sizes[0]] in sampler.read_bytes()


@pytest.mark.board("apf27")
def test_file_is_as_documented(session, tmp_path):
    entries = read_entries(session[0])
    typed = b"".join(entry.data for entry in entries if entry.type == recordings.SERIAL)
    assert typed == b"bbntsrd" + b"x" * 100 + b"q"
    assert [entry.data for entry in entries if entry.type == recordings.RESET] == [b"\0", b"\1"]
    entries.insert(-1, Entry(200, "from a later release", b"may be skipped"))
    assert_replays(write_entries(tmp_path / "run.rr", entries), session[1])


@pytest.mark.parametrize("name", [DEFAULT_BACKEND, pytest.param("interp", marks=pytest.mark.full)])
def test_linux_with_network_and_storage(boot, tmp_path, name):
    data = random.Random(6).randbytes(300_000)
    card, path = tmp_path / "card.img", tmp_path / "run.rr"
    card.write_bytes(data + bytes(MIB))
    machine = boot("-record", path, "-sd", card, "-nic", "user,mac=02:11:22:33:44:55",
                   "-append", f"{CONSOLE} ipv6.disable=1")
    machine.shell("ip addr add 10.0.2.15/24 dev eth0; ip link set eth0 up; "
                  "until [ -e /dev/mmcblk0 ] && grep -q 1 /sys/class/net/eth0/carrier; do "
                  "usleep 20000; done")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        machine.send(f"nc 10.0.2.2 {listener.getsockname()[1]} </dev/null >/tmp/data\n")
        listener.settimeout(TIMEOUT)
        with listener.accept()[0] as connection:
            connection.sendall(data)
        machine.expect_prompt()
    sums = machine.shell(f"md5sum </tmp/data; head -c {len(data)} /dev/mmcblk0 | md5sum")
    assert sums.count(hashlib.md5(data).hexdigest()) == 2
    machine.shell("echo written >/dev/mmcblk0; sync; date; head -c 9 /dev/urandom | md5sum; "
                  "ip link show eth0; cat /proc/interrupts /proc/uptime")
    machine.send("poweroff -f\n")
    assert (machine.wait(), machine.stderr) == (0, "")
    assert card.read_bytes().startswith(b"written")

    card.write_bytes(b"another card")
    assert_replays(path, machine.output, "-sd", card, "-accel", f"tcg,backend={name}")
    assert card.read_bytes() == b"another card"


@pytest.mark.board("apf27")
def test_recording_from_a_snapshot(start_with_qmp, sampler, tmp_path):
    snapshots, path = [tmp_path / "first.snap", tmp_path / "second.snap"], tmp_path / "run.rr"
    (tmp_path / "card.img").write_bytes(bytes(MIB))
    machine, qmp = start_with_qmp(*MACHINE, "-kernel", sampler)
    for snapshot in snapshots:
        ask(machine, "s")
        assert qmp.monitor(f"savevm {snapshot}") == ""
    machine, qmp = start_with_qmp(*MACHINE, "-loadvm", snapshots[0], "-record", path,
                                  "-nic", "user,restrict=on", "-sd", tmp_path / "card.img")
    ask(machine, "n")
    assert "use -loadvm" in qmp.monitor(f"loadvm {snapshots[0]}")
    machine.send("r")
    machine.expect("ready")
    machine.send("q")
    assert machine.wait() == 0
    assert_replays(path, machine.output, "-loadvm", snapshots[0])
    assert "recorded with -loadvm" in refusal("-nographic", "-replay", path)
    assert "differs" in refusal("-nographic", "-replay", path, "-loadvm", snapshots[1])


@pytest.mark.board("apf27")
def test_boot_from_nand(start, tmp_path):
    """The boot ROM reads before the first step."""
    program = assemble(tmp_path, """mov r0, #0x10000000; orr r0, #0xa000; mov r1, #0x27
        str r1, [r0, #0x84]; str r1, [r0, #0x80]; str r1, [r0, #0x40]; b .""")
    run(BINARY, "-nand-image", f"{tmp_path}/nand.img,u-boot={raw_binary(program)}")
    machine = start("-mtdblock", tmp_path / "nand.img", "-record", tmp_path / "run.rr")
    assert (machine.wait(), machine.text) == (0, "'")
    (tmp_path / "nand.img").unlink()
    assert_replays(tmp_path / "run.rr", machine.output)


@pytest.mark.board("apf27")
def test_killed_recording_replays_to_its_end(start, sampler, tmp_path):
    path = tmp_path / "run.rr"
    machine = start(*MACHINE, "-kernel", sampler, "-record", path)
    ask(machine, "s")
    wait_for_a_new_frame(path)
    assert "still writing it" in refusal("-replay", path)
    machine.close()
    result = replay(path)
    assert (result.returncode, result.stdout) == (0, machine.output)
    assert re.fullmatch(rb"emu-arm: .*: the recording was cut short at step \d+\n", result.stderr)


@pytest.mark.board("apf27")
def test_any_cut_or_flipped_bit_gives_a_true_beginning(session, tmp_path):
    file, choose = session[0].read_bytes(), random.Random(6).randrange
    for at in [choose(len(file) * half // 2, len(file)) for half in (0, 1) * 3] + [len(file) - 1]:
        (tmp_path / "cut").write_bytes(file[:at])
        (tmp_path / "flipped").write_bytes(file[:at] + bytes([file[at] ^ 4]) + file[at + 1:])
        cut, flipped = replay(tmp_path / "cut"), replay(tmp_path / "flipped")
        assert b"cut short" in cut.stderr and session[1].startswith(cut.stdout)
        assert flipped.returncode == 1 and b"damaged at byte" in flipped.stderr
        assert flipped.stdout == cut.stdout


def first(entries, kind, name=None):
    return next(entry for entry in entries if entry.type == kind and name in (None, entry.name))


@pytest.mark.board("apf27")
@pytest.mark.parametrize("kind, name, field, change, message", [
    (recordings.SERIAL, None, "data", lambda _: b"x", "diverged from the recording by step"),
    (recordings.SERIAL, None, "time", lambda time: time + 1, "the guest runs at another time"),
    (recordings.END, None, "digest", lambda digest: digest ^ 2, "the registers differ"),
    (recordings.END, None, "step", lambda step: step + 1, "sleeps when it should run"),
    (recordings.ANSWER, "nand", "data", lambda data: data[:2] + b"\1" + data[3:], "request"),
    (recordings.PANEL, None, "type", lambda _: 100, "cannot use the entry of type 100"),
    (recordings.PANEL, None, "name", lambda _: "knob", "try a newer emu-arm"),
    (recordings.SETTING, "mac", "name", lambda _: "new\n", r"cannot use its setting 'new\n'"),
    (recordings.SETTING, "board", "data", lambda _: b"apf28", "cannot use its board 'apf28'"),
    (recordings.SETTING, "boot", "data", lambda data: data[:-1], "cannot use its setting 'boot'"),
    (recordings.SETTING, "boot", "data", lambda data: data + b"x", "cannot use its setting 'boot'"),
    (recordings.SETTING, "device", "data", lambda _: b"fpga", "repeat its -device option"),
])
def test_replay_stops_when_it_cannot_follow(session, tmp_path, kind, name, field, change, message):
    entries = read_entries(session[0])
    entry = first(entries, kind, name)
    setattr(entry, field, change(getattr(entry, field)))
    result = replay(write_entries(tmp_path / "run.rr", entries))
    assert result.returncode == 1 and result.stderr.count(b"\n") == 1
    assert message in result.stderr.decode()


@pytest.mark.board("apf27")
def test_other_kernel_or_options_are_refused(session, sampler, tmp_path):
    other = tmp_path / "other.elf"
    other.write_bytes(sampler.read_bytes().replace(b"ready", b"reedy"))
    for arguments, message in [
            (["-kernel", other], f"-kernel {other} differs from the file that was recorded"),
            (["-kernel", sampler, "-initrd", other], "recorded without -initrd"),
            (["-kernel", sampler, "-append", "a"], "-append differs"),
            (["-M", "apf27"], "made with -M apf27dev -m 8"),
            (["-icount", "3"], "recorded with shift=2"),
            (["-record", other], "keep one of them")]:
        assert message in refusal("-nographic", "-replay", session[0], *arguments)


@pytest.mark.board("apf27")
def test_bad_options_and_files_are_refused(sampler, tmp_path):
    (tmp_path / "newer").write_bytes(recordings.HEAD[:-4] + b"\2\0\0\0")
    os.mkfifo(tmp_path / "pipe")
    before = sampler.read_bytes()
    for arguments, message in [
            (["-icount", "2,rr=record"], "needs rrfile=FILE"),
            (["-icount", "2,rrfile=a"], "needs rr=record or rr=replay"),
            (["-icount", "2,rr=play,rrfile=a"], "must be record, replay or off"),
            (["-replay-memory", "0"], "a number of MiB"),
            (["-replay", tmp_path / "absent"], "No such file"),
            (["-replay", tmp_path / "newer"], "format version 2"),
            (["-replay", tmp_path / "pipe"], "not a plain file"),
            (["-replay", sampler], "not a recording"),
            (["-record", sampler], "exists and is no recording"),
            (["-record", tmp_path / "a/b"], "cannot create it")]:
        assert message in refusal("-nographic", "-kernel", sampler, *arguments)
    assert sampler.read_bytes() == before


@pytest.mark.board("apf27")
def test_full_disk_ends_the_recording_but_not_the_guest(start, sampler, tmp_path):
    path = tmp_path / "run.rr"
    machine = start(*MACHINE, "-kernel", sampler, "-record", path)
    ask(machine, "s")
    wait_until(lambda: path.stat().st_size > 1000)
    resource.prlimit(machine.process.pid, resource.RLIMIT_FSIZE, (path.stat().st_size,) * 2)
    wait_until(lambda: "the recording ends here" in machine.stderr)
    ask(machine, "x")
    machine.send("q")
    assert machine.wait() == 1 and machine.stderr.count("\n") == 1
    assert b"cut short" in replay(path).stderr


@pytest.mark.board("apf27")
def test_commands_cannot_change_a_replay(start_with_qmp, session):
    machine, qmp = start_with_qmp("-M", "apf27dev", "-replay", session[0], "-S")
    assert qmp.execute("query-replay") == {"mode": "play", "filename": str(session[0]), "icount": 0}
    for line in "system_reset", "panel_set button 1", "eject sd0", "set_link imx.fec.0 off":
        assert "takes all its input from the recording" in qmp.monitor(line)
    assert "save while recording" in qmp.monitor(f"savevm {session[0]}.snap")
    assert "could change a recorded run" in qmp.monitor("xp 0x1000a000")
    qmp.execute("cont")
    assert machine.wait() == 0 and machine.output == session[1]


def test_semihosting_is_replayed_without_its_files(start, tmp_path):
    program, path = build_hosted(tmp_path / "hosted"), tmp_path / "run.rr"
    folder = tmp_path / "files"
    (folder / "sub").mkdir(parents=True)
    (folder / "old.txt").write_text("old\n")
    (folder / "doomed.txt").touch()
    for job, status, output in ("files", 0, "456789\n"), ("add", 0, "sum 42"), ("hello 7", 7, "7"):
        result = subprocess.run(
            [*COMMAND, "-kernel", program, "-semihosting", "-append", job, "-serial", "null",
             "-monitor", "none", "-record", path], input=b"40 2\n", capture_output=True, cwd=folder)
        assert result.returncode == status and output.encode() in result.stdout
        again = replay(path)
        assert (again.returncode, again.stdout, again.stderr) == (status, result.stdout,
                                                                  result.stderr)
    assert sorted(os.listdir(tmp_path)) == ["files", "hosted", "run.rr"]
