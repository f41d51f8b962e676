"""savevm, loadvm and -loadvm: their use, the files that they refuse, and old files."""

import os
import random
import resource
import shutil

import pytest

from support import snapshots
from support.boards import RAM
from support.control import Qmp, server
from support.emulator import BINARY, COMMAND, ROOT, Emulator
from support.guests import assert_checks_passed, assert_linux_works
from support.probe import HALT, Probe, refusal, request
from support.snapshots import Numbers, numbers
from support.units import MIB

CARD = random.Random(1).randbytes(MIB)

# baremetal/boards/apf27/driven/transfers.c on an apf27dev, saved during a read from its card.
VERSION_1 = ROOT / "tests/compatibility/snapshot-v1.snap"
VERSION_1_DATA = ["84f93993", "13882412", "1128c65d", "a82fd23f", "301dbfae", "8b4267c9",
                  "7163a03a", "a098cc22"]


def data_lines(console):
    return [line.split()[1] for line in console.splitlines() if line.startswith("data ")]


@pytest.fixture
def probe(start_with_qmp, driven):
    """probe(*arguments) returns the waiting probe and a QMP client."""
    def start_probe(*arguments):
        machine, qmp = start_with_qmp("-m", "4", "-kernel", driven("probe"), *arguments)
        return Probe(machine), qmp
    return start_probe


@pytest.fixture
def file(tmp_path):
    return tmp_path / "board.snap"


@pytest.fixture
def card(tmp_path):
    path = tmp_path / "card.img"
    path.write_bytes(CARD)
    return path


# ---- Linux ----

@pytest.fixture(scope="module")
def booted(demo_guest, tmp_path_factory):
    """A snapshot at the prompt, whose kernel, root file system and card are gone."""
    folder = tmp_path_factory.mktemp("booted")
    files = [shutil.copy(path, folder) for path in (demo_guest.kernel, demo_guest.initrd)]
    (folder / "card").write_bytes(CARD)
    with Emulator([BINARY, "-M", "apf27dev", "-m", "96", "-nographic", "-kernel", files[0],
                   "-initrd", files[1], "-sd", folder / "card", "-nic", "user",
                   "-qmp", server(folder / "qmp")]) as machine:
        machine.expect_prompt()
        machine.shell("ifconfig eth0 10.0.2.15; until [ -e /dev/mmcblk0 ]; do usleep 20000; done")
        machine.shell("until grep -q 1 /sys/class/net/eth0/carrier; do usleep 20000; done")
        machine.shell("echo 1 >/proc/sys/kernel/printk; kept=variable; echo file >/kept")
        machine.shell("echo card | dd of=/dev/mmcblk0 conv=fsync")
        machine.shell("echo nand | dd of=/dev/mtd3 bs=2048 conv=sync")
        assert Qmp(folder / "qmp").monitor(f"savevm {folder}/booted.snap") == ""
        machine.shell("true")
    for path in [*files, folder / "card"]:
        os.unlink(path)
    return folder / "booted.snap"


@pytest.mark.board("apf27")
def test_one_flag_brings_back_linux_which_can_reboot(booted):
    before = booted.read_bytes()
    with Emulator([*COMMAND, "-loadvm", booted, "-display", "none"]) as machine:
        assert machine.shell("echo $kept; cat /kept").split() == ["variable", "file"]
        machine.shell("until grep -q 0 /sys/class/net/eth0/carrier; do usleep 20000; done")
        machine.shell("echo more | dd of=/dev/mmcblk0 bs=1 seek=5 conv=fsync")
        machine.send("reboot -f\n")
        machine.expect("Booting Linux")
        machine.expect_prompt()
        machine.shell("[ ! -e /kept ]; until [ -e /dev/mmcblk0 ]; do usleep 20000; done")
        assert machine.shell("head -n 2 /dev/mmcblk0; head -n 1 /dev/mtd3").split() == [
            "card", "more", "nand"]
        assert_linux_works(machine)
    assert booted.read_bytes() == before


@pytest.mark.board("apf27")
def test_loadvm_takes_a_running_linux_back(booted, start_with_qmp):
    machine, qmp = start_with_qmp("-M", "apf27dev", "-loadvm", booted, "-nic", "user")
    for _ in range(2):
        assert machine.shell("cat /kept; head -n 1 /dev/mtd3").split() == ["file", "nand"]
        machine.shell("ping -c 1 10.0.2.2 && rm /kept")
        machine.shell("head -c 2048 /dev/zero >/dev/mtd3; yes >/dev/null & true")
        assert qmp.monitor(f"loadvm {booted}") == ""
    assert qmp.execute("query-status")["running"]
    assert_linux_works(machine)


# ---- The file ----

