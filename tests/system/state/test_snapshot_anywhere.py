"""A snapshot can be taken at any instruction, even in the middle of a device's transfer.

Each test saves a run at many random points, and continues it each time in a new process. Its output
and final state must be exactly those of an uninterrupted run.
"""

import random
import re

import pytest

from support import snapshots
from support.accelerators import BACKENDS
from support.emulator import BUILD, Emulator
from support.guests import assert_checks_passed, extend_initrd
from support.units import MIB

# The guests drive the i.MX27's storage and Ethernet controllers.
pytestmark = pytest.mark.board("apf27")

SAVE_AT = BUILD / "tests/tools/save-at"
EXACT = ["-icount", "shift=2,sleep=off", "-rtc", "base=2020-02-02"]

# Conditions for tools/save-at.c: the states of devices in the middle of a transfer.
SD_WRITE, SD_READ = "sd-card/state=6", "sd-card/state=5"
NAND_WRITE, NAND_READ = "nand/command=0x80", "nand/command=0x30"
HALF_A_FRAME = "fec/tx_length=512"
FRAME_IN_RING = "fec/EIR=0x0A000000"

# The Linux guest's work. Snapshots do not hold the host's connections, so it puts the Ethernet
# controller in loopback. It runs under EXACT, so its sleeps take the same guest time on any host.
JOB = """#!/bin/sh
/bin/busybox --install -s
mount -t devtmpfs devtmpfs /dev
mount -t proc proc /proc
ifconfig eth0 10.0.2.15
until [ -e /dev/mmcblk0 ] && dmesg | grep -q 'Link is Up'; do usleep 100000; done
devmem 0x1002B084 32 $(($(devmem 0x1002B084) | 1))
arp -s 10.0.2.16 52:54:00:12:34:56
mke2fs /dev/mmcblk0 >/dev/null
echo ready >/dev/kmsg
for round in $(seq $ROUNDS); do
    mount /dev/mmcblk0 /mnt
    head -c 65536 /dev/urandom >/mnt/$round
    umount /mnt
    mount /dev/mmcblk0 /mnt
    dd if=/mnt/$round of=/dev/mtd6 bs=64k seek=$round 2>/dev/null
    dd if=/dev/mtd6 bs=64k skip=$round count=1 2>/dev/null | cmp - /mnt/$round && md5sum /mnt/$round
    umount /mnt
    ping -q -c 1 -w 1 -s 20000 10.0.2.16 >/dev/null &
    usleep 30000
    kill $!
done
grep eth0 /proc/net/dev
date
cat /proc/interrupts
poweroff -f
"""


class SplitRun:
    """One run that is split over many processes, each loading the previous one's snapshot.

    `first` holds the arguments that only the first process needs, and `always` those that all need.
    """

    def __init__(self, folder, first, always):
        self.file = folder / "run.snap"
        self.arguments = first
        self.always = always
        self.console = b""
        self.time_ns = 0

    def run(self, delay_ns, condition="now", *extra):
        """Run on for `delay_ns` and until `condition` holds; then save, and return the snapshot."""
        with Emulator([SAVE_AT, self.file, str(self.time_ns + delay_ns), condition, "-nographic",
                       *EXACT, *self.arguments, *self.always, *extra]) as machine:
            assert (machine.wait(), machine.stderr) == (0, ""), machine.text
            self.console += machine.output
        self.arguments = ["-loadvm", self.file]
        saved = snapshots.read(self.file)
        self.time_ns, = saved["clocks"]["time_ns"].values
        return saved


@pytest.fixture
def finish(start_with_qmp):
    """finish(file, *arguments) runs a guest to its end, saves it and returns its console."""
    def run_to_the_end(file, *arguments):
        machine, qmp = start_with_qmp("-no-shutdown", *EXACT, *arguments, "-S")
        qmp.execute("cont")
        qmp.wait_for_shutdown()
        assert qmp.monitor(f"savevm {file}") == ""
        qmp.execute("quit")
        assert (machine.wait(), machine.stderr) == (0, "")
        return bytes(machine.output)
    return run_to_the_end


def blank_card(path, size):
    with open(path, "wb") as file:
        file.truncate(size)
    return path


def assert_ends_alike(split, finish, console, reference):
    end = reference.with_name("end.snap")
    assert split.console + finish(end, *split.arguments, *split.always) == console
    assert snapshots.differences(end, reference) == []


@pytest.mark.parametrize("seed", [1, 2, *(pytest.param(seed, marks=pytest.mark.full)
                                          for seed in range(3, 20))])
