"""When a guest cannot work, emu-arm prints one line that says why. For a healthy guest it is
silent.
"""


import pytest

from support import images
from support.debugging import CRASH, assemble
from support.emulator import COMMAND, Emulator
from support.guests import raw_binary
from support.units import MIB
from support.waiting import wait_until

# The messages describe the APF27.
pytestmark = pytest.mark.board("apf27")

HALT = b"\xfe\xff\xff\xea"  # the instruction `b .`
GOOD_LINUX = images.zimage(HALT)


@pytest.fixture
def diagnose(start, tmp_path):
    """diagnose(kernel, *arguments) runs a kernel, given as bytes, and returns emu-arm's stderr."""
    def run(kernel, *arguments, status=0):
        (tmp_path / "kernel").write_bytes(kernel)
        machine = start("-kernel", tmp_path / "kernel", *arguments)
        assert machine.wait() == status
        assert machine.stderr.count("\n") <= 1, machine.stderr
        return machine.stderr
    return run


def raw(folder, source, architecture="armv5te"):
    """Assemble a program, and return it as a raw binary."""
    return raw_binary(assemble(folder, source, architecture)).read_bytes()


def unsearchable_zimage(code):
    """A zImage that does not look gzip-compressed, so that the loader cannot search its contents.
    """
    return images.zimage(code).replace(b"\x1f\x8b\x08", b"LZO")


@pytest.mark.parametrize("strings, cause", [
    (b"ARMv7 Processor\0ARMv6-compatible processor", "built for ARMv7"),
    (b"ARMv6-compatible processor\0fsl,imx27\0", "built for ARMv6"),
    (b"ARM926EJ-S\0fsl,imx27-uart\0Armadeus APF27 module", "no i.MX27 support")])
def test_kernel_for_something_else(diagnose, strings, cause):
    assert cause in diagnose(images.zimage(HALT, images.LINUX_BANNER + strings))


def test_a_vendor_kernel_is_accepted(diagnose):
    kernel = images.zimage(HALT, images.LINUX_BANNER + b"Armadeus APF27\0")
    assert diagnose(kernel, "-append", "console=ttySMX0,115200") == ""


def test_armv7_decompressor(diagnose, tmp_path):
    message = diagnose(unsearchable_zimage(raw(tmp_path, "nop; movw r0, #1", "armv7-a")),
                       status=CRASH)
    assert "Undefined Instruction at PC 0xa0" in message and "kernel built for ARMv6 or" in message


@pytest.mark.parametrize("ending", ["b .", "2: nop; b 2b", "udf"])
def test_kernel_that_is_judged_once_unpacked(start, tmp_path, ending):
    code = raw(tmp_path, f"""adr r0, 1f; ldm r0, {{r1-r4}}; eor r1, r1, #0x20; mov r0, #0xa0000000
                             add r0, r0, #0x8000; stm r0, {{r1-r4}}; {ending}
                             1: .ascii "linux version 6." """)
    (tmp_path / "kernel").write_bytes(unsearchable_zimage(code))
    machine = start("-kernel", tmp_path / "kernel")
    wait_until(lambda: machine.stderr or machine.process.poll() is not None)
    assert "no i.MX27 support" in machine.stderr


@pytest.mark.parametrize("line, cause", [
    ("console=ttyAMA0,115200", "console=ttyAMA0 names no UART"), ("console=ttymxc6", "no UART"),
    ("console=ttySMX0", "no UART"), ("console=tty0", "no UART"),
    ("console=ttyS0 -- console=ttymxc0", "no UART"), ("console=ttymxc2", "give 3 -serial")])
def test_wrong_console(diagnose, line, cause):
    assert cause in diagnose(GOOD_LINUX, "-append", line)


@pytest.mark.parametrize("line", ["console=ttymxc0,115200 console=tty0", "quiet", "console=null",
                                  "netconsole=x", "console=ttymxc1"])
def test_right_console(diagnose, line):
    assert diagnose(GOOD_LINUX, "-append", line, "-serial", "null", "-serial", "stdio") == ""


def test_trees(diagnose, demo_guest):
    message = diagnose(GOOD_LINUX, "-dtb", demo_guest.tree("versatile-pb"))
    assert "versatile-pb.dtb is for another board (ARM Versatile PB)" in message
    assert "appended to" in diagnose(GOOD_LINUX + demo_guest.tree("imx25-pdk").read_bytes())
    own = ["-dtb", demo_guest.tree("imx27-apf27")]
    assert diagnose(GOOD_LINUX, *own) == ""
    assert "add console=ttymxc0" in diagnose(GOOD_LINUX, *own, "-append", "quiet")


def with_handler(folder, handler, rest):
    """A program that installs `handler` for both kinds of abort, and then runs `rest`.

    r1 holds an address with no device.
    """
    return assemble(folder, f"""adr r0, 1f; ldr r1, =0xfffffef8; str r0, [r1]; str r0, [r1, #4]
                                mov r1, #0x40000000; b culprit; 1: {handler}; culprit: {rest}""")


@pytest.mark.parametrize("handler", ["subs pc, lr, #8", "ldr r0, [r1, #64]", "mov pc, r1"])
def test_abort_loop_names_the_first_fault(start_with_qmp, tmp_path, handler, backend):
    program = with_handler(tmp_path, handler, "str r0, [r1, #8]")
    machine, qmp = start_with_qmp("-kernel", program, *backend)
    wait_until(lambda: machine.stderr)
    assert qmp.execute("query-status")["running"]
    qmp.execute("quit")
    assert machine.wait() == 0 and machine.stderr.count("\n") == 1
    assert ("endless abort loop; the first fault: Data Abort at PC 0xa000801c <culprit>, "
            "address 0x40000008 (external abort)") in machine.stderr


