"""The emulator's memory use is bounded, and running into a limit loses no guest and no file.

The limits are those of `ulimit -v` (address space) and `ulimit -f` (file size).
"""

import contextlib
import hashlib
import os
import random
import re
import resource
import shutil
import struct
import subprocess
from pathlib import Path

import pytest

from support import snapshots
from support.control import Qmp, server
from support.emulator import COMMAND, TIMEOUT, Emulator
from support.probe import Probe, refusal
from support.recordings import STORED, read_entries
from support.units import GIB, MIB
from support.waiting import wait_until

ALLOWANCE = 64 * MIB  # beyond the guest's RAM
AWAIT_CARD = "until [ -e /dev/mmcblk0 ]; do usleep 20000; done"


def memory(machine, field):
    status = Path(f"/proc/{machine.process.pid}/status").read_text()
    return int(re.search(rf"{field}:\s*(\d+) kB", status)[1]) << 10


@contextlib.contextmanager
def memory_headroom(machine, size):
    """Within this context, the emulator's address space can grow by only `size` bytes."""
    pid = machine.process.pid
    usual = resource.prlimit(pid, resource.RLIMIT_AS)
    resource.prlimit(pid, resource.RLIMIT_AS, (memory(machine, "VmSize") + size, usual[1]))
    yield
    resource.prlimit(pid, resource.RLIMIT_AS, usual)


@pytest.fixture
def folder(tmp_path):
    """A temporary folder that is deleted at once; pytest would keep its large files."""
    yield tmp_path
    shutil.rmtree(tmp_path)


@pytest.fixture
def start_limited(tmp_path_factory):
    """start_limited(limit, *arguments) is start_with_qmp() under an option of prlimit."""
    def start(limit, *arguments):
        path = tmp_path_factory.mktemp("qmp") / "socket"
        machine = machines.enter_context(Emulator(
            ["prlimit", limit, *COMMAND, "-nographic", *arguments, "-qmp", server(path)]))
        return machine, path
    with contextlib.ExitStack() as machines:
        yield start


def make_card(path, mib):
    """Fill it with random data, and return the checksum of each MiB."""
    choose, sums = random.Random(mib), []
    with open(path, "wb") as card:
        for _ in range(mib):
            data = choose.randbytes(MIB)
            card.write(data)
            sums.append(hashlib.md5(data).hexdigest())
    return sums


def read_card(mib):
    return f"dd if=/dev/mmcblk0 bs=1M skip={mib} count=1 iflag=direct status=none"


def card_sum(machine, mib):
    return machine.shell(f"{read_card(mib)} | md5sum").split()[0]


# ---- Snapshots ----

