"""Linux 6.12 drives the APF27's devices, and neither it nor the emulator prints a warning.

These tests run only on that kernel. Those in other files that carry also_on_linux_6_12() run on it
too. support/linux_6_12.py has the check for warnings.
"""

import random
import re
import shutil

import pytest

from support import guests
from support.building import run
from support.control import LinuxWithQmp, Peer, connect, server
from support.emulator import emu_arm
from support.linux_6_12 import RECIPE, TREES, complaints
from support.waiting import wait_until

pytestmark = [pytest.mark.full, pytest.mark.board("apf27")]

MAC = "02:11:22:33:44:55"


@pytest.fixture
def recipe():
    return RECIPE


@pytest.fixture(params=TREES)
def tree(request):
    return request.param


def test_a_warning_counts_as_a_complaint(guest):
    with emu_arm(*guest.arguments) as machine:
        machine.expect_prompt()
        machine.shell("echo '<5>a notice' >/dev/kmsg; echo '<4>a warning' >/dev/kmsg")
        wait_until(lambda: machine.shell("true") or complaints(machine))  # reads more console
        assert complaints(machine) == ["a warning"]


def test_boots_reboots_and_powers_off(start_with_qmp, guest):
    board = LinuxWithQmp(*start_with_qmp(*guest.arguments))
    assert board.shell("uname -r").startswith("6.12.")
    assert "Data cache writethrough" in board.shell("dmesg | grep -o 'Memory policy.*'")
    for command in ("reboot", "reboot -f"):
        board.shell("touch /tmp/old")
        board.reset_with(command)
        board.shell("test ! -e /tmp/old")
    guests.assert_linux_works(board.machine)


def test_typing_key_by_key(boot):
    machine = boot()
    for key in "echo the quick brown fox | tr a-z A-Z":
        machine.send(key)
        machine.expect(re.escape(key))
    machine.send("\n")
    machine.expect("THE QUICK BROWN FOX")
    machine.expect_prompt()


def test_the_other_uarts(boot, guest, tree, tmp_path):
    """These ports interrupt only after eight bytes, so single keys rely on the UART's aging timer.
    """
    arguments = ["-serial", "mon:stdio"]
    for port in range(1, 6):
        arguments += ["-serial", server(tmp_path / str(port))]
    if tree:  # the kernel's tree enables only the console
        copy = shutil.copyfile(guest.tree(tree), tmp_path / "uarts.dtb")
        for port in range(1, 6):
            node = run("fdtget", copy, "/aliases", f"serial{port}").strip()
            run("fdtput", "-ts", copy, node, "status", "okay")
        arguments += ["-dtb", copy]
    machine = boot(*arguments)

    for port in range(1, 6):
        peer = Peer(connect(tmp_path / str(port)))
        machine.shell(f"exec 3<>/dev/ttymxc{port}; stty raw -echo <&3; {{ cat <&3 >&3 & }}")
        for length in [1] * 10 + [7, 8, 9, 31, 32, 33, 3000]:
            data = random.Random(length).randbytes(length)
            peer.send(data)
            assert peer.read(length) == data
        machine.shell("kill $!; wait; exec 3>&-")
        peer.close()


def test_dma_from_memory_to_memory(boot):
    machine = boot()
    machine.shell("cd /sys/module/dmatest/parameters; echo 20 >iterations; echo >channel; "
                  "echo 1 >run; cat wait")
    results = machine.shell("dmesg | grep -o 'summary.*failures'").splitlines()
    assert results == ["summary 20 tests, 0 failures"] * 15  # the SD host holds one channel


def test_fuses(boot, tree):
    """The built-in trees have no node for the fuses, so with those the test reads the registers."""
    machine = boot("-nic", f"user,mac={MAC}")
    fuses = bytes.fromhex(machine.shell(
        "xxd -p /sys/bus/nvmem/devices/imx-iim*/nvmem" if tree else
        "for n in $(seq 0 63); do devmem $((0x10028800 + n / 32 * 1024 + n % 32 * 4)); done"
        " | cut -c 9-"))
    assert fuses[5:11][::-1].hex(":") == MAC
    assert fuses[32 + 8:32 + 10] == b"\1\1"  # the board's revision, and the second RAM chip
