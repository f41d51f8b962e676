"""Fixtures for every test, and the closing count."""

import contextlib

import pytest

import guests
from emulator import emu_arm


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
