"""What the tests of -profile and -explore share."""

import re
import subprocess
from collections import Counter
from pathlib import Path

from support.boards import BOARD, LOAD_ADDRESS
from support.emulator import Argument, emu_arm
from support.guests import CROSS

TICKS, FAULTS = 20, 7

# How many instructions each function of the board's driven/profiled.S runs, worked out from its
# source. For example, `sum` is called twice and skips two instructions in every fourth iteration.
EXPECTED = {
    "_start": 16,
    "start_timer": 15,
    "on_irq": 5 * TICKS,
    "sum": 2 * (2 + 6 * 100_000 - 2 * 25_000 + 1),
    "faults": 3 + 9 * FAULTS + 2,
    "on_data_abort": 2 * FAULTS,
    "on_undefined": FAULTS,
    "on_svc": 3 * FAULTS + 4,
    "on_prefetch_abort": 2 * FAULTS,
    "thumb_loop": 2 + 4 * 200 + 1,
    "thumb_leaf": 2 * 200,
    "flushes": 1 + 5 * 10 + 1,
    "rewrites": 1 + 4 * 30 + 1,
    "fills_the_cache": 1 + 2 * (25_000 + 2) + 1,
    "privileged code 0x00000000": TICKS + 4 * FAULTS + 1,  # the ROM's vectors
}


def build_profiled(folder: Path) -> Path:
    subprocess.run([f"{CROSS}gcc", "-nostdlib", "-static", BOARD.folder / "driven/profiled.S",
                    f"-Wl,-Ttext={LOAD_ADDRESS:#x},--build-id=none", "-o", folder / "profiled.elf"],
                   check=True)
    return folder / "profiled.elf"


def address_of(program: Path, name: str) -> int:
    found = re.search(rf"(\w+) \w {name}\n",
                      subprocess.check_output([f"{CROSS}nm", program], text=True))
    assert found
    return int(found[1], 16)


def run_to_end(*arguments: Argument) -> None:
    with emu_arm(*arguments) as machine:
        assert (machine.wait(), machine.stderr) == (0, "")


def counts_by_function(profile: Path) -> dict[str, int]:
    """Read a profile with Valgrind's callgrind_annotate, which also checks its format."""
    result = subprocess.run(["callgrind_annotate", "--threshold=100", "--show-percs=no", profile],
                            capture_output=True, text=True, check=True)
    assert result.stderr == ""
    counts = {name: int(count.replace(",", "")) for count, name in re.findall(
        r"^ *([\d,]+) +(?:\?\?\?:|(?=PROGRAM TOTALS))(.*)", result.stdout, re.MULTILINE)}
    assert counts.pop("PROGRAM TOTALS") == sum(counts.values())
    return counts


def counts_by_address(profile: Path) -> Counter[int]:
    counts: Counter[int] = Counter()
    for address, count in re.findall(r"^(0x\w+) (\d+)$", profile.read_text(), re.MULTILINE):
        counts[int(address, 16)] += int(count)
    return counts
