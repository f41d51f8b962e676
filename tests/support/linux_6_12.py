"""Repeat tests of the demo guest on Linux 6.12, where any warning fails them.

The runs use the APF27Dev baseboard, once with the built-in device tree and once with the kernel's.
"""

import contextlib
import re
import signal
from typing import Any, Iterator, Optional, Sequence

import pytest

from support.emulator import Argument, Emulator, emu_arm
from support.guests import demo_linux

RECIPE = "demo-6.12"
TREES = (None, "imx27-apf27dev")  # None stands for the built-in tree

# This kernel's console shows only warnings and worse.
KERNEL_MESSAGE = re.compile(r"\[ *\d+\.\d{6}\] (.*)")

# Warnings that this kernel prints on a real board too.
EXPECTED = re.compile("|".join([
    r"gpio gpiochip\d: Static allocation of GPIO base is deprecated",
    r"(imx-fb|at24) \S+: supply (lcd|vcc) not found, using dummy regulator",
    r"Bad block table not found for chip 0",  # on a blank chip
    r"Bad eraseblock (67|1000) ",  # those that the UBIFS test has made bad
    r"Kernel memory protection not selected",
    r"mmc0: host does not support reading read-only switch",
    r"reboot: (Restarting system|Power off not available: System halted instead)",
]))


def complaints(machine: Emulator) -> list[str]:
    """The kernel's unexpected warnings so far."""
    return [line for line in KERNEL_MESSAGE.findall(machine.text) if not EXPECTED.match(line)]


@contextlib.contextmanager
def checked_emu_arm(tree: Optional[str], *arguments: Argument,
                    **options: Any) -> Iterator[Emulator]:
    """Like emu_arm(), but in the end neither the kernel nor the emulator may have warned."""
    with emu_arm("-M", "apf27dev", *demo_linux(RECIPE).tree_arguments(tree),
                 "-d", "guest_errors,unimp", *arguments, **options) as machine:
        yield machine
        assert complaints(machine) == []
        assert machine.process.poll() == -signal.SIGKILL or machine.stderr == ""


def also_on_linux_6_12(trees: Sequence[Optional[str]] = TREES,
                       demo_trees: Sequence[Optional[str]] = (None,),
                       full_demo_trees: Sequence[str] = ()) -> pytest.MarkDecorator:
    """A decorator that sets the fixtures `recipe` and `tree`, and through them `guest` and `start`.

    The test runs on the demo guest with each of `demo_trees`. `make check-full` adds the demo
    guest with each of `full_demo_trees`, and Linux 6.12 with each of `trees`.
    """
    def runs(recipe: str, names: Sequence[Optional[str]], *marks: pytest.MarkDecorator) -> Any:
        return [pytest.param(recipe, name, id=f"{recipe}-{name or 'built-in'}", marks=marks)
                for name in names]
    return pytest.mark.parametrize("recipe, tree", [
        *runs("demo", demo_trees), *runs("demo", full_demo_trees, pytest.mark.full),
        *runs(RECIPE, trees, pytest.mark.full, pytest.mark.board("apf27"))])
