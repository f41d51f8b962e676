"""Linux 6.12 drives every device, and neither it nor the emulator has a complaint.

Most tests are those of the demo guest. The fixtures here replace the kernel, try the built-in tree
and 6.12's own, and check the logs of every machine that a test has started.
"""

import random
import re
import shutil
import signal

import pytest

import test_board
import test_display
import test_linux
import test_network
import test_paste
import test_storage
from support import guests
from support.building import run
from support.control import Peer, connect, server
from support.emulator import emu_arm

pytestmark = pytest.mark.full

# This kernel's console shows only warnings and worse.
KERNEL_MESSAGE = re.compile(r"\[ *\d+\.\d{6}\] (.*)")

# What it says on a real board too.
EXPECTED = re.compile("|".join([
    r"gpio gpiochip\d: Static allocation of GPIO base is deprecated",
    r"(imx-fb|at24) \S+: supply (lcd|vcc) not found, using dummy regulator",
    r"Bad block table not found for chip 0",  # on a blank chip
    r"Bad eraseblock (67|1000) ",  # those that the UBIFS test has made bad
    r"Kernel memory protection not selected",
    r"mmc0: host does not support reading read-only switch",
    r"reboot: (Restarting system|Power off not available: System halted instead)",
]))


def complaints(machine):
    return [line for line in KERNEL_MESSAGE.findall(machine.text) if not EXPECTED.match(line)]


@pytest.fixture(scope="module")
def demo_guest():
    return guests.linux_guest("demo-6.12", "guest-6.12")


@pytest.fixture(params=[None, "imx27-apf27dev"])
def tree(request):
    return request.param


@pytest.fixture
def start(start, demo_guest, tree):
    machines = []

    def start_watched(*arguments, **options):
        machines.append(start("-M", "apf27dev", *demo_guest.tree_arguments(tree),
                              "-d", "guest_errors,unimp", *arguments, **options))
        return machines[-1]
    yield start_watched
    for machine in machines:
        assert complaints(machine) == []
        assert machine.process.poll() == -signal.SIGKILL or machine.stderr == ""


@pytest.fixture
def online(start_with_qmp, demo_guest, folder):
    nic = f"user,id=lan,mac={test_network.MAC},hostfwd=tcp::0-:5000,tftp={folder}"
    machine, qmp = start_with_qmp(*demo_guest.arguments, "-nic", nic)
    machine.expect_prompt()
    machine.shell(f"{test_network.LINK_UP}; udhcpc -n -q -i eth0")
    return machine, qmp


def reuse(module, *names):
    """Make another file's tests and fixtures this file's too."""
    globals().update({name: getattr(module, name) for name in names})


reuse(test_board, "baseboard", "test_button_and_led", "test_adc_and_dac", "test_hwclock",
      "test_eeprom_outlives_a_watchdog_reset", "test_pwm_and_alarm")
reuse(test_display, "expected_rgb", "with_picture", "test_picture_equals_screendump")
reuse(test_linux, "test_keeps_time_within_one_percent")
reuse(test_network, "folder", "web_port", "test_dhcp", "test_ten_megabytes_each_way", "test_tftp",
      "test_unplugging_the_cable")
reuse(test_paste, "test_input_piped_before_boot_reaches_the_shell",
      "test_megabyte_of_text_arrives_whole_with_echo_on")
reuse(test_storage, "boot_root", "card", "nand", "root_folder",
      "test_root_on_ext4_survives_a_kill_and_is_clean", "test_cards_of_any_size_come_and_go",
      "test_root_on_ubifs_is_kept_across_runs", "test_nand_partitions_and_ecc_counts")


def test_a_warning_counts_as_a_complaint(demo_guest):
    with emu_arm(*demo_guest.arguments) as machine:
        machine.expect_prompt()
        machine.shell("echo '<5>a notice' >/dev/kmsg; echo '<4>a warning' >/dev/kmsg; sleep 1")
        assert complaints(machine) == ["a warning"]


def test_boots_reboots_and_powers_off(start_with_qmp, demo_guest):
    board = test_board.Board(*start_with_qmp(*demo_guest.arguments))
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


def test_megabyte_of_binary_arrives_whole(boot):
    test_paste.test_megabyte_of_binary_arrives_whole(boot, "x86_64")


def test_the_other_uarts(boot, demo_guest, tree, tmp_path):
    """Unlike the console they interrupt after eight bytes, so single keys need the aging timer."""
    arguments = ["-serial", "mon:stdio"]
    for port in range(1, 6):
        arguments += ["-serial", server(tmp_path / str(port))]
    if tree:  # it enables only the console
        copy = shutil.copyfile(demo_guest.tree(tree), tmp_path / "uarts.dtb")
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


@pytest.mark.parametrize("tree", [None])  # the kernel's own gives no spare pin to GPIO
def test_pins(baseboard):
    test_board.test_pins(baseboard)


def test_dma_from_memory_to_memory(boot):
    machine = boot()
    machine.shell("cd /sys/module/dmatest/parameters; echo 20 >iterations; echo >channel; "
                  "echo 1 >run; cat wait")
    results = machine.shell("dmesg | grep -o 'summary.*failures'").splitlines()
    assert results == ["summary 20 tests, 0 failures"] * 15  # the SD host holds one channel


def test_fuses(boot, tree):
    """The built-in trees have no node for them, so there no driver reads them."""
    machine = boot("-nic", f"user,mac={test_network.MAC}")
    fuses = bytes.fromhex(machine.shell(
        "xxd -p /sys/bus/nvmem/devices/imx-iim*/nvmem" if tree else
        "for n in $(seq 0 63); do devmem $((0x10028800 + n / 32 * 1024 + n % 32 * 4)); done"
        " | cut -c 9-"))
    assert fuses[5:11][::-1].hex(":") == test_network.MAC
    assert fuses[32 + 8:32 + 10] == b"\1\1"  # the board's revision, and the second RAM chip
