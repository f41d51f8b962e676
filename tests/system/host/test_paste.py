"""No byte typed, pasted or piped into Linux's console is lost."""

import base64
import hashlib
import random

import pytest

from support.accelerators import DEFAULT_BACKEND
from support.linux_6_12 import also_on_linux_6_12
from support.units import MIB


@also_on_linux_6_12()
def test_input_piped_before_boot_reaches_the_shell(start, guest, backend):
    machine = start(*guest.arguments, *backend)
    machine.send("".join(f"total=$((total + {n}))\n" for n in range(1, 301)))
    machine.send("echo total is $total; poweroff\n")
    machine.close_input()
    assert machine.wait() == 0
    assert "total is 45150\n" in machine.text


@pytest.mark.parametrize("name", [DEFAULT_BACKEND, pytest.param("interp", marks=pytest.mark.full)])
@also_on_linux_6_12()
def test_megabyte_of_binary_arrives_whole(boot, name):
    data = random.Random(2).randbytes(MIB)
    machine = boot("-accel", f"tcg,backend={name}")
    machine.send(f"stty raw -echo; echo '<'ready; head -c {len(data)} | sha256sum; stty sane\n")
    machine.expect("<ready")
    machine.send(data.replace(b"\x01", b"\x01\x01"))  # Ctrl-A twice sends one
    digest = machine.expect(r"([0-9a-f]{64})  -")[1]
    assert digest.decode() == hashlib.sha256(data).hexdigest()


@also_on_linux_6_12()
def test_megabyte_of_text_arrives_whole_with_echo_on(boot):
    text = base64.encodebytes(random.Random(3).randbytes(MIB * 3 // 4))
    machine = boot()
    machine.send("echo '<'ready; sha256sum\n")
    machine.expect("<ready")
    machine.send(text + b"\x04")
    machine.send("poweroff\n")
    assert machine.wait() == 0
    assert hashlib.sha256(text).hexdigest() in machine.text
