"""QMP, the QEMU Machine Protocol: commands, events and malformed requests.

QEMU is the oracle for the replies. The test framework labgrid serves as a real client.
"""

import json
import random
import subprocess
import sys
import time

import pytest

from support.boards import BOARD, CONSOLE, LOAD_ADDRESS
from support.control import Qmp, server
from support.emulator import BINARY, PROMPT, ROOT, TIMEOUT, Emulator
from support.probe import HALT, RESET, Probe, request

BY_GUEST = {"guest": True, "reason": "guest-shutdown"}

LABGRID_CLIENT = """
import sys
from labgrid import Environment

target = Environment(sys.argv[1]).get_target()
board = target.get_driver("QEMUDriver")
board.on()
board.expect(sys.argv[2], timeout=float(sys.argv[3]))
board.sendline("")
print(target.get_driver("ShellDriver").run_check("uname -m; echo $((6 * 7))",
                                                 timeout=float(sys.argv[3])))
board.off()
"""


def test_greeting_version_and_commands(start_with_qmp, driven):
    _, qmp = start_with_qmp("-kernel", driven("probe"))
    version = qmp.execute("query-version")
    assert qmp.greeting == {"QMP": {"version": version, "capabilities": []}}
    assert "{major}.{minor}.{micro}\n".format(**version["qemu"]) == (ROOT / "VERSION").read_text()
    assert {command["name"] for command in qmp.execute("query-commands")} >= {
        "qmp_capabilities", "query-status", "query-version", "query-commands", "stop", "cont",
        "quit", "system_reset", "human-monitor-command"}


def run_conversation(qmp):
    """Send fixed requests. Return the replies and events, without times or error texts."""
    transcript = []
    for line in [
        '{"execute": "query-status", "id": 1}',
        '{"execute": "qmp_capabilities", "arguments": {"enable": ["nothing"]}}',
        '{"execute": "qmp_capabilities", "arguments": {"enable": []}}',
        '{"execute": "qmp_capabilities"}',
        '{"execute": "query-status", "id": {"any": ["json", 1.5, null, "\\u00e9\\""]}}',
        '{"execute": "cont", "id": null}',
        '{"execute": "cont"}',
        "{'execute': 'query-status', 'id': 'it\\'s \"single\"'}",
        '{"execute":\n"stop"}',
        '{"execute": "stop"}',
        '{"execute": "query-status"}',
        '{"execute": "human-monitor-command", "arguments": {"command-line": "info status"}}',
        '{"execute": "human-monitor-command", "arguments": {"command-line": "p/x 3*7"}}',
        '{"execute": "human-monitor-command", "arguments": {"command-line": 1}}',
        '{"execute": "human-monitor-command"}',
        '{"execute": "stop", "arguments": {"now": true}}',
        '{"execute": "stop", "arguments": []}',
        '{"execute": "stop", "extra": 1, "id": 2}',
        '{"execute": "halt", "id": 3}',
        '{"execute": 1}',
        '{"id": 4}',
        '[]',
    ]:
        qmp.send(line + "\n")
        reply = qmp.reply()
        reply.get("error", {}).pop("desc", None)
        transcript += [*(qmp.event() for _ in list(qmp.events)), reply]
    for command in ("system_reset", "quit"):
        transcript += [qmp.execute(command), qmp.event()]
    return transcript


def test_qemu_gives_the_same_answers(start_with_qmp, driven, tmp_path):
    with Emulator(["qemu-system-arm", "-M", BOARD.oracle, "-display", "none", "-nic", "none", "-S",
                   "-qmp", server(tmp_path / "s")]):
        expected = run_conversation(Qmp(tmp_path / "s", negotiate=False))
    machine, qmp = start_with_qmp("-kernel", driven("probe"), "-S", negotiate=False)
    assert run_conversation(qmp) == expected
    assert (machine.wait(), machine.stderr) == (0, "")


def test_the_guests_reset_and_shutdown(start_with_qmp, driven):
    machine, qmp = start_with_qmp("-kernel", driven("probe"))
    Probe(machine).reset()
    event = qmp.message()
    assert abs(event.pop("timestamp")["seconds"] - time.time()) < TIMEOUT
    assert event == {"event": "RESET", "data": {"guest": True, "reason": "guest-reset"}}
    machine.send(request(HALT))
    assert qmp.event() == ("SHUTDOWN", BY_GUEST)
    assert machine.wait() == 0 and qmp.connection.recv(100) == b""


def test_no_reboot(start_with_qmp, driven):
    machine, qmp = start_with_qmp("-kernel", driven("probe"), "-no-reboot")
    machine.send(request(RESET))
    assert qmp.event() == ("SHUTDOWN", {"guest": True, "reason": "guest-reset"})
    assert machine.wait() == 0


