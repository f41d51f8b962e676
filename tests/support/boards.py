"""The boards that tests run on. EMU_ARM_BOARD chooses one, which the tests know as BOARD.

To add a board, give it an entry in BOARDS and a folder in tests/baremetal/boards/. A test that
holds for one board only carries `pytest.mark.board(NAME)`, and is not selected for the others.
"""

import os
import re
from dataclasses import dataclass
from pathlib import Path

BARE_METAL = Path(__file__).resolve().parents[1] / "baremetal"


@dataclass(frozen=True)
class Board:
    name: str  # the argument of -M
    cpu: str  # the argument of -cpu
    compiler_cpu: str  # the argument of GCC's -mcpu
    compatible: str  # the SoC's name in device trees, by which the loader recognises its kernels
    console: str  # Linux's name for the first serial port
    serial_ports: int
    oracle: str  # the QEMU board that runs the same bare-metal programs

    @property
    def folder(self) -> Path:
        """The folder with board.h, the board's support code, and its own bare-metal programs."""
        return BARE_METAL / "boards" / self.name

    def constant(self, name: str) -> int:
        """A value from board.h, so that guest code and Python share one definition of it."""
        header = self.folder / "board.h"
        found = re.search(rf"^#define {name} +(0x\w+)", header.read_text(), re.MULTILINE)
        assert found, f"{header} does not define {name}"
        return int(found[1], 16)


# The first is the board that emu-arm uses without -M.
BOARDS = [
    Board("apf27", cpu="arm926", compiler_cpu="arm926ej-s", compatible="fsl,imx27",
          console="ttymxc0", serial_ports=6, oracle="imx25-pdk"),
]
DEFAULT_BOARD = BOARDS[0]
BOARD = {board.name: board for board in BOARDS}[os.environ.get("EMU_ARM_BOARD", DEFAULT_BOARD.name)]

RAM = BOARD.constant("SDRAM_BASE")
LOAD_ADDRESS = BOARD.constant("LOAD_ADDRESS")
NO_DEVICE_ADDRESS = BOARD.constant("NO_DEVICE_ADDRESS")
CONSOLE_UART = BOARD.constant("CONSOLE_UART")

# For the kernel's command line.
CONSOLE = f"console={BOARD.console}"
