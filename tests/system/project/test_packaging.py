"""configure, make install and make dist, and copies installed from a release and from git."""

import re
import shutil

import pytest

from support.building import make, run
from support.emulator import ROOT
from support.guests import assert_linux_works

VERSION = (ROOT / "VERSION").read_text().strip()
VERILOG_KIT = ROOT / "hw/plugin/verilog"


def installed_files(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())


def test_release_installs_and_boots(boot, tmp_path):
    make("dist", f"BUILD={tmp_path}")
    run("tar", "xf", f"emu-arm-{VERSION}.tar.gz", cwd=tmp_path)
    source, stage = tmp_path / f"emu-arm-{VERSION}", tmp_path / "staging area"
    assert run("scripts/list-files.sh", cwd=source) == run("scripts/list-files.sh")

    run("./configure", "--prefix=/opt/emu", "--target-list=arm-softmmu", "--disable-user",
        "--disable-sdl", "--extra-cflags=-g0", cwd=source)
    make(cwd=source)
    assert make(f"BUILD={source}/build", cwd=source) == "", "the same folder was built again"
    make("install", f"DESTDIR={stage}", cwd=source)
    assert installed_files(stage) == [f"opt/emu/{name}" for name in (
        "bin/emu-arm", "bin/emu-arm-verilate", "include/emu-arm-plugin.h",
        "lib/pkgconfig/emu-arm.pc",
        *(f"share/emu-arm/verilog/{path.name}" for path in sorted(VERILOG_KIT.iterdir())),
        "share/man/man1/emu-arm.1")]
    shutil.rmtree(source)

    binary = stage / "opt/emu/bin/emu-arm"
    assert VERSION in run(binary, "-version")
    assert "-kernel" in run("man", "-M", stage / "opt/emu/share/man", "emu-arm")
    assert_linux_works(boot(binary=binary, cwd=stage))


def test_git_clone_installs_and_boots(boot, tmp_path):
    # Make a new repository of the current files. An unpacked release has no repository, and a
    # checkout may have uncommitted changes.
    origin, clone, prefix = tmp_path / "origin.git", tmp_path / "clone", tmp_path / "prefix"
    git = ["git", f"--git-dir={origin}", f"--work-tree={ROOT}", "-c", "user.name=test", "-c",
           "user.email=test@localhost", "-c", "commit.gpgsign=false"]
    run("git", "init", "--bare", origin)
    run(*git, "add", "--", *run("scripts/list-files.sh").splitlines())
    run(*git, "commit", "--no-verify", "--message=Add everything")
    run("git", "clone", f"file://{origin}", clone)

    run("./configure", f"--prefix={prefix}", "--enable-debug", cwd=clone)
    make("install", cwd=clone)
    assert run("git", "status", "--porcelain", cwd=clone) == ""
    assert_linux_works(boot(binary=prefix / "bin/emu-arm", cwd=prefix))
    make("uninstall", cwd=clone)
    assert installed_files(prefix) == []


@pytest.mark.parametrize("variables, options, message", [
    ([], ["--enable-sld"], "unknown option '--enable-sld'"),
    ([], ["--prefix"], "--prefix needs a value"),
    ([], ["--prefix=opt"], "absolute path"),
    ([], ["--target-list=i386-softmmu"], "the only one is arm-softmmu"),
    ([], ["--extra-cflags=-fno-such-flag"], "-fno-such-flag"),
    ([], ["--cc=/nonexistent"], "apt-get install build-essential"),
    (["DTC=/nonexistent"], [], "apt-get install device-tree-compiler"),
    (["PKG_CONFIG_LIBDIR=/nonexistent", "PKG_CONFIG_PATH="], ["--enable-sdl"],
     "apt-get install libglib2.0-dev zlib1g-dev .* libsdl2-dev"),
])
def test_configure_names_the_problem(variables, options, message, tmp_path):
    output = run("env", *variables, "./configure", f"--build-dir={tmp_path}", *options, status=1)
    assert re.search(message, output)
    assert installed_files(tmp_path) == []