def test_no_shutdown_needs_a_reset(start_with_qmp, driven):
    machine, qmp = start_with_qmp("-kernel", driven("probe"), "-no-shutdown")
    for _ in range(2):
        Probe(machine)
        machine.send(request(HALT))
        assert [qmp.event(), qmp.event()] == [("SHUTDOWN", BY_GUEST), ("STOP", None)]
        assert qmp.execute("query-status")["status"] == "shutdown"
        qmp.send('{"execute": "cont"}')
        assert "system_reset" in qmp.reply()["error"]["desc"]
        qmp.execute("system_reset")
        qmp.execute("cont")
        assert [qmp.event()[0], qmp.event()[0]] == ["RESET", "RESUME"]


@pytest.mark.parametrize("end, reason", [
    (lambda machine: machine.process.terminate(), "host-signal"),
    (lambda machine: machine.send("\x01x"), "host-ui"),
])
def test_the_host_ends_the_run(start_with_qmp, driven, end, reason):
    machine, qmp = start_with_qmp("-kernel", driven("probe"))
    end(machine)
    assert qmp.event() == ("SHUTDOWN", {"guest": False, "reason": reason})
    assert machine.wait() == 0


def test_pretty_on_stdio(start, driven):
    machine = start("-kernel", driven("probe"), "-chardev", "stdio,id=c", "-mon",
                    "c,mode=control,pretty=on")
    machine.send('{"execute": "qmp_capabilities"}{"execute": "quit"}')
    assert machine.wait() == 0
    messages = machine.output.split(b"\r\n")[:-1]
    assert [next(iter(json.loads(message))) for message in messages] == [
        "QMP", "return", "return", "timestamp"]
    assert messages[0].count(b"\n") > 5


def test_each_client_negotiates_for_itself(start_with_qmp, driven, tmp_path):
    _, first = start_with_qmp("-kernel", driven("probe"), "-mon", "chardev=c,mode=control",
                              "-chardev", f"socket,id=c,path={tmp_path}/s,server=on,wait=off")
    second = Qmp(tmp_path / "s")
    first.execute("stop")
    assert second.event() == ("STOP", None)
    second.send('{"execute": "half')
    second.close()
    third = Qmp(tmp_path / "s", negotiate=False)
    first.execute("cont")
    third.execute("qmp_capabilities")
    assert third.events == []


@pytest.mark.parametrize("text", [
    b"nonsense", b"42", b"}", b'{"execute": stop}', b'{"execute": "stop",}', b'{"execute" "stop"}',
    b'{"execute": "stop"]', b'{"execute": "stop', b'{"execute": "stop\\u0000"}', b'{"id": NaN}',
    b'{"execute": "stop", "id": 1.}',
    b'{"execute": "stop", "id": "\xc3"}', b'{"execute": "st\xff', b"\0", b'{"id": ' + b"[" * 100000,
    b'{"execute": "stop", "id": "' + b"x" * 3000000 + b'"}',
], ids=lambda text: repr(text[:30]))
def test_a_malformed_request_gets_one_error(start_with_qmp, driven, text):
    machine, qmp = start_with_qmp("-kernel", driven("probe"))
    qmp.send(text + b"\n")
    assert qmp.reply()["error"]["class"] == "GenericError"
    assert qmp.execute("query-status")["running"]
    assert len(Probe(machine).read(LOAD_ADDRESS, 4)) == 4


def test_mangled_requests_get_valid_replies(start_with_qmp, driven):
    _, qmp = start_with_qmp("-kernel", driven("probe"))
    generator = random.Random(1)
    good = b'{"execute": "human-monitor-command", "arguments": {"command-line": "x 0"}, "id": 1.5}'
    for _ in range(1000):
        text = bytearray(good)
        for _ in range(generator.randint(1, 3)):
            text[generator.randrange(len(text))] = generator.choice(b"{}[]\"'\\,:.-e0\n\x80 u")
        qmp.send(text + b'\xff{"execute": "query-status", "id": "last"}')
        while (reply := qmp.reply()).get("id") != "last":
            assert ("return" in reply) != ("error" in reply)
        assert reply["return"]["running"]


def test_labgrid_powers_on_runs_a_command_and_powers_off(demo_guest, tmp_path):
    drivers = {
        "QEMUDriver": {"qemu_bin": "emulator", "machine": BOARD.name, "cpu": BOARD.cpu,
                       "memory": "128M", "kernel": "kernel", "boot_args": CONSOLE,
                       "extra_args": f"-initrd {demo_guest.initrd}"},
        "ShellDriver": {"prompt": PROMPT.decode(), "login_prompt": "login: ", "username": "root",
                        "login_timeout": int(TIMEOUT)},
    }
    (tmp_path / "board.yaml").write_text(json.dumps({
        "targets": {"main": {"drivers": drivers}},
        "tools": {"emulator": str(BINARY)},
        "images": {"kernel": str(demo_guest.kernel)},
    }))
    result = subprocess.run([sys.executable, "-c", LABGRID_CLIENT, tmp_path / "board.yaml",
                             PROMPT, str(TIMEOUT)], capture_output=True, text=True, timeout=TIMEOUT)
    assert (result.returncode, result.stdout) == (0, "['armv5tejl', '42']\n"), result.stderr
