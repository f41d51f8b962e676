"""Debian's stress-ng checks its own results in the guest."""

import pytest

from support.guests import assert_no_oops, linux_guest

# Each has a fixed amount of work. A cpu or vm operation takes the next of the stressor's methods.
STRESSORS = {
    "cpu": "--cpu 2 --cpu-method all --cpu-ops 200",
    "vm": "--vm 2 --vm-bytes 2M --vm-method all --vm-ops 40000",
    "mmap": "--mmap 1 --mmap-bytes 2M --mmap-mprotect --mmap-ops 5",
    "signal": "--signal 2 --signal-ops 20000",
    "sigsegv": "--sigsegv 2 --sigsegv-ops 10000",
    "sigq": "--sigq 1 --sigq-ops 20000",
    "fork": "--fork 2 --fork-ops 300",
    "vfork": "--vfork 1 --vfork-ops 300",
}


@pytest.mark.parametrize("stressor", STRESSORS)
@pytest.mark.parametrize("kernel", ["demo", pytest.param("stock", marks=pytest.mark.full)])
def test_stress_ng(start, kernel, stressor):
    guest = linux_guest(kernel, f"guest-stress-{kernel}", ["stress-ng"])
    machine = start(*guest.arguments, "-m", "256")
    machine.expect_prompt()
    output = machine.shell(f"stress-ng --verify --temp-path /tmp {STRESSORS[stressor]}")
    assert "] successful run completed" in output
    assert "fail" not in output and "skip" not in output
    assert_no_oops(machine)
