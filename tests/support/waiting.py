"""Wait for a state instead of for a time, so that no test depends on the host's speed."""

import fcntl
import socket
import struct
import subprocess
import termios
import time
from pathlib import Path
from typing import Callable, Optional

from support.boards import BOARD, CONSOLE_UART
from support.emulator import TIMEOUT

Process = subprocess.Popen[bytes]


def wait_until(condition: Callable[[], object]) -> None:
    """Poll until the condition returns a true value. Fail after TIMEOUT."""
    deadline = time.monotonic() + TIMEOUT
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)  # only spares the CPU between two polls


def sleeping_threads(process: Process, threads: str) -> Optional[list[str]]:
    """Return each thread's scheduler statistics, or None if any thread is not asleep."""
    counters = []
    try:
        for thread in sorted(Path(f"/proc/{process.pid}/task").glob(threads)):
            if (thread / "stat").read_text().rpartition(") ")[2][0] != "S":
                return None
            counters.append((thread / "schedstat").read_text())
    except (FileNotFoundError, ProcessLookupError):  # a thread has just ended
        return None
    return counters


def is_blocked(process: Process, main_thread_only: bool = False) -> bool:
    """Whether the process has done all that it can for now: it sleeps, or it has ended.

    A thread that only waits for a free core does not count as sleeping. The threads are read
    twice, because one may wake another and go to sleep between two reads.
    """
    if process.poll() is not None:
        return True
    threads = str(process.pid) if main_thread_only else "*"
    first = sleeping_threads(process, threads)
    return first is not None and first == sleeping_threads(process, threads)


def wait_until_blocked(process: Process) -> None:
    wait_until(lambda: is_blocked(process))


def wait_until_console_stalls(process: Process, run_in_monitor: Callable[[str], str]) -> None:
    """Wait until unread output has filled every buffer between the guest and the reader.

    The guest then finds its UART's FIFO full. Under -icount, the emulator stops the CPU instead.
    """
    status = CONSOLE_UART + BOARD.constant("UART_STATUS")

    def fifo_is_full() -> int:
        value = int(run_in_monitor(f"xp /1wx {status:#x}").split()[-1], 16)
        return value & BOARD.constant("UART_TX_FULL")
    wait_until(lambda: is_blocked(process) or fifo_is_full())


def unread_bytes(connection: socket.socket) -> int:
    """How many bytes have arrived on a socket and not been read yet."""
    return int(struct.unpack("i", fcntl.ioctl(connection, termios.FIONREAD, bytes(4)))[0])
