"""No byte typed, pasted or piped into Linux's console is lost."""

import base64
import hashlib
import random

import pytest

MEGABYTE = 1 << 20


def test_input_piped_before_boot_reaches_the_shell(start, demo_guest, backend):
    machine = start(*demo_guest.arguments, *backend)
    machine.send("".join(f"total=$((total + {n}))\n" for n in range(1, 301)))
    machine.send("echo total is $total; poweroff\n")
    machine.close_input()
    assert machine.wait() == 0
    assert "total is 45150\n" in machine.text


@pytest.mark.parametrize("name", ["x86_64", pytest.param("interp", marks=pytest.mark.full)])
def test_megabyte_of_binary_arrives_whole(boot, name):
    data = random.Random(2).randbytes(MEGABYTE)
    machine = boot("-accel", f"tcg,backend={name}")
    machine.send(f"stty raw -echo; echo '<'ready; head -c {len(data)} | sha256sum; stty sane\n")
    machine.expect("<ready")
    machine.send(data.replace(b"\x01", b"\x01\x01"))  # Ctrl-A twice sends one
    digest = machine.expect(r"([0-9a-f]{64})  -")[1]
    assert digest.decode() == hashlib.sha256(data).hexdigest()


def test_megabyte_of_text_arrives_whole_with_echo_on(boot):
    text = base64.encodebytes(random.Random(3).randbytes(MEGABYTE * 3 // 4))
    machine = boot()
    machine.send("echo '<'ready; sha256sum\n")
    machine.expect("<ready")
    machine.send(text + b"\x04")
    machine.send("poweroff\n")
    assert machine.wait() == 0
    assert hashlib.sha256(text).hexdigest() in machine.text
