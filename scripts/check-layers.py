#!/usr/bin/python3
"""Check that the source keeps to its layers, as docs/architecture.md describes them.

Usage: check-layers.py [ROOT]. Prints a line for each violation, and fails if there is any.
"""

import os
import re
import sys
from pathlib import Path
from typing import Iterator, Optional

# The layers, lowest first. A file may include headers from its own layer and from lower ones. Each
# name stands for a folder or top-level file, together with its headers under include/.
LAYERS = (
    ("util",),
    ("exec", "qemu-timer"),
    ("tcg", "translate-all"),
    ("target-arm", "cpu-exec", "cpus", "cpus-ops"),
    ("host",),
    ("hw", "emu-arm-plugin"),
    ("machine",),
    ("state",),
    ("debug",),
    ("main",),
)
LEVELS = {name: level for level, names in enumerate(LAYERS) for name in names}

# Headers with a narrower audience than their layer. Each prefix of a header's path maps to the
# prefixes of the files that may include it.
PRIVATE_HEADERS = {
    "hw/boards/": ("hw/boards/", "hw/board-types"),
    "hw/soc/": ("hw/boards/", "hw/soc/"),
    "hw/core/board-builder": ("hw/",),
    "target-arm/cpu-state.h": ("target-arm/", "cpu-exec", "cpus"),
    "cpu-exec.h": ("cpu-exec", "cpus"),
}

# Names that may appear only in hw/: chips, their makers, and Linux's names for them. chip_pattern()
# adds the names of the folders in hw/boards/ and hw/soc/.
CHIP_NAMES = ("imx", r"i\.mx", "mx27", "mxc", "aitc", "sdhc[0-9]", "lcdc", "cspi", "fsl,", "apf27",
              "armadeus", "freescale", "lan8700", "ds1374", "max1027", "max5821", "24c02")

SOURCE_SUFFIXES = (".c", ".h", ".cpp", ".js", ".html")
NOT_SOURCE = ("tests", "examples", "docs", "scripts")
INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')


def source_name(path: Path) -> str:
    """A header under include/ belongs to the source folder of the same name."""
    return path.as_posix().removeprefix("include/")


def level_of(name: str) -> Optional[int]:
    return LEVELS.get(re.split(r"[/.]", name)[0])


def source_files(root: Path) -> Iterator[Path]:
    for top in sorted(root.iterdir()):
        is_build_folder = top.name.startswith("build") or (top / "config.mk").exists()
        if top.name not in NOT_SOURCE and not top.name.startswith(".") and not is_build_folder:
            found = sorted(top.rglob("*")) if top.is_dir() else [top]
            yield from (path.relative_to(root) for path in found if path.suffix in SOURCE_SUFFIXES)


def resolve_include(root: Path, path: Path, written: str) -> Optional[str]:
    """The project's file that an #include names, or None for a library's or a generated one."""
    for folder in (path.parent, Path("include")):
        header = Path(os.path.normpath(folder / written))
        if (root / header).is_file():
            return source_name(header)
    return None


def check_include(name: str, header: str) -> Iterator[str]:
    own, other = level_of(name), level_of(header)
    if own is not None and (other is None or other > own):
        yield f"includes {header}, which is not in its layer or a lower one"
    for private, users in PRIVATE_HEADERS.items():
        if header.startswith(private) and not name.startswith(users):
            yield f"includes {header}, which is only for {', '.join(users)}"


def chip_pattern(root: Path) -> re.Pattern[str]:
    folders = [re.escape(folder.name) for kind in ("boards", "soc")
               for folder in root.glob(f"hw/{kind}/*/")]
    return re.compile("|".join([*CHIP_NAMES, *folders]), re.IGNORECASE)


def check_names(name: str, line: str, chips: re.Pattern[str]) -> Iterator[str]:
    if not name.startswith("hw/") and (chip := chips.search(line)):
        yield f"names '{chip[0]}'; outside hw/, ask the board's description"
    if not name.startswith(("hw/", "target-arm/")) and re.search("arm926", line, re.IGNORECASE):
        yield "names a CPU model; outside hw/ and target-arm/, ask the CPU"
    if not name.startswith(("hw/", "tcg/x86_64/", "tcg/backends.")) and "x86" in line.lower():
        yield "names a host; outside its folder, ask the table of back ends"


def check_place(root: Path, path: Path) -> Iterator[str]:
    name = source_name(path)
    if level_of(name) is None:
        yield "is in no layer; move it into one"
    elif not (root / name).parent.is_dir():
        yield "is in a folder of include/ that the source does not have"


def violations(root: Path) -> Iterator[str]:
    chips = chip_pattern(root)
    for path in source_files(root):
        name = source_name(path)
        yield from (f"{path}: {problem}" for problem in check_place(root, path))
        for number, line in enumerate((root / path).read_text().splitlines(), start=1):
            problems = list(check_names(name, line, chips))
            include = INCLUDE.match(line)
            if include and (header := resolve_include(root, path, include[1])):
                problems += check_include(name, header)
            yield from (f"{path}:{number}: {problem}" for problem in problems)


def main() -> int:
    root = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parent.parent
    found = list(violations(root))
    for violation in found:
        print(violation)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
