"""The example plug-ins, built against an installed copy and driven by Linux."""

import os
import random
import re
import shutil
import zlib
from dataclasses import dataclass
from pathlib import Path

import pytest

from support import snapshots
from support.boards import CONSOLE
from support.building import make, run
from support.emulator import BUILD, ROOT
from support.guests import assert_no_oops, extend_initrd
from support.probe import refusal
from support.recordings import replay
from support.transcript import follow
from support.waiting import wait_until

UIO = f"{CONSOLE} uio_pdrv_genirq.of_id=generic-uio"
BLOCK = 2048


@dataclass
class Examples:
    binary: Path
    folder: Path
    guest: list

    def device(self, name, properties=""):
        return ["-device", f"plugin,file={self.folder}/{name}.so{properties}"]


@pytest.fixture(scope="module")
def examples(tmp_path_factory, demo_guest):
    home = tmp_path_factory.mktemp("home")
    prefix, folder, files = home / "opt", home / "plugins", home / "files"
    make("install", f"BUILD={BUILD}", f"DESTDIR={home}", "prefix=/opt")
    shutil.copytree(ROOT / "examples/plugins", folder)
    output = run("env", f"PATH={prefix}/bin:{os.environ['PATH']}", "CXXFLAGS=-Wall -Wextra",
                 f"PKG_CONFIG_PATH={prefix}/lib/pkgconfig", "make", "--silent", "-j2", cwd=folder)
    assert output == ""
    (files / "bin").mkdir(parents=True)
    shutil.copy(folder / "crc32-uio", files / "bin")
    initrd = extend_initrd(demo_guest.initrd, files, home / "rootfs.cpio")
    return Examples(prefix / "bin/emu-arm", folder,
                    ["-kernel", demo_guest.kernel, "-initrd", initrd, "-append", UIO])


def numbers(count):
    """What `seq` prints."""
    return "".join(f"{n}\n" for n in range(1, count + 1)).encode()


def crc(data):
    return f"{zlib.crc32(data):08x}"


def interrupts(machine, name):
    return int(re.search(r": +(\d+)", machine.shell(f"grep ' {name}$' /proc/interrupts"))[1])


def complaints(machine):
    """Standard error, without the notice that a slow host rightly gets when there is no -icount."""
    return re.sub(r"[\w-]+: the host cannot keep up with .*\n", "", machine.stderr)


def signal(qmp, name):
    """The value of one line of `info device crc32`, such as a Verilog signal."""
    return re.search(rf"^ +{re.escape(name)} +(\S+)", qmp.monitor("info device crc32"), re.M)[1]


@pytest.mark.board("apf27")
def test_linux_drives_both_through_uio(start, examples):
    machine = start(*examples.guest, *examples.device("crc32"),
                    *examples.device("crc32", ",addr=0xd6001000,clock=5000000"),
                    *examples.device("upcase", ",addr=0xd6002000"), binary=examples.binary)
    machine.expect_prompt()
    assert machine.shell("cat /sys/class/uio/*/name").split() == ["crc32", "crc32-2", "upcase"]
    machine.shell("seq 2000 | crc32-uio >a & seq 3000 | crc32-uio /dev/uio1 >b; wait")
    assert machine.shell("cat a b").split() == [crc(numbers(2000)), crc(numbers(3000))]
    for name, count in ("crc32", 2000), ("crc32-2", 3000):
        blocks = len(numbers(count)) // BLOCK + 1
        assert blocks <= interrupts(machine, name) < 2 * blocks

    sram = 0xFFFF8000
    machine.shell(f"devmem {sram} 32 0x7b7a6160; devmem 0xd6002000 32 {sram}")
    machine.shell("devmem 0xd6002004 32 4; until devmem 0xd6002008 | grep 1; do :; done")
    assert machine.shell(f"devmem {sram}") == "0x7B5A4160"
    assert interrupts(machine, "upcase") == 1
    assert_no_oops(machine)
    assert complaints(machine) == ""


def stop_if_busy(qmp):
    qmp.execute("stop")
    if signal(qmp, "crc32.busy") == "1" and int(signal(qmp, "crc32.position")) > 0:
        return True
    qmp.execute("cont")
    return False


