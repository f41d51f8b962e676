"""Run the project's build commands as a user's shell would."""

import fcntl
import os
import subprocess
from pathlib import Path

from support.emulator import BUILD, ROOT, Argument

# The make that started the tests must not pass its variables on.
ENVIRONMENT = {name: value for name, value in os.environ.items()
               if name not in ("MAKEFLAGS", "MFLAGS", "MAKELEVEL", "BUILD", "ARGS")}


def run(*command: Argument, cwd: Path = ROOT, status: int = 0) -> str:
    """Run a command, assert its exit status, and return its stdout and stderr as one text."""
    result = subprocess.run(command, cwd=cwd, env=ENVIRONMENT, stdin=subprocess.DEVNULL,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert result.returncode == status, result.stdout
    return result.stdout


def make(*arguments: Argument, cwd: Path = ROOT) -> str:
    return run("make", f"-j{os.cpu_count()}", *arguments, cwd=cwd)


def sanitized(program: str) -> Path:
    """Build a program with AddressSanitizer and UndefinedBehaviorSanitizer, and return its path.

    Tests that run in parallel share the build folder, so this holds a lock.
    """
    folder = BUILD / "sanitizers"
    with open(BUILD / "sanitizers.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "config.status").exists():
            run("./configure", f"--build-dir={folder}", "--enable-sanitizers")
        make(f"BUILD={folder}", folder / program)
    assert b"__asan_report" in (folder / program).read_bytes()
    return folder / program
