"""The formatter, the linters and the type checks, as tests so that they are counted."""

import os
import platform
import re

import pytest

from support.boards import BOARD
from support.building import make, run
from support.emulator import BUILD, ROOT

pytestmark = pytest.mark.lint


def files(*suffixes):
    found = [name for name in run("scripts/list-files.sh").splitlines() if name.endswith(suffixes)]
    assert found
    return found


def test_clang_format():
    run("clang-format", "--dry-run", "--Werror", *files(".c", ".cpp", ".h"))


def test_compiler_warnings():
    run("./configure", f"--build-dir={BUILD}/lint", "--enable-werror")
    make(f"BUILD={BUILD}/lint", "all", "unit-tests",
         *(f"{BUILD}/lint/{name[:-2]}.o" for name in files(".c") if name.startswith("tests/fuzz/")))


def test_cppcheck():
    """GLib's test assertions are never compiled out, so in unit tests they may have side effects.
    """
    run("cppcheck", "--quiet", "--error-exitcode=1", "--std=c11", "--inline-suppr",
        "--enable=warning,performance,portability", "--library=gtk,posix,gnu",
        f"-j{os.cpu_count()}", f"-D__{platform.machine()}__", '-DEMU_ARM_VERSION="0"',
        "-DCONFIG_SDL", "-DCONFIG_SLIRP", "--suppress=assertWithSideEffect:tests/unit/*",
        "-Iinclude", "-Itests/baremetal/runtime", f"-I{BOARD.folder}", *files(".c"))


def test_cppcheck_verilog_kit():
    run("cppcheck", "--quiet", "--error-exitcode=1", "--std=c++17", "--inline-suppr",
        "--enable=warning,performance,portability", "--library=posix,gnu", '-DDESIGN_NAME="x"',
        "-Iinclude", *files(".cpp"))


def test_shellcheck():
    scripts = [name for name in files("")
               if name.endswith(".sh") or re.match(rb"#!.*sh\n", (ROOT / name).read_bytes())]
    run("shellcheck", "--external-sources", "--source-path=SCRIPTDIR", *scripts)


def test_eslint():
    """NODE_PATH lets a Node.js from outside Debian find Debian's modules.

    ESLint's default output format needs a package that may not be installed, so we choose another.
    """
    run("env", "NODE_PATH=/usr/share/nodejs", "eslint", "--format=unix", "--max-warnings=0",
        *files(".js"))


def test_flake8():
    run("flake8", *files(".py"))


def test_mypy():
    tooling = [name for name in files(".py")
               if not os.path.basename(name).startswith(("test_", "conftest"))]
    run("mypy", *tooling)


def test_layers():
    run("scripts/check-layers.py")