def test_linux_across_a_snapshot(start_with_qmp, examples, tmp_path):
    """Save while the guest waits for the device's interrupt, which must then arrive after loading.
    """
    device, snapshot = examples.device("crc32"), tmp_path / "busy.snap"
    machine, qmp = start_with_qmp(*examples.guest, *device, binary=examples.binary)
    machine.expect_prompt()
    machine.send("until read -t 0; do echo sum=$(seq 3000 | crc32-uio).; done\n")
    machine.expect(rf"sum={crc(numbers(3000))}\.")
    wait_until(lambda: stop_if_busy(qmp))
    assert qmp.monitor(f"savevm {snapshot}") == ""
    saved = qmp.monitor("info device crc32")
    qmp.execute("quit")

    machine, qmp = start_with_qmp("-loadvm", snapshot, "-S", *device, binary=examples.binary)
    assert qmp.monitor("info device crc32") == saved
    qmp.execute("cont")
    for _ in range(3):
        assert machine.expect(r"=(\w*)\.")[1].decode() == crc(numbers(3000))
    machine.send("\n")
    machine.expect_prompt()
    assert_no_oops(machine)
    assert complaints(machine) == ""


def seek(qmp, step):
    qmp.execute("replay-seek", icount=step)
    wait_until(lambda: qmp.event()[0] == "STOP")
    assert qmp.execute("query-replay")["icount"] == step
    return qmp.monitor("info device crc32")


def test_linux_replays_and_goes_backwards(start_with_qmp, examples, tmp_path):
    device, recording = examples.device("crc32"), tmp_path / "run.rr"
    machine, qmp = start_with_qmp(*examples.guest, *device, "-record", recording)
    machine.expect_prompt()
    machine.send("for n in $(seq 9999); do echo $n=$(seq 3000 | crc32-uio).; done\n")
    machine.expect(rf"1={crc(numbers(3000))}\.")
    wait_until(lambda: stop_if_busy(qmp))
    busy = qmp.execute("query-replay")["icount"]
    qmp.execute("cont")
    wait_until(lambda: qmp.execute("query-replay")["icount"] > busy + 10**6)
    qmp.execute("quit")
    assert (machine.wait(), machine.stderr) == (0, "")

    result = replay(recording, *device)
    assert (result.returncode, result.stdout) == (0, machine.output), result.stderr
    assert "crc32" in refusal("-replay", recording)

    _, qmp = start_with_qmp("-replay", recording, "-S", "-no-shutdown", *device)
    earlier, later = seek(qmp, busy), seek(qmp, busy + 10**6)
    assert earlier != later
    assert (seek(qmp, busy), seek(qmp, busy + 10**6)) == (earlier, later)


@pytest.mark.board("apf27")
def test_any_saved_bytes_are_harmless(start_with_qmp, driven, examples, tmp_path):
    devices = [*examples.device("crc32"), *examples.device("upcase", ",addr=0xd6001000")]
    machine, qmp = start_with_qmp("-kernel", driven("probe"), *devices)
    path, generator = tmp_path / "state.snap", random.Random(1)
    assert qmp.monitor(f"savevm {path}") == ""
    root = snapshots.read(path)

    def load(make_bytes):
        for name in "crc32", "upcase":
            fields = root["devices"][name]["fields"]
            for key, field in fields.items():
                data = bytes(len(field.data)) if key == "(timer)" else make_bytes(len(field.data))
                fields[key] = field._replace(data=data)
        assert qmp.monitor(f"loadvm {snapshots.write(path, root)}") == ""

    qmp.execute("stop")
    load(lambda size: b"\xff" * size)
    assert (signal(qmp, "crc32.position"), signal(qmp, "clk_i")) == (str(2**15 - 1), "1")
    qmp.execute("cont")
    for _ in range(20):
        load(lambda size: bytes(generator.choices([0, 0, 1, 0x80, 0xFF], k=size)))
        assert qmp.monitor("xp /4wx 0xd6000ff8").count("0x") == 4
    qmp.execute("quit")
    assert machine.wait() == 0


def test_lesson():
    shown = follow(ROOT / "docs/lessons/peripheral.md")
    assert not re.search("warning:|Oops", shown), shown


@pytest.mark.full
def test_commands_of_the_manual(demo_guest, tmp_path):
    section = (ROOT / "docs/plugins.md").read_text().split("\n## ")[1]
    (tmp_path / "page.md").write_text(section.replace("\\\n", ""))
    assert crc(b"123456789") in follow(tmp_path / "page.md")


def test_an_idle_design_sleeps(start_with_qmp, driven, examples):
    _, qmp = start_with_qmp("-kernel", driven("probe"), *examples.device("crc32"))
    wait_until(lambda: signal(qmp, "clock asleep") == "1")
    assert signal(qmp, "(timer)") == "off"
