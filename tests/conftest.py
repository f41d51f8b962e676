"""The fixtures that all tests share, the `board` and `host_code` marks, and the final count."""

import contextlib
import functools

import pytest

from support import guests, linux_6_12
from support.boards import BARE_METAL, BOARD
from support.control import Monitor, Qmp, server, wait_for_listener
from support.emulator import emu_arm, native_backends, offered_backends
from support.probe import build_probe


@pytest.fixture
def start(recipe, tree):
    """start(*arguments) runs `emu-arm -M BOARD -nographic ...` until the test ends."""
    launch = emu_arm
    if recipe == linux_6_12.RECIPE:
        launch = functools.partial(linux_6_12.checked_emu_arm, tree)
    with contextlib.ExitStack() as machines:
        yield lambda *arguments, **options: machines.enter_context(launch(*arguments, **options))


@pytest.fixture
def boot(start, guest):
    """boot(*arguments) starts Linux and returns the emulator at the shell's prompt."""
    def boot_to_prompt(*arguments, **options):
        machine = start(*guest.arguments, *arguments, **options)
        machine.expect_prompt()
        return machine
    return boot_to_prompt


@pytest.fixture
def start_with_qmp(start, tmp_path_factory):
    """As start(), but returns the emulator and a QMP client."""
    def start_and_connect(*arguments, negotiate=True, **options):
        path = tmp_path_factory.mktemp("qmp") / "socket"
        return start(*arguments, "-qmp", server(path), **options), Qmp(path, negotiate)
    return start_and_connect


@pytest.fixture
def start_with_monitor(start, tmp_path_factory):
    """As start(), but returns the emulator and its monitor."""
    def start_and_connect(*arguments):
        path = tmp_path_factory.mktemp("monitor") / "socket"
        return start(*arguments, "-monitor", server(path)), Monitor(path)
    return start_and_connect


@pytest.fixture
def gdb_socket(tmp_path_factory):
    """The path of the Unix socket on which start_with_gdb()'s stub listens."""
    return tmp_path_factory.mktemp("gdb") / "socket"


@pytest.fixture
def start_with_gdb(start, gdb_socket):
    """As start(), but with a GDB stub."""
    def start_stub(*arguments):
        machine = start(*arguments, "-gdb", f"unix:{gdb_socket}")
        wait_for_listener(gdb_socket)
        return machine
    return start_stub


@pytest.fixture(scope="session")
def driven(tmp_path_factory):
    """driven(name) builds a bare-metal program, once, and returns the path of its ELF file.

    These programs are driven by a test on the host, which sends their input or checks their output.
    The sources are in baremetal/driven/ and baremetal/boards/BOARD/driven/.
    """
    @functools.cache
    def build(name):
        program = tmp_path_factory.mktemp(name) / f"{name}.elf"
        if name == "probe":
            return build_probe(program)
        sources = [folder / f"driven/{name}.c" for folder in (BARE_METAL, BOARD.folder)]
        return guests.build_bare_metal([source for source in sources if source.exists()], program)
    return build


@pytest.fixture
def backend(request):
    """The arguments that select each back end in turn; see pytest_generate_tests()."""
    return ["-accel", f"tcg,backend={request.param}"]


@pytest.fixture(scope="session")
def demo_guest():
    """The project's small Linux system: its kernel, root file system and device trees."""
    return guests.demo_linux("demo")


@pytest.fixture
def recipe():
    """The recipe of build-guest.sh that `guest` uses. also_on_linux_6_12() overrides this and
    `tree`.
    """
    return "demo"


@pytest.fixture
def tree():
    """The name of one of the kernel's device trees, or None for the built-in tree."""
    return None


@pytest.fixture
def guest(recipe):
    """The demo guest, or Linux 6.12 in a test that is repeated on that kernel."""
    return guests.demo_linux(recipe)


@pytest.fixture(scope="session")
def stock_guest():
    """Linux built with the kernel's own unmodified configuration."""
    return guests.linux_guest("stock", "guest-stock")


def pytest_generate_tests(metafunc):
    if "backend" in metafunc.fixturenames:
        metafunc.parametrize("backend", offered_backends(), indirect=True)


def applies_here(test):
    """Whether the test's `board` and `host_code` marks match the board and the binary."""
    return (all(BOARD.name in mark.args for mark in test.iter_markers("board"))
            and all(native_backends() and set(mark.args) <= set(native_backends())
                    for mark in test.iter_markers("host_code")))


def pytest_collection_modifyitems(config, items):
    """Deselect the tests of other boards and hosts. A skipped test would count as a failure."""
    others = [test for test in items if not applies_here(test)]
    if others:
        config.hook.pytest_deselected(items=others)
        items[:] = filter(applies_here, items)


class Tally:
    """Prints "N passed, M failed" for .ci/run. A test that was skipped or not loaded has failed."""

    def __init__(self):
        self.passed = set()
        self.failed = set()

    def pytest_collectreport(self, report):
        if not report.passed:
            self.failed.add(report.nodeid)

    def pytest_runtest_logreport(self, report):
        if not report.passed:
            self.failed.add(report.nodeid)
        elif report.when == "call":
            self.passed.add(report.nodeid)

    def pytest_sessionfinish(self, session):
        if self.failed and session.exitstatus == pytest.ExitCode.OK:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def pytest_unconfigure(self):
        print(f"{len(self.passed - self.failed)} passed, {len(self.failed)} failed")


def pytest_configure(config):
    config.pluginmanager.register(Tally())
