"""Tests a page of the manual by typing its commands and checking their output.

An indented line that starts with a prompt is typed at that prompt; `$ ` is the host's shell. Any
other indented line must be printed, in that order, with `...` standing for anything. Phrases in the
prose have an effect too: "first terminal" and "second terminal" switch terminals, and "press Ctrl-A
c" presses those keys.
"""

import contextlib
import os
import re
import signal
from pathlib import Path
from typing import Optional

from support.building import ENVIRONMENT
from support.emulator import BUILD, ROOT, Emulator

TYPED = re.compile(r"(\$ |apf27:\S*# |\(gdb\) |\(qemu\) |> )(.*)")
LINE_START = r"(?:(?<![^\n])|(?<=\(gdb\) ))[ \t\r]*"
BUILD_FOLDER = os.path.relpath(BUILD, ROOT)


class Terminal:
    def __init__(self) -> None:
        self.program: Optional[Emulator] = None
        self.history = ""

    def run(self, command: str) -> None:
        """Start a command in its own process group, so that close() also kills its children."""
        self.finish()
        unset = [f"--unset={name}" for name in os.environ if name not in ENVIRONMENT]
        settings = [f"MAKEFLAGS=BUILD={BUILD_FOLDER}", "COLUMNS=500"]  # so GDB wraps no line
        self.program = Emulator(
            ["setsid", "env", *unset, *settings, "sh", "-c", f"exec 2>&1; {command}"], ROOT)

    def type(self, prompt: str, text: str) -> None:
        assert self.program, f"nothing runs that could prompt with {prompt!r}"
        self.program.expect(re.escape(prompt))
        self.program.send(text + "\n")
        if prompt != "(gdb) ":  # skip the echo of the command; GDB does not echo
            self.program.expect("\n")

    def press(self, keys: str) -> None:
        assert self.program
        self.program.send(keys)

    def expect(self, line: str) -> None:
        assert self.program, f"nothing runs that could print {line!r}"
        parts = ["[ \t]+".join(map(re.escape, part.split())) for part in line.split("...")]
        self.program.expect(LINE_START + "[^\n]*?".join(parts) + r"[ \t]*\r*\n")

    def finish(self) -> None:
        if self.program:
            status = self.program.wait()
            assert status == 0, f"status {status}\n{self.program.text[-4000:]}"
            self.history += self.program.text
            self.program.close()
            self.program = None

    def close(self) -> None:
        if self.program:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.program.process.pid, signal.SIGKILL)
            self.program.close()


def follow_line(terminal: Terminal, line: str) -> None:
    typed = TYPED.match(line)
    if typed and typed[1] == "$ ":
        terminal.run(typed[2])
    elif typed:
        terminal.type(typed[1], typed[2])
    elif line != "...":
        terminal.expect(line)


def follow(page: Path) -> str:
    """Every command must end with status 0. Returns all that the terminals have shown."""
    text = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.DOTALL | re.MULTILINE)
    terminals = {"first": Terminal(), "second": Terminal()}
    terminal = terminals["first"]
    try:
        for paragraph in re.sub(r"(?<![\w/])build/", f"{BUILD_FOLDER}/", text).split("\n\n"):
            if paragraph.startswith("    "):
                for line in paragraph.splitlines():
                    follow_line(terminal, line.strip())
                continue
            for name in re.findall(r"(first|second)\s+terminal", paragraph):
                terminal = terminals[name]
            if re.search(r"[Pp]ress\s+Ctrl-A\s+c", paragraph):
                terminal.press("\x01c")
        for terminal in terminals.values():
            terminal.finish()
        return "".join(terminal.history for terminal in terminals.values())
    finally:
        for terminal in terminals.values():
            terminal.close()
