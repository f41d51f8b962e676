"""The state of the random code generator: Scope, and the Code buffer that it writes to.

The generator builds a sequence out of fragments. A fragment is a function that takes a Scope,
always called `s`, and emits a few instructions. It may call require() to give up; its code is then
removed, and another fragment is chosen.
"""

import random
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Callable, Iterable, Optional, Sequence

SP, LR, PC = 13, 14, 15
EQ, NE, LS, GT, AL = 0, 1, 9, 12, 14
USR, FIQ, IRQ, SYS = 0x10, 0x11, 0x12, 0x1F
MASK32 = 0xFFFFFFFF

# The data addresses, as driver.c maps them. Each case reserves one register, its anchor, which
# holds one of the ANCHORS. These are page boundaries around which every access succeeds, possibly
# after a fault that maps the page. FAULTY bytes above each is a boundary where some accesses abort;
# the driver then skips them.
ANCHORS = (0x40001000, 0x40003000)
FAULTY = 0x8000

# The svc number that ends a case.
EXIT = 0xFF


class Flavour(Enum):
    """The kinds of sequence that can be generated."""

    PLAIN = auto()
    UNALIGNED = auto()  # also uses what QEMU does differently from an ARM926
    REWRITING = auto()  # also stores to its own code and literals
    HOT = auto()        # long loops without exceptions, which a timer interrupts often


class DoesNotFit(Exception):
    """The random choices cannot be encoded; the fragment is dropped and another one drawn."""


class Code:
    """Machine code at a known address."""

    def __init__(self, origin: int) -> None:
        self.origin = origin
        self.data = bytearray()
        self.instructions = 0
        self.states: list[tuple[int, bool]] = []  # (address, Thumb?) wherever that changes
        self.deferred: list[Callable[[], None]] = []  # these emit called functions later

    @property
    def here(self) -> int:
        return self.origin + len(self.data)

    def emit(self, value: int, thumb: bool) -> int:
        """Append an instruction and return its address."""
        address = self.here
        if not self.states or self.states[-1][1] != thumb:
            self.states.append((address, thumb))
        self.data += value.to_bytes(2 if thumb else 4, "little")
        self.instructions += 1
        return address

    def word(self, value: int = 0) -> int:
        self.data += (value & MASK32).to_bytes(4, "little")
        return self.here - 4

    def patch(self, address: int, bits: int, size: int) -> None:
        """Set bits in a field that was left zero."""
        for i in range(size):
            self.data[address - self.origin + i] |= bits >> 8 * i & 0xFF

    def attempt(self, write: Callable[[], object]) -> None:
        """Run `write`, and undo it if it does not fit."""
        marks = len(self.data), len(self.states), len(self.deferred), self.instructions
        try:
            write()
        except DoesNotFit:
            del self.data[marks[0]:], self.states[marks[1]:], self.deferred[marks[2]:]
            self.instructions = marks[3]


@dataclass(frozen=True)
class Scope:
    """What is known, and what is allowed, at one point of a sequence.

    A fragment that contains others passes them a modified copy. For example, a loop reserves its
    counter, so that the loop's body does not overwrite it.
    """

    code: Code
    rng: random.Random
    thumb: bool
    mode: int
    anchor: int
    writable: frozenset[int]
    # The registers that are chosen most often. A small set gives long dependency chains, and a
    # large one gives register pressure.
    favourites: frozenset[int]
    conditional_rate: float
    flavour: Flavour
    # how often this case uses each fragment
    weights: dict[str, float] = field(default_factory=dict)
    pushed: Optional[int] = 0  # bytes of stack that hold saved registers; None if sp is borrowed
    nesting: int = 0
    condition: Optional[int] = None  # set inside a run of conditional instructions

    @property
    def beyond_qemu(self) -> bool:
        """Whether we may use behaviour that QEMU gets wrong; the interpreter is then the oracle."""
        return self.flavour is Flavour.UNALIGNED

    def emit(self, value: int) -> int:
        return self.code.emit(value, self.thumb)

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def bits(self, count: int) -> int:
        return self.rng.getrandbits(count)

    def reserving(self, *registers: int) -> "Scope":
        return replace(self, writable=self.writable - set(registers))

    def nested(self) -> "Scope":
        require(self.nesting < 3)
        return replace(self, nesting=self.nesting + 1)

    def target(self, *avoid: int, high: bool = False) -> int:
        """A register that may be overwritten. In Thumb it is a low one unless `high` is set."""
        return self._pick(self.writable, avoid, high)

    def source(self, *avoid: int, high: bool = False) -> int:
        """Any register but the PC."""
        return self._pick(range(PC), avoid, high)

    def some(self, registers: Iterable[int]) -> list[int]:
        """A random, sorted subset of `registers` that is not empty."""
        choices = sorted(registers)
        require(bool(choices))
        limit = self.rng.choice((2, 4, 16))
        return sorted(self.rng.sample(choices, self.rng.randint(1, min(limit, len(choices)))))

    def pick_condition(self) -> int:
        if self.condition is not None:
            return self.condition ^ self.chance(0.25)
        return self.rng.randrange(AL) if self.chance(self.conditional_rate) else AL

    def _pick(self, registers: Iterable[int], avoid: Sequence[int], high: bool) -> int:
        limit = 8 if self.thumb and not high else PC
        choices = [r for r in sorted(registers) if r < limit and r not in avoid]
        require(bool(choices))
        liked = [r for r in choices if r in self.favourites]
        return self.rng.choice(liked if liked and self.chance(0.9) else choices)


Fragment = Callable[[Scope], None]


def require(condition: bool) -> None:
    if not condition:
        raise DoesNotFit


def register_list(registers: Iterable[int]) -> int:
    return sum(1 << register for register in set(registers))
