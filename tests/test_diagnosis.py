"""A silent guest explains itself, once, and a healthy one is not accused."""

import subprocess

import pytest

import images
from control import wait_until
from debugging import assemble
from guests import CROSS

HALT = b"\xfe\xff\xff\xea"
GOOD_LINUX = images.zimage(HALT)


@pytest.fixture
def verdict(start, tmp_path):
    """What is said of a kernel that halts."""
    def run(kernel, *arguments):
        (tmp_path / "kernel").write_bytes(kernel)
        machine = start("-kernel", tmp_path / "kernel", *arguments)
        assert machine.wait() == 0
        assert machine.stderr.count("\n") <= 1, machine.stderr
        return machine.stderr
    return run


def raw(folder, source, architecture="armv5te"):
    program = assemble(folder, source, architecture)
    subprocess.run([f"{CROSS}objcopy", "-O", "binary", program], check=True)
    return program.read_bytes()


def unsearchable_zimage(code):
    """As if it were compressed with something other than gzip."""
    return images.zimage(code).replace(b"\x1f\x8b\x08", b"LZO")


@pytest.mark.parametrize("strings, cause", [
    (b"ARMv7 Processor\0ARMv6-compatible processor", "built for ARMv7"),
    (b"ARMv6-compatible processor\0fsl,imx27\0", "built for ARMv6"),
    (b"ARM926EJ-S\0fsl,imx27-uart\0Armadeus APF27 module", "no i.MX27 support")])
def test_kernel_for_something_else(verdict, strings, cause):
    assert cause in verdict(images.zimage(HALT, images.LINUX_BANNER + strings))


def test_a_vendor_kernel_is_accepted(verdict):
    kernel = images.zimage(HALT, images.LINUX_BANNER + b"Armadeus APF27\0")
    assert verdict(kernel, "-append", "console=ttySMX0,115200") == ""


def test_armv7_decompressor(verdict, tmp_path):
    message = verdict(unsearchable_zimage(raw(tmp_path, "nop; movw r0, #1", "armv7-a")))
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
def test_wrong_console(verdict, line, cause):
    assert cause in verdict(GOOD_LINUX, "-append", line)


@pytest.mark.parametrize("line", ["console=ttymxc0,115200 console=tty0", "quiet", "console=null",
                                  "netconsole=x", "console=ttymxc1"])
def test_right_console(verdict, line):
    assert verdict(GOOD_LINUX, "-append", line, "-serial", "null", "-serial", "stdio") == ""


def test_trees(verdict, demo_guest):
    message = verdict(GOOD_LINUX, "-dtb", demo_guest.tree("versatile-pb"))
    assert "versatile-pb.dtb is for another board (ARM Versatile PB)" in message
    assert "appended to" in verdict(GOOD_LINUX + demo_guest.tree("imx25-pdk").read_bytes())
    own = ["-dtb", demo_guest.tree("imx27-apf27")]
    assert verdict(GOOD_LINUX, *own) == ""
    assert "add console=ttymxc0" in verdict(GOOD_LINUX, *own, "-append", "quiet")


def with_handler(folder, handler, rest):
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


def test_fault_without_a_handler(verdict, tmp_path):
    message = verdict(raw(tmp_path, "mov r0, #0x40000000; bx r0"))
    assert "does not handle; the first fault: Prefetch Abort at PC 0x40000000" in message
