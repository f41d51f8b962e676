"""Build the benchmark's programs and root file system under the build folder."""

import lzma
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Callable, Sequence

from support.emulator import BUILD, ROOT
from footprint import footprint_source
from support.guests import CROSS, LinuxGuest, extend_initrd, linux_guest
from support.units import MIB
from workloads import PACKAGES

SOURCE = Path(__file__).parent
OUTPUT = BUILD / "bench"
GUEST_FILES = OUTPUT / "armel/bench"
NATIVE_FILES = OUTPUT / "native"
LINUX_SOURCE = Path("/usr/src/linux-source-6.1.tar.xz")
TEXT_SIZE = 8 * MIB


def update(target: Path, source: Path, make: Callable[[Path], object]) -> None:
    """Call make(path) to rebuild an outdated target. An interrupted call leaves the old one intact.
    """
    if target.exists() and target.stat().st_mtime > source.stat().st_mtime:
        return
    print(f"Making {target}", file=sys.stderr)
    partial = OUTPUT / "partial"
    make(partial)
    partial.replace(target)


def write_text(path: Path) -> None:
    """Real text for the compressors: the archive starts with the kernel's documentation."""
    with lzma.open(LINUX_SOURCE) as archive:
        path.write_bytes(archive.read(TEXT_SIZE))


def compile_program(source: Path, flags: Sequence[str], arm_flags: Sequence[str] = ()) -> None:
    for folder, compiler in ((GUEST_FILES, [f"{CROSS}gcc", *arm_flags]), (NATIVE_FILES, ["gcc"])):
        update(folder / source.stem, source, lambda program: subprocess.run(
            [*compiler, *flags, f"-I{ROOT}/include", "-s", str(source), "-o", str(program)],
            check=True))


def build_files() -> None:
    for folder in (GUEST_FILES, NATIVE_FILES):
        shutil.copytree(SOURCE / "scripts", folder, dirs_exist_ok=True)
        update(folder / "text", LINUX_SOURCE, write_text)
    update(OUTPUT / "footprint.c", SOURCE / "footprint.py",
           lambda path: path.write_text(footprint_source()))
    compile_program(OUTPUT / "footprint.c", ["-O1"])
    compile_program(SOURCE / "programs/credit-entropy.c", ["-O2"])
    compile_program(SOURCE / "programs/loop.c", ["-O0"])
    compile_program(SOURCE / "programs/system.c", ["-O2"])
    compile_program(SOURCE / "programs/thumb.c", ["-O2"], ["-mthumb"])


def build_initrd() -> Path:
    """Debian's programs, and our own files in /bench."""
    build_files()
    debian = linux_guest("lean", "bench/debian", PACKAGES)
    return extend_initrd(debian.initrd, GUEST_FILES.parent, OUTPUT / "rootfs.cpio")


def guest_for(kernel: str) -> LinuxGuest:
    return linux_guest(kernel, f"guest-{kernel}")