def test_bare_metal(seed, tmp_path, driven, finish):
    """Even seeds write to the card's image, and odd ones to the snapshot's copy."""
    rng = random.Random(seed)
    program = ["-m", "4", "-kernel", driven("transfers")]
    whole, card = (blank_card(tmp_path / name, MIB) for name in ("whole.img", "card.img"))
    reference = tmp_path / "reference.snap"
    console = finish(reference, *program, "-sd", whole)
    assert_checks_passed(console.decode())
    end_ns, = snapshots.read(reference)["clocks"]["time_ns"].values

    split = (SplitRun(tmp_path, [*program, "-sd", card, "-snapshot"], []) if seed % 2
             else SplitRun(tmp_path, program, ["-sd", card]))
    for condition in [SD_WRITE, NAND_WRITE, HALF_A_FRAME, SD_READ, NAND_READ]:
        split.run(1, condition)
        split.run(rng.randrange(2000))
    modes = set()
    while split.time_ns < end_ns * 0.9:
        saved = split.run(rng.randrange(end_ns // 15), "now",
                          "-accel", f"tcg,backend={rng.choice(BACKENDS)}")
        modes.add(saved["cpu"]["cpsr"].values[0] & 0x3F)
    assert len(modes) > 1
    assert_ends_alike(split, finish, console, reference)
    assert card.read_bytes() == (bytes(MIB) if seed % 2 else whole.read_bytes())


def test_loading_into_a_used_machine(tmp_path, driven, start_with_qmp):
    """The guest runs to its end three times, twice from the middle."""
    program = ["-m", "4", "-kernel", driven("transfers"), "-snapshot",
               "-sd", blank_card(tmp_path / "card.img", MIB)]
    split = SplitRun(tmp_path, program, [])
    split.run(700_000, NAND_WRITE)
    machine, qmp = start_with_qmp("-no-shutdown", "-S", *EXACT, *program)
    consoles = []
    for index in range(3):
        qmp.execute("cont")
        consoles.append(machine.expect(".*?failed\r*\n")[0])
        qmp.wait_for_shutdown()
        assert qmp.monitor(f"savevm {tmp_path}/{index}") + qmp.monitor(f"loadvm {split.file}") == ""
        assert (split.console if index else b"") + consoles[index] == consoles[0]
        assert snapshots.differences(tmp_path / "0", tmp_path / str(index)) == []


def time_of_message(text, console, at_the_end):
    """The kernel's clock starts later than the board's, so count back from its last message."""
    stamps = {line: float(stamp) for stamp, line in re.findall(rb"\[ *([\d.]+)] (.*?)\r", console)}
    end_ns, = snapshots.read(at_the_end)["clocks"]["time_ns"].values
    return end_ns - round((max(stamps.values()) - stamps[text]) * 1e9)


@pytest.mark.parametrize("seed, repeats", [(1, 1), pytest.param(2, 8, marks=pytest.mark.full),
                                           pytest.param(3, 8, marks=pytest.mark.full)])
def test_linux(seed, repeats, tmp_path, demo_guest, finish):
    rng = random.Random(seed)
    (tmp_path / "files").mkdir()
    (tmp_path / "files/job").write_text(JOB)
    (tmp_path / "files/job").chmod(0o755)
    initrd = extend_initrd(demo_guest.initrd, tmp_path / "files", tmp_path / "initrd")
    rounds = 2 * repeats + 2
    guest = ["-m", "64", "-kernel", demo_guest.kernel, "-initrd", initrd,
             "-append", f"console=ttymxc0 rdinit=/job ROUNDS={rounds}",
             "-sd", blank_card(tmp_path / "card.img", 8 * MIB), "-snapshot"]
    network = ["-nic", "user,restrict=on"]
    reference = tmp_path / "reference.snap"
    console = finish(reference, *guest, *network)
    assert console.count(b"  /mnt/") == rounds
    assert int(console.split(b"eth0:")[-1].split()[0]) > 20000 * rounds

    split = SplitRun(tmp_path, guest, network)
    ready_ns = time_of_message(b"ready", console, reference)
    for time_ns in [*sorted(rng.sample(range(ready_ns), 3 * repeats)), ready_ns]:
        split.run(time_ns - split.time_ns)
    for condition in [SD_WRITE, SD_READ, NAND_WRITE, NAND_READ, FRAME_IN_RING] * repeats:
        split.run(rng.randrange(300_000), condition)
    assert_ends_alike(split, finish, console, reference)
