"""The pages of docs/lessons/, followed as written, and the script that adds files to a guest."""

import re

import pytest

from support.building import run
from support.emulator import BUILD, ROOT
from support.transcript import follow

PAGES = ROOT / "docs/lessons"


def follow_lesson(name):
    page = PAGES / f"{name}.md"
    assert f"    $ make lesson-{name}\n" in page.read_text()
    shown = follow(page)
    assert not re.search(r"\.[chS]:\d+:.* warning:|\.dt[sb].* Warning|Oops", shown), shown
    return shown


@pytest.mark.parametrize("name", ["uart", "timer", "mmu", "program", "module"])
def test_lesson(name):
    follow_lesson(name)


def test_board_lesson_compiles_only_what_is_new(demo_guest):
    table = (ROOT / "hw/board-types.c").read_text()
    shown = follow_lesson("board")
    compiled = re.findall(r"CC +build/(\S+)\.o", shown)
    assert "hw/boards/greenhouse/greenhouse" in compiled
    assert [name for name in compiled if (ROOT / f"{name}.c").exists()] == ["hw/board-types"]
    assert (ROOT / "hw/board-types.c").read_text() == table


def test_board_is_added_from_any_build_folder(tmp_path):
    source = tmp_path / "source"
    run("examples/board/add-board.sh", BUILD, source)
    run("git", "init", "--quiet", cwd=source)
    (source / "build").rename(source / "elsewhere")
    (source / "elsewhere/link").symlink_to(tmp_path)
    run("examples/board/add-board.sh", "elsewhere", "elsewhere/copy", cwd=source)
    assert (source / "elsewhere/copy/build/main.o").exists()
    assert not (source / "elsewhere/copy/elsewhere").exists()


def test_index_and_links():
    index = (PAGES / "README.md").read_text()
    for page in PAGES.glob("*.md"):
        if page.name != "README.md":
            assert f"]({page.name}) | `make lesson-{page.stem}` |" in index
        for link in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (PAGES / link).exists(), f"{page.name} links to {link}"


@pytest.mark.parametrize("transcript", [
    "$ echo one\none two", "$ echo one two\none", "$ echo one two\ntwo",
    "$ echo one; echo two\ntwo\none", "$ false",
    "$ true\n(gdb) next", "$ printf '> '; read x; echo $x\n> one\none",
])
def test_a_wrong_page_fails(transcript, tmp_path):
    page = tmp_path / "page.md"
    page.write_text("Text.\n\n" + re.sub("(?m)^", "    ", transcript))
    with pytest.raises(AssertionError):
        follow(page)


def add_files(old, new, *files, status=0):
    return run(ROOT / "scripts/add-files.sh", old, new, *files, cwd=new.parent, status=status)


def test_added_files_arrive(boot, demo_guest, tmp_path):
    (tmp_path / "overlay/etc").mkdir(parents=True)
    (tmp_path / "overlay/etc/link").symlink_to("/etc/passwd")
    (tmp_path / "overlay/etc/group").write_text("replaced\n")
    (tmp_path / "-a b:c").write_text("odd\n")
    (tmp_path / "tool").write_text("#!/bin/sh\necho ran\n")
    (tmp_path / "tool").chmod(0o750)
    new = tmp_path / "new.cpio"
    add_files(demo_guest.initrd, new, "overlay:/", "-a b:c", "tool:/usr/bin", "tool:/tmp")
    add_files(new, new, "tool:/opt/deep/", "tool:/../opt/renamed", "overlay/")

    machine = boot("-initrd", new)
    assert machine.shell("cat /etc/group '/root/-a b:c' overlay/etc/group") == (
        "replaced\nodd\nreplaced")
    assert machine.shell("tool; /tmp/tool; /opt/deep/tool; /opt/renamed") == "ran\nran\nran\nran"
    assert machine.shell("readlink /etc/link") == "/etc/passwd"
    assert machine.shell("stat -c '%a %u' /tmp /opt /usr/bin/tool") == "1777 0\n755 0\n750 0"


@pytest.mark.parametrize("old, files, message", [
    (None, [], "Usage"),
    (None, ["missing"], "missing: no such file"),
    (None, ["file:etc"], "must start with /"),
    (None, ["folder", "file:/root/folder/link/file"], "symbolic link"),
    ("missing.cpio", ["file"], "missing.cpio: no such file"),
    ("file", ["file"], "file is no uncompressed cpio archive"),
])
def test_add_files_names_the_problem(old, files, message, demo_guest, tmp_path):
    (tmp_path / "file").write_text("text\n")
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder/link").symlink_to(tmp_path / "elsewhere")
    new = tmp_path / "new.cpio"
    new.write_text("earlier")
    assert message in add_files(old or demo_guest.initrd, new, *files, status=1)
    assert new.read_text() == "earlier"
    assert not list((tmp_path / "elsewhere").iterdir())