@pytest.mark.board("apf27")
def test_the_documented_format_yields_ram_and_the_card(probe, file, card):
    guest, qmp = probe("-sd", card)
    assert qmp.monitor(f"savevm {file}") == ""
    root = snapshots.read(file)
    assert root["machine"]["board"].data == b"apf27"
    assert snapshots.unpack(root["ram"]["sdram0"])[:0x9000] == guest.read(RAM, 0x9000)
    assert snapshots.unpack(root["storage"]["sd"]) == CARD
    assert sum(bin(pages).count("1") for pages in root["ram"]["sdram0"]["pages"].values) < 10
    assert bytes(card.parent) not in file.read_bytes()


@pytest.mark.board("apf27")
@pytest.mark.parametrize("flags", [[], ["-icount", "2"], ["-accel", "tcg,backend=interp"]])
def test_version_1_goes_on_and_reboots(start_with_qmp, flags):
    machine, qmp = start_with_qmp("-M", "apf27dev", "-loadvm", VERSION_1, "-no-shutdown", *flags)
    machine.expect("failed")
    assert data_lines(machine.text) == VERSION_1_DATA[1:]
    assert_checks_passed(machine.text)
    qmp.wait_for_shutdown()
    qmp.execute("system_reset")
    qmp.execute("cont")
    machine.expect("checks: 22 passed, 0 failed")
    assert data_lines(machine.text) == VERSION_1_DATA[1:] + VERSION_1_DATA


@pytest.mark.board("apf27")
def test_a_file_with_fewer_devices_and_narrower_fields_opens(start_with_qmp, tmp_path, file):
    """A later release, with more devices and wider fields, will see today's files like this."""
    root = snapshots.read(VERSION_1)
    devices = root["devices"]
    del devices["lcdc"], devices["uart1"]["fields"]["UESC"], root["ram"]["sram"]
    devices["uart1"]["fields"]["UTIM"] = numbers(7, width=1)
    devices["eeprom"]["fields"]["bytes"] = numbers(1, 2, width=1)
    root["devices"] = dict(reversed(devices.items()))
    machine, qmp = start_with_qmp("-M", "apf27dev", "-loadvm", snapshots.write(file, root), "-S")
    assert qmp.monitor("xp/2wx 0x1000a09c").split()[1:] == ["0x0000002b", "0x00000007"]
    qmp.execute("cont")
    assert machine.wait() == 0
    assert_checks_passed(machine.text)


def edited(path, value):
    """Return a function that changes the record at `path` in a snapshot's bytes."""
    def edit(data):
        root = group = snapshots.decode(data[snapshots.HEADER.size:])
        *parents, name = path.split("/")
        for parent in parents:
            group = group[parent]
        group[name] = value(group[name]) if callable(value) else value
        return snapshots.with_header(snapshots.encode(root))
    return edit


def flip_middle(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1:]


def zeroed_frames(frames):
    return Numbers(1, bytes(len(frames.data)))


BAD_FILES = [
    (lambda data: b"", "not a snapshot"),
    (lambda data: b"QFI\xfb" + data, "not a snapshot"),
    (lambda data: data[:5], "truncated"),
    (lambda data: data[:-1], "truncated"),
    (lambda data: data + b"\0", "corrupt"),
    (flip_middle, "checksum"),
    (lambda data: snapshots.with_header(data[24:], version=2), "version 2"),
    (lambda data: snapshots.with_header(data[24:-1]), "do not fit together"),
    (edited("future", {}), "'future', which only a newer"),
    (edited("devices/uart1/fields/NEW", numbers(1)), "'uart1/NEW', which only a newer"),
    (edited("devices/uart1/fields/tx_fifo", Numbers(1, bytes(33))), "'uart1/tx_fifo'"),
    (edited("devices/fpga", {"type": Numbers(1, b"plugin \x1b[2J")}), "'fpga' (plugin ?[2J)"),
    (edited("machine/board", Numbers(1, b"apf51")), "board 'apf51'"),
    (edited("machine/ram_size", numbers(1 << 40)), "ram_size"),
    (edited("clocks/time_ns", numbers(1 << 63)), "time_ns"),
    (edited("media/sd_size", numbers(1 << 50)), "sd_size"),
    (edited("ram/sdram0/size", numbers(8 * MIB)), "sdram0/size"),
    (edited("ram/sdram0/blocks", numbers(16)), "sdram0/blocks"),
    (edited("ram/sdram0/frames", zeroed_frames), "sdram0/frames"),
    (edited("boot/segment/data/size", numbers(1 << 40)), "segment/data"),
    (edited("boot/fields/seed_count", numbers(3, width=4)), "'boot'"),
    (edited("storage/nand/blank", numbers(0)), "nand/size"),
]


