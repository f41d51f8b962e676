"""The guests that tests run: cached Linux systems, and bare-metal programs built on the spot."""

import functools
import hashlib
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Optional, Sequence

from support.boards import BARE_METAL, BOARD, LOAD_ADDRESS, RAM
from support.emulator import BUILD, ROOT, Argument, Emulator, emu_arm

CROSS = "arm-linux-gnueabi-"
RUNTIME = BARE_METAL / "runtime"
BARE_METAL_FLAGS = [
    f"-mcpu={BOARD.compiler_cpu}", "-marm", "-std=gnu11", "-O2", "-g", "-Wall", "-Wextra",
    "-Werror", "-ffreestanding", "-fno-pie", "-fno-strict-aliasing",
    "-fno-delete-null-pointer-checks", "--param=min-pagesize=0", "-ffunction-sections",
    "-fdata-sections", "-Wl,--gc-sections", "-nostdlib", "-static", "-no-pie",
    f"-I{RUNTIME}", f"-I{BOARD.folder}", f"-I{ROOT}/include",
    f"-Wl,--defsym=LOAD_ADDRESS={LOAD_ADDRESS:#x}",
    f"-Wl,-T,{RUNTIME}/link.ld,--build-id=none,-z,noexecstack,--no-warn-rwx-segments",
]
# The last line that a bare-metal program prints; see finish() in baremetal/runtime/runtime.c.
VERDICT = r"checks: (\d+) passed, (\d+) failed\r*\n"


@dataclass(frozen=True)
class LinuxGuest:
    folder: Path

    @property
    def kernel(self) -> Path:
        return self.folder / "zImage"

    @property
    def initrd(self) -> Path:
        return self.folder / "rootfs.cpio"

    @property
    def arguments(self) -> list[Argument]:
        return ["-kernel", self.kernel, "-initrd", self.initrd]

    def tree(self, name: str) -> Path:
        return self.folder / f"{name}.dtb"

    def tree_arguments(self, name: Optional[str]) -> list[Argument]:
        """None stands for the built-in tree."""
        return ["-dtb", self.tree(name)] if name else []


def linux_guest(recipe: str, folder: str, packages: Sequence[str] = ()) -> LinuxGuest:
    subprocess.run([ROOT / "examples/linux/build-guest.sh", recipe, BUILD / folder, *packages],
                   check=True)
    return LinuxGuest(BUILD / folder)


@functools.cache
def demo_linux(recipe: str) -> LinuxGuest:
    """The guest of the recipe "demo" or "demo-6.12", in the folder where the Makefile puts it."""
    return linux_guest(recipe, recipe.replace("demo", "guest"))


def extend_initrd(initrd: Path, folder: Path, result: Path) -> Path:
    """Copy an initrd and add a folder's files. Linux unpacks concatenated archives in turn."""
    names = "".join(f"{path.relative_to(folder)}\n" for path in sorted(folder.rglob("*")))
    archive = subprocess.check_output(
        ["cpio", "--create", "--format=newc", "--owner=0:0", "--quiet"], input=names.encode(),
        cwd=folder)
    result.write_bytes(initrd.read_bytes() + archive)
    return result


def assert_no_oops(machine: Emulator) -> None:
    # Remove the time stamps, or linux_6_12.py would take these lines for new kernel messages.
    log = machine.shell("dmesg | cut -d ']' -f 2-")
    assert not re.search("Oops|BUG:|WARNING:|Internal error|Unhandled fault", log), log


def assert_linux_works(machine: Emulator) -> None:
    """At the prompt, run programs whose results the host can work out, and power off."""
    lines = sorted((f"{n}\n" for n in range(1, 5001)), reverse=True)
    digest = hashlib.sha256("".join(lines).encode()).hexdigest()
    assert machine.shell("seq 5000 | sort -r | bzip2 | bzcat | gzip | zcat | sha256sum") == (
        f"{digest}  -")
    assert machine.shell("echo $((123456789012 * 1001 / 97))") == str(123456789012 * 1001 // 97)
    assert machine.shell("awk 'BEGIN { printf \"%.9f\", 2.5 / 7 }'") == f"{2.5 / 7:.9f}"
    assert machine.shell("sh -c 'trap \"echo caught\" USR1; kill -USR1 $$'") == "caught"
    assert_no_oops(machine)
    machine.send("poweroff -f\n")
    assert (machine.wait(), machine.stderr) == (0, "")


def build_bare_metal(sources: Sequence[Path], program: Path, flags: Sequence[str] = ()) -> Path:
    """Link C and assembly sources with the runtime into an ELF program."""
    runtime = [*sorted(BOARD.folder.glob("*.c")), *sorted(RUNTIME.glob("*.[cS]"))]
    result = subprocess.run(
        [f"{CROSS}gcc", *BARE_METAL_FLAGS, *flags, *runtime, *sources, "-lgcc", "-o", program],
        capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return program


def build_self_checking(source: Path, folder: Path) -> Path:
    """Build NAME.c, together with NAME.S if there is one."""
    sources = [source, *source.parent.glob(f"{source.stem}.S")]
    return build_bare_metal(sources, folder / "program.elf")


def assert_checks_passed(console: str) -> None:
    verdict = re.search(VERDICT, console)
    assert verdict and int(verdict[1]) > 0 and int(verdict[2]) == 0, console[-4000:]


def run_bare_metal(program: Path, *arguments: Argument) -> str:
    """Run a program to its end, require that its checks passed, and return its console."""
    with emu_arm("-kernel", program, *arguments) as machine:
        status = machine.wait()
        assert status == 0, f"status {status}\n{machine.text[-2000:]}\n{machine.stderr}"
        assert_checks_passed(machine.text)
        return machine.text


def raw_binary(program: Path) -> Path:
    """Put an ELF program's raw form beside it, with the suffix .bin, and return that path."""
    image = program.with_suffix(".bin")
    subprocess.run([f"{CROSS}objcopy", "-O", "binary", program, image], check=True)
    return image


def run_bare_metal_on_qemu(program: Path) -> str:
    """Run the same program on the QEMU board that is this board's oracle, and return its console.
    """
    address = LOAD_ADDRESS - RAM + BOARD.constant("ORACLE_SDRAM_BASE")
    image = raw_binary(program)
    with Emulator(["qemu-system-arm", "-M", BOARD.oracle, "-cpu", BOARD.cpu, "-m", "128",
                   "-display", "none", "-monitor", "none", "-serial", "stdio", "-nic", "none",
                   "-device", f"loader,file={image},addr={address:#x},cpu-num=0,force-raw=on",
                   ]) as machine:
        machine.expect(VERDICT)
        return machine.text