def check_loaded_card(machine, qmp, file, sums):
    """Use the card that was loaded from the snapshot `file`, and then save over that same file."""
    last, zeros = len(sums) - 1, hashlib.md5(bytes(MIB)).hexdigest()
    assert card_sum(machine, last) == sums[last]
    machine.shell("dd if=/dev/zero of=/dev/mmcblk0 bs=1M seek=1 count=1 conv=fsync")
    before, usual = file.stat(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.prlimit(machine.process.pid, resource.RLIMIT_FSIZE, (before.st_size // 2, usual[1]))
    assert "File too large" in qmp.monitor(f"savevm {file}")
    assert file.stat().st_ino == before.st_ino and not list(file.parent.glob(f"{file.name}.*"))
    resource.prlimit(machine.process.pid, resource.RLIMIT_FSIZE, usual)
    assert qmp.monitor(f"savevm {file}") == ""
    assert card_sum(machine, 2) == sums[2]
    assert qmp.monitor(f"loadvm {file}") == ""
    assert [card_sum(machine, mib) for mib in (0, 1, last)] == [sums[0], zeros, sums[last]]
    assert machine.stderr == ""


def test_a_card_need_not_fit_into_memory(start_with_qmp, start_limited, demo_guest, folder):
    card, file = folder / "card", folder / "snap"
    sums = make_card(card, 64)
    machine, qmp = start_with_qmp(*demo_guest.arguments, "-sd", card)
    machine.expect_prompt()
    machine.shell(AWAIT_CARD)
    with memory_headroom(machine, 48 * MIB):
        assert qmp.monitor(f"savevm {file}") == ""
        assert qmp.monitor(f"loadvm {file}") == ""
        limit = resource.prlimit(machine.process.pid, resource.RLIMIT_AS)[0]
    card.unlink()
    machine, socket = start_limited(f"--as={limit}", "-loadvm", file)
    machine.shell("true")
    check_loaded_card(machine, Qmp(socket), file, sums)


@pytest.mark.full
def test_700_mib_on_the_card_under_ulimit_v(start_limited, demo_guest, folder):
    card, file, limit = folder / "card", folder / "snap", f"--as={2000000 << 10}"
    sums = make_card(card, 700)
    first, socket = start_limited(limit, "-m", "128", *demo_guest.arguments, "-sd", card,
                                  "-snapshot")
    first.expect_prompt()
    first.shell(AWAIT_CARD)
    first.shell("dd if=/dev/mmcblk0 of=/dev/mmcblk0 bs=1M iflag=direct oflag=direct")
    assert Qmp(socket).monitor(f"savevm {file}") == ""
    assert card_sum(first, 350) == sums[350]
    second, socket = start_limited(limit, "-loadvm", file)
    second.shell("true")
    check_loaded_card(second, Qmp(socket), file, sums)
    assert max(memory(first, "VmHWM"), memory(second, "VmHWM")) < 128 * MIB + ALLOWANCE


def overwrite(file):
    file.write(bytes(os.fstat(file.fileno()).st_size))
    file.flush()


def test_a_loaded_file_may_be_overwritten(start_with_qmp, demo_guest, folder):
    """A large card is read from the snapshot on demand, so overwriting the file could lose it.

    The emulator is notified when another program opens the file, and makes a copy. A program that
    has it open already causes no notice, so reads must fail cleanly. A small card is always copied.
    """
    small, card, file = folder / "small", folder / "card", folder / "snap"
    small_sums, sums = make_card(small, 2), make_card(card, 16)
    machine, qmp = start_with_qmp(*demo_guest.arguments, "-sd", card)
    machine.expect_prompt()
    machine.shell(f"{AWAIT_CARD}; echo 1 >/proc/sys/kernel/printk")
    assert qmp.monitor(f"savevm {file}") == ""
    contents = file.read_bytes()

    assert qmp.monitor(f"loadvm -snapshot {file}") == ""
    file.write_bytes(b"other")
    assert (card_sum(machine, 3), machine.stderr) == (sums[3], "")

    file.write_bytes(contents)
    with open(file, "r+b") as opened:
        assert qmp.monitor(f"loadvm {file}") == ""
        overwrite(opened)
    assert "Input/output error" in machine.shell(
        "dd if=/dev/mmcblk0 bs=4k skip=1000 count=1 iflag=direct", status=1)
    for message in machine.stderr, qmp.monitor(f"savevm {folder}/other"):
        assert f"{file}: " in message and "overwritten while in use" in message
    file.write_bytes(contents)
    assert card_sum(machine, 3) == sums[3]

    assert qmp.monitor(f"change sd0 {small}") == ""
    machine.shell("until grep -qx 4096 /sys/block/mmcblk?/size; do usleep 20000; done")
    assert qmp.monitor(f"savevm {file}") == ""
    with open(file, "r+b") as opened:
        assert qmp.monitor(f"loadvm -snapshot {file}") == ""
        overwrite(opened)
    assert card_sum(machine, 1) == small_sums[1]


def test_without_memory_saving_and_loading_fail_and_the_guest_lives(start_with_qmp, driven, folder):
    card, file = folder / "card", folder / "snap"
    make_card(card, 4)
    machine, qmp = start_with_qmp("-m", "4", "-kernel", driven("probe"), "-sd", card)
    guest = Probe(machine)
    assert qmp.monitor(f"savevm {file}") == ""
    before, code = file.read_bytes(), guest.read(guest.address, 64)
    with memory_headroom(machine, MIB):
        for command in "savevm", "loadvm":
            assert "not enough memory" in qmp.monitor(f"{command} {file}")
    assert guest.read(guest.address, 64) == code
    assert file.read_bytes() == before and sorted(folder.iterdir()) == [card, file]


# ---- Resident memory ----

@pytest.mark.parametrize("mib, count", [(64, 7), pytest.param(128, 30, marks=pytest.mark.full)])
def test_reboots_do_not_add_up(boot, mib, count):
    machine = boot("-m", str(mib))
    for _ in range(count):
        machine.send("reboot -f\n")
        machine.expect("Booting Linux")
        machine.expect_prompt()
    assert memory(machine, "VmHWM") < mib * MIB + ALLOWANCE


def test_loading_keeps_no_copy_of_the_file(start_with_qmp, demo_guest, folder):
    machine, qmp = start_with_qmp("-m", "128", *demo_guest.arguments)
    machine.expect_prompt()
    machine.shell("dd if=/dev/urandom of=/random bs=1M count=48")
    assert qmp.monitor(f"savevm {folder}/snap") == ""
    for _ in range(5):
        assert qmp.monitor(f"loadvm {folder}/snap") == ""
        machine.shell("rm /random")
    assert memory(machine, "VmHWM") < 128 * MIB + ALLOWANCE


@pytest.mark.board("apf27")
def test_loading_gives_the_old_guests_translations_back(start_with_qmp, folder):
    words = [0xE3A0120A,  # mov r1, #0xa0000000
             *[0xE7D10000] * MIB,  # ldrb r0, [r1, r0]
             0xE3A04001, 0xEAFFFFFD]  # 1: mov r4, #1; b 1b
    (folder / "code").write_bytes(struct.pack(f"<{len(words)}I", *words))
    machine, qmp = start_with_qmp("-m", "16", "-kernel", folder / "code", "-S")
    assert qmp.monitor(f"savevm {folder}/start") == ""
    for _ in range(2):
        assert qmp.monitor(f"loadvm {folder}/start") == ""
        qmp.execute("cont")
        wait_until(lambda: "R04=00000001" in qmp.monitor("info registers"))
        assert memory(machine, "VmRSS") > 16 * MIB + ALLOWANCE
        for command in "savevm", "loadvm":
            assert qmp.monitor(f"{command} {folder}/end") == ""
        wait_until(lambda: memory(machine, "VmRSS") < 16 * MIB + ALLOWANCE)


# ---- Other things that run out of memory ----

def seek(qmp, step):
    qmp.execute("replay-seek", icount=step)
    while qmp.event()[0] != "STOP":
        pass
    return qmp.monitor("info registers")


@pytest.mark.board("apf27")
def test_a_replay_makes_do_with_fewer_checkpoints(start_with_qmp):
    machine, qmp = start_with_qmp("-M", "apf27dev", "-replay", STORED, "-S")
    end = read_entries(STORED)[-1].step
    seek(qmp, 0)
    with memory_headroom(machine, MIB):
        first = [seek(qmp, step) for step in (end // 2, end - 1)]
        assert [seek(qmp, step) for step in (end // 2, end - 1)] == first
    assert machine.stderr.count("keeps fewer checkpoints") == 1


@pytest.mark.board("apf27")
def test_a_replay_without_any_checkpoint_still_runs_forwards(start_with_qmp):
    machine, qmp = start_with_qmp("-M", "apf27dev", "-replay", STORED, "-S", "-no-shutdown")
    with memory_headroom(machine, MIB):
        assert "not enough memory" in qmp.monitor("replay_seek 1")
    qmp.execute("cont")
    while qmp.event()[0] != "STOP":
        pass
    assert qmp.execute("query-replay")["icount"] == read_entries(STORED)[-1].step
    assert "not enough memory" in qmp.monitor("replay_seek 1")


@pytest.mark.board("apf27")
def test_without_memory_nand_and_the_network_fail_and_the_guest_lives(boot):
    def pings_are_dropped():
        """On a slow host, a ping may also time out before the emulator has dropped any."""
        machine.shell("while ping -c 1 -W 1 10.0.2.2; do true; done >/dev/null")
        return "-nic user drops" in machine.stderr

    machine = boot("-nic", "user")
    machine.shell("ifconfig eth0 10.0.2.15; echo nand | dd of=/dev/mtd3 bs=2048 conv=sync")
    machine.shell("until grep -q 1 /sys/class/net/eth0/carrier; do usleep 20000; done")
    with memory_headroom(machine, 6 * MIB):
        assert "error" in machine.shell("dd if=/dev/zero of=/dev/mtd6 bs=2k count=2", status=1)
        wait_until(pings_are_dropped)
    assert "nand: cannot write: Cannot allocate memory" in machine.stderr
    assert "-nic user drops the guest's frames" in machine.stderr
    machine.shell("until ping -c 1 10.0.2.2; do true; done")
    assert machine.shell("head -n 1 /dev/mtd3") == "nand"


def refusal_under(limit, *arguments):
    result = subprocess.run(["prlimit", limit, *COMMAND, *arguments], stdin=subprocess.DEVNULL,
                            capture_output=True, text=True, timeout=TIMEOUT)
    assert result.returncode == 1 and result.stderr.count("\n") == 1, result
    return result.stderr


@pytest.mark.board("apf27")
def test_options_that_need_more_memory_than_there_is_are_refused(driven, folder):
    assert "tb-size=512: there is not enough memory" in refusal_under(
        f"--as={GIB}", "-nographic", "-kernel", driven("probe"),
        "-accel", "tcg,backend=interp,tb-size=512")
    assert "/dev/zero: there is not enough memory" in refusal_under(
        f"--as={200 * MIB}", "-nand-image", f"{folder}/nand,rootfs=/dev/zero")
    assert not list(folder.iterdir())


# ---- ulimit -f ----

@pytest.mark.board("apf27")
def test_the_blank_nand_and_the_translator_need_no_file(start_limited, demo_guest):
    machine, _ = start_limited("--fsize=4096", *demo_guest.arguments)
    machine.expect_prompt()
    machine.shell("seq 100000 | dd of=/dev/mtd6 bs=2048 iflag=fullblock conv=sync")
    assert machine.shell("head -n 100000 /dev/mtd6 | tail -n 1") == "100000"
    assert machine.stderr == ""


@pytest.mark.board("apf27")
def test_changes_under_snapshot_take_only_their_own_size(start_limited, demo_guest, folder):
    card, nand = folder / "card", folder / "nand"
    for image, size in (card, 8 * GIB), (nand, 0):
        image.touch()
        os.truncate(image, size)
    machine, _ = start_limited(f"--fsize={MIB}", *demo_guest.arguments, "-sd", card,
                               "-mtdblock", nand, "-snapshot")
    machine.expect_prompt()
    machine.shell(f"{AWAIT_CARD}; echo far | dd of=/dev/mmcblk0 bs=1M seek=8000 conv=fsync")
    assert machine.shell(f"{read_card(8000)} | head -n 1") == "far"
    assert machine.stderr == ""
    machine.shell("dd if=/dev/zero of=/dev/mmcblk0 bs=1M count=2 oflag=direct", status=1)
    assert "(its changes in TMPDIR): cannot write: File too large" in machine.stderr
    assert machine.shell(f"{read_card(8000)} | head -n 1") == "far"


@pytest.mark.board("apf27")
def test_files_that_are_written_at_the_start_fail_with_a_message(driven, folder):
    assert "File too large" in refusal_under(
        "--fsize=4096", "-nand-image", f"{folder}/nand,kernel={driven('probe')}")
    assert not list(folder.iterdir())
    assert "File too large" in refusal_under(
        "--fsize=0", "-nographic", "-kernel", driven("probe"), "-nic", "user,id=net",
        "-object", f"filter-dump,id=dump,netdev=net,file={folder}/dump")


# ---- Files that are huge, endless or no files ----

@pytest.mark.board("apf27")
@pytest.mark.parametrize("option", ["-loadvm", "-replay", "-sd", "-mtdblock"])
def test_what_is_no_file_is_refused(driven, folder, option):
    os.mkfifo(folder / "fifo")
    for path in "/dev/zero", folder / "fifo", folder:
        message = refusal("-nographic", "-kernel", driven("probe"), option, path)
        assert re.search(f"{path}: .*(not a (regular|plain) file|Is a directory)", message)


def snapshot_claiming(size, records=b""):
    return snapshots.HEADER.pack(snapshots.MAGIC, 1, 0, size - snapshots.HEADER.size) + records


HUGE = 1024 * GIB  # a test that read all of it would time out
HUGE_FILES = [
    ("-loadvm", b"", "not a snapshot"),
    ("-loadvm", snapshot_claiming(HUGE), "do not fit together"),
    ("-loadvm", snapshot_claiming(HUGE, b"cpu\0\1" + (8 * GIB).to_bytes(8, "little")),
     "over 4 GiB"),
    ("-replay", b"", "not a recording"),
    ("-replay", STORED.read_bytes()[:20], "damaged at byte 20"),
    ("-mtdblock", b"", "larger than the NAND chip"),
]


@pytest.mark.board("apf27")
@pytest.mark.parametrize("option, start, words", HUGE_FILES, ids=[row[2] for row in HUGE_FILES])
def test_a_huge_file_is_refused_unread(driven, folder, option, start, words):
    (folder / "huge").write_bytes(start)
    os.truncate(folder / "huge", HUGE)
    assert words in refusal("-nographic", "-kernel", driven("probe"), option, folder / "huge")