@pytest.mark.board("apf27")
def test_bad_files_are_refused_and_touch_nothing(probe, file, tmp_path):
    guest, qmp = probe("-M", "apf27dev", "-icount", "0")
    qmp.execute("stop")
    before, after = tmp_path / "before", tmp_path / "after"
    assert qmp.monitor(f"savevm {before}") == ""
    for corrupt_file, reason in BAD_FILES:
        file.write_bytes(corrupt_file(VERSION_1.read_bytes()))
        for message in qmp.monitor(f"loadvm {file}"), refusal("-nographic", "-loadvm", file):
            assert f"loadvm {file}: " in message and reason in message
    assert qmp.monitor(f"savevm {after}") == ""
    assert snapshots.differences(before, after) == []
    qmp.execute("cont")
    assert guest.reset().address == guest.address


def test_other_things_than_files_are_refused(probe, file, tmp_path):
    _, qmp = probe()
    assert "No such file" in refusal("-loadvm", file)
    os.mkfifo(file)
    for path in file, tmp_path:
        assert "not a regular file" in refusal("-loadvm", path)
        assert "is not a snapshot" in qmp.monitor(f"savevm {path}")
    assert "No such file" in qmp.monitor(f"savevm {tmp_path}/missing/file")
    assert "usage" in qmp.monitor("loadvm -snapshot")


@pytest.mark.board("apf27")
def test_the_board_must_match(probe):
    _, qmp = probe()
    for message in qmp.monitor(f"loadvm {VERSION_1}"), refusal("-loadvm", VERSION_1, "-m", "8"):
        assert "-M apf27dev -m 4" in message


def test_a_failed_save_leaves_the_old_file(probe, file, card):
    guest, qmp = probe("-sd", card)
    assert "is not a snapshot" in qmp.monitor(f"savevm {card}")
    assert card.read_bytes() == CARD
    file.write_bytes(VERSION_1.read_bytes())
    resource.prlimit(guest.machine.process.pid, resource.RLIMIT_FSIZE, (MIB // 2, MIB // 2))
    assert "File too large" in qmp.monitor(f"savevm {file}")
    assert file.read_bytes() == VERSION_1.read_bytes()
    assert sorted(file.parent.iterdir()) == [file, card]


def test_loading_keeps_a_stop_and_ends_a_shutdown(probe, file):
    guest, qmp = probe("-no-shutdown")
    assert qmp.monitor(f"savevm {file}") == ""
    guest.machine.send(request(HALT))
    qmp.wait_for_shutdown()
    assert qmp.monitor(f"loadvm {file}") == ""
    assert qmp.execute("query-status")["status"] == "paused"
    qmp.execute("cont")
    assert len(guest.read(RAM, 4)) == 4


# ---- Storage ----

@pytest.mark.board("apf27")
@pytest.mark.parametrize("option", ["-sd", "-mtdblock"])
def test_a_changed_image_is_refused_by_name(probe, start_with_qmp, file, card, tmp_path, option):
    guest, qmp = probe(option, card)
    assert qmp.monitor(f"savevm {file}") == ""
    assert qmp.monitor(f"loadvm {file}") == ""
    assert str(card) in qmp.monitor("info block")
    card.write_bytes(flip_middle(CARD))
    assert f"{card} does not hold what it did" in qmp.monitor(f"loadvm {file}")
    assert qmp.monitor(f"loadvm -snapshot {file}") == ""
    assert str(card) not in qmp.monitor("info block")
    assert qmp.monitor(f"savevm {tmp_path}/again") == ""
    assert snapshots.read(tmp_path / "again")["storage"] == snapshots.read(file)["storage"]
    assert card.read_bytes() == flip_middle(CARD)

    with Emulator([*COMMAND, "-loadvm", file, option, card]) as machine:
        assert machine.wait() == 1 and f"{card} does not hold what it did" in machine.stderr
    _, qmp = start_with_qmp("-loadvm", file, option, card, "-snapshot")
    assert str(card) not in qmp.monitor("info block")


@pytest.mark.board("apf27")
def test_a_card_that_the_snapshot_lacks_is_inserted(probe, start_with_qmp, file, card, tmp_path):
    _, qmp = probe()
    assert qmp.monitor(f"savevm {file}") == ""
    _, qmp = start_with_qmp("-loadvm", file, "-sd", card)
    assert qmp.monitor(f"savevm {tmp_path}/with-card") == ""
    root = snapshots.read(tmp_path / "with-card")
    assert root["devices"]["sdhc2"]["fields"]["STATUS"].values == [1 << 31]

    _, qmp = start_with_qmp("-loadvm", tmp_path / "with-card")
    assert qmp.monitor(f"loadvm {file}") == ""
    assert "sd0: [not inserted]" in qmp.monitor("info block")


def test_a_huge_sparse_card_costs_only_what_it_holds(probe, start_with_qmp, file, card):
    with open(card, "r+b") as image:
        image.seek(500 << 30)
        image.write(b"last")
    _, qmp = probe("-sd", card)
    assert qmp.monitor(f"savevm {file}") == ""
    assert qmp.monitor(f"loadvm {file}") == ""
    assert snapshots.read(file)["storage"]["sd"]["blocks"].values == [0, 1, 2, 3, 500 << 12]
    card.unlink()
