"""Run the project's build commands as a user's shell would."""

import os
import subprocess
from pathlib import Path

from emulator import ROOT, Argument

# The make that started the tests must not pass its variables on.
ENVIRONMENT = {name: value for name, value in os.environ.items()
               if name not in ("MAKEFLAGS", "MFLAGS", "MAKELEVEL", "BUILD", "ARGS")}


def run(*command: Argument, cwd: Path = ROOT, status: int = 0) -> str:
    """Require the exit status, and return both kinds of output."""
    result = subprocess.run(command, cwd=cwd, env=ENVIRONMENT, stdin=subprocess.DEVNULL,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert result.returncode == status, result.stdout
    return result.stdout


def make(*arguments: Argument, cwd: Path = ROOT) -> str:
    return run("make", f"-j{os.cpu_count()}", *arguments, cwd=cwd)