def test_many_handled_faults_are_no_loop(start, tmp_path):
    program = with_handler(tmp_path, "subs pc, lr, #4",
                           "mov r2, #0x40000; 2: ldr r0, [r1]; subs r2, r2, #1; bne 2b; b .")
    machine = start("-kernel", program)
    assert (machine.wait(), machine.stderr) == (0, "")


def test_fault_without_a_handler(diagnose, tmp_path):
    message = diagnose(raw(tmp_path, "mov r0, #0x40000000; bx r0"), status=CRASH)
    assert "does not handle; the first fault: Prefetch Abort at PC 0x40000000" in message


@pytest.mark.parametrize("display", [["-display", "none"], ["-M", "apf27dev", "-display", "none"],
                                     []])
def test_no_console_and_no_window(demo_guest, tmp_path, display):
    (tmp_path / "kernel").write_bytes(GOOD_LINUX)
    with Emulator([*COMMAND, "-kernel", tmp_path / "kernel", "-dtb", demo_guest.tree("imx27-apf27"),
                   "-append", "quiet", *display]) as machine:
        assert machine.wait() == 0 and "add console=ttymxc0" in machine.stderr


@pytest.mark.parametrize("ram, line, end", [
    ("128", "mem=256M", "0xa4000000"), ("128", "mem=128m", "0xa4000000"),
    ("256", 'mem="0x8001000"', "0xa8000000"), ("512", "mem=1G", "0xc0000000"),
    ("128", "mem=64M mem=128M@0xb0000000", "0xb4000000"), ("128", "mem=4M@0", "0x00000000")])
def test_mem_past_a_bank(diagnose, ram, line, end):
    message = diagnose(GOOD_LINUX, "-m", ram, "-append", line)
    assert f"reaches {end}, where the board has no RAM" in message


@pytest.mark.parametrize("ram, line", [
    ("128", "mem=64M mem=65536K@0xb0000000"), ("512", "mem=512M"), ("128", "-- mem=1G"),
    ("128", 'hugemem=1G note="not mem=1G"')])
def test_mem_within_the_banks(diagnose, ram, line):
    assert diagnose(GOOD_LINUX, "-m", ram, "-append", line) == ""


def test_a_card_needs_a_slot_in_the_tree(diagnose, demo_guest, tmp_path):
    (tmp_path / "card").write_bytes(bytes(MIB))
    card = ["-sd", tmp_path / "card"]
    assert "has no SD slot" in diagnose(GOOD_LINUX, *card, "-dtb", demo_guest.tree("imx27-apf27"))
    assert diagnose(GOOD_LINUX, *card, "-dtb", demo_guest.tree("imx27-apf27dev")) == ""
    assert diagnose(GOOD_LINUX, *card) == ""


def test_output_on_a_uart_with_no_cable(diagnose, tmp_path):
    program = raw(tmp_path, """ldr r0, =0x1000c000; mov r1, #1; str r1, [r0, #0x80]; mov r1, #5
                               str r1, [r0, #0x84]; str r1, [r0, #0x40]; str r1, [r0, #0x40]
                               b .""")
    assert "UART3, to which nothing is connected; give 3 -serial" in diagnose(program)
    for third in ("null", "none"):
        assert diagnose(program, "-serial", "null", "-serial", "null", "-serial", third) == ""


ANOTHER_LOST_STORE = "mov r0, #0xa5000000; str r0, [r0, #12]"


@pytest.mark.parametrize("source, address", [
    ("mov sp, #0xa8000000; culprit: push {r0-r3}", "0xa7fffff0"),
    ("mov r0, #0xa4000000; culprit: str r0, [r0]; ldr r1, [r0]", "0xa4000000"),
    ("ldr r0, =0xb4000124; ldr r1, [r0]; culprit: strb r1, [r0]", "0xb4000124")])
def test_a_store_into_the_hole_after_a_chip(start, tmp_path, source, address, backend):
    machine = start("-kernel", assemble(tmp_path, f"{source}; {ANOTHER_LOST_STORE}; b ."), *backend)
    assert machine.wait() == 0 and machine.stderr.count("\n") == 1
    assert f"store to {address} at PC " in machine.stderr and "<culprit> is lost" in machine.stderr
    assert "0xa0000000 to 0xa3ffffff and 0xb0000000 to 0xb3ffffff" in machine.stderr


def test_what_boot_loaders_do_in_an_empty_bank_is_no_mistake(diagnose, tmp_path):
    """Boot loaders write the SDRAM chip's mode word, and then find its size by trying powers of
    two.
    """
    program = raw(tmp_path, """ldr r0, =0xd8001008; mov r1, #0xb0000000; str r1, [r0]
                               strb r1, [r1, #0x33]; mov r2, #0x80000000; str r2, [r0]
                               mov r2, #0x8000000
                               1: ldr r3, [r1, r2]; str r2, [r1, r2]; lsr r2, #1; cmp r2, #2; bne 1b
                               str r3, [r1]; str r3, [r1, #4]; b .""")
    assert diagnose(program, "-m", "64") == ""
