"""Fixtures for every test, and the closing count."""

import contextlib
import functools

import pytest

from support import guests
from support.control import Monitor, Qmp, server, wait_for_listener
from support.emulator import ROOT, emu_arm
from support.probe import build_probe


@pytest.fixture
def start():
    """start(*arguments) runs `emu-arm -M apf27 -nographic ...` until the test ends."""
    with contextlib.ExitStack() as machines:
        yield lambda *arguments, **options: machines.enter_context(emu_arm(*arguments, **options))


@pytest.fixture
def boot(start, demo_guest):
    """boot(*arguments) returns the demo guest at its shell prompt."""
    def boot_to_prompt(*arguments, **options):
        machine = start(*demo_guest.arguments, *arguments, **options)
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
def place(tmp_path_factory):
    """Where serve() listens."""
    return tmp_path_factory.mktemp("gdb") / "socket"


@pytest.fixture
def serve(start, place):
    """As start(), but with a GDB stub."""
    def start_stub(*arguments):
        machine = start(*arguments, "-gdb", f"unix:{place}")
        wait_for_listener(place)
        return machine
    return start_stub


@pytest.fixture(scope="session")
def driven(tmp_path_factory):
    """driven(name) builds that program of baremetal/driven, once."""
    @functools.cache
    def build(name):
        program = tmp_path_factory.mktemp(name) / f"{name}.elf"
        if name == "probe":
            return build_probe(program)
        return guests.build_bare_metal([ROOT / f"tests/baremetal/driven/{name}.c"], program)
    return build


@pytest.fixture(params=["x86_64", "interp"])
def backend(request):
    """The arguments that select each back end in turn."""
    return ["-accel", f"tcg,backend={request.param}"]


@pytest.fixture(scope="session")
def demo_guest():
    return guests.linux_guest("demo", "guest")


@pytest.fixture(scope="session")
def stock_guest():
    return guests.linux_guest("stock", "guest-stock")


class Tally:
    """Counts each test once. One that could not run, for whatever reason, has failed."""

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
