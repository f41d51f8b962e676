"""A seeded batch of cases, packed with driver.c into one bare-metal program."""

import random
import struct
import subprocess
from pathlib import Path

from cases import Case, generate_case
from support.guests import CROSS, build_bare_metal
from scope import Flavour

FOLDER = Path(__file__).parent
CODE_ADDRESS = 0x60000000
PAGE = 4096
NO_CASE = 0xFFFFFFFF


class Batch:
    def __init__(self, seed: int, count: int, flavour: Flavour) -> None:
        self.flavour = flavour
        self.seed = seed
        self.cases: list[Case] = []
        rng = random.Random(seed)
        # Literal loads reach up to a page either way, so the code has a margin at both ends.
        self.code = bytearray(rng.randbytes(2 * PAGE))
        for _ in range(count):
            if rng.random() < 0.15:
                self.code += rng.randbytes((-len(self.code) - 4 * rng.randint(1, 12)) % PAGE)
            self.cases.append(generate_case(rng, CODE_ADDRESS + len(self.code), flavour))
            self.code += self.cases[-1].code.data
        self.code += rng.randbytes(2 * PAGE + -len(self.code) % (2 * PAGE))

    @property
    def instructions(self) -> int:
        return sum(case.code.instructions for case in self.cases)

    def build(self, folder: Path, traced_case: int = NO_CASE) -> Path:
        """Build the program, which prints a digest (a hash) for each case.

        For `traced_case` it also prints every value that goes into the digest.
        """
        # Swapping each pair of pages means that virtual neighbours are not physical ones.
        pages = [self.code[start:start + PAGE] for start in range(0, len(self.code), PAGE)]
        (folder / "code.bin").write_bytes(b"".join(pages[i ^ 1] for i in range(len(pages))))
        table = struct.pack("<4I", len(pages), traced_case, self.flavour is Flavour.HOT,
                            len(self.cases))
        for case in self.cases:
            table += struct.pack("<4I", case.code.origin, case.cpsr, case.anchor, case.seed)
        (folder / "cases.bin").write_bytes(table)
        return build_bare_metal([FOLDER / "driver.c", FOLDER / "driver.S"], folder / "batch.elf",
                                [f"-Wa,-I{folder}"])

    def disassemble(self, index: int, folder: Path) -> str:
        code = self.cases[index].code
        (folder / "case.bin").write_bytes(code.data)
        ends = [address for address, _ in code.states[1:]] + [code.here]
        lines = []
        for (start, thumb), end in zip(code.states, ends):
            listing = subprocess.run(
                [f"{CROSS}objdump", "-D", "-z", "-b", "binary", "-m", "armv5te",
                 "-M", "reg-names-std,force-thumb" if thumb else "reg-names-std",
                 f"--adjust-vma={code.origin}", f"--start-address={start}",
                 f"--stop-address={end}", str(folder / "case.bin")],
                capture_output=True, text=True, check=True).stdout
            lines += [line for line in listing.splitlines() if ":\t" in line]
        return "\n".join(lines)
