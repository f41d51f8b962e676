"""-serial and -chardev: each back end, and peers that come, go and stall."""

import os
import re
import select
import socket
import subprocess
import termios

import pytest

from support.boards import BOARD, RAM
from support.control import MONITOR_PROMPT, Monitor, Peer, connect, server
from support.emulator import COMMAND, TIMEOUT
from support.probe import GREETING_SIZE, HALT, refusal, request
from support.units import MIB
from support.waiting import wait_until, wait_until_blocked, wait_until_console_stalls

ALL_BYTES = bytes(range(1, 256))  # a zero ends the echo program
TELNET_GREETING = b"\xff\xfb\x01\xff\xfb\x03\xff\xfb\x00\xff\xfd\x00"


def address_of_port(monitor, label="serial0"):
    return re.search(rf"^{label}: filename=(.*)$", monitor.run("info chardev"), re.MULTILINE)[1]


def port_of(monitor):
    return int(re.fullmatch(r"\w+:127\.0\.0\.1:(\d+),server=on", address_of_port(monitor))[1])


def assert_echoes(peer, data=ALL_BYTES):
    peer.send(data)
    assert peer.read(len(data)) == data


def listener(family, address):
    listening = socket.socket(family)
    listening.bind(address)
    listening.listen()
    listening.settimeout(TIMEOUT)
    return listening


@pytest.mark.board("apf27")
def test_each_serial_option_takes_the_next_uart(start, driven, tmp_path):
    files = [tmp_path / f"uart{number}" for number in range(1, 7)]
    machine = start("-kernel", driven("ports"), "-monitor", "none",
                    *(word for path in files for word in ("-serial", f"file:{path}")))
    assert (machine.wait(), machine.text) == (0, "")
    assert [path.read_text() for path in files] == list("123456")


@pytest.mark.board("apf27")
def test_null_and_none_take_their_places(start, driven):
    machine = start("-kernel", driven("ports"), "-serial", "null", "-serial", "none",
                    "-serial", "stdio")
    assert (machine.wait(), machine.text) == (0, "3")


def test_plain_stdio_has_no_escape_key(start, driven):
    machine = start("-kernel", driven("echo"), "-serial", "stdio")
    machine.send(b"\x01x\0")
    assert machine.wait() == 0 and machine.output.startswith(b"\x01xchecks")


@pytest.mark.parametrize("arguments, kept", [
    ("-serial stdio", termios.ISIG),
    ("-monitor stdio", termios.ISIG),
    ("-chardev stdio,id=c,signal=off -serial chardev:c", 0),
    ("-qmp stdio", termios.ISIG | termios.ICANON | termios.ECHO),
])
def test_the_terminals_modes(driven, tmp_path, arguments, kept):
    master, slave = os.openpty()
    before = termios.tcgetattr(slave)
    with subprocess.Popen([*COMMAND, "-kernel", driven("echo"), *arguments.split(),
                           "-monitor", server(tmp_path / "s")], stdin=slave, stdout=slave):
        monitor = Monitor(tmp_path / "s")
        during = termios.tcgetattr(slave)[3]
        monitor.send("quit\n")
    assert during & (termios.ISIG | termios.ICANON | termios.ECHO) == kept
    assert termios.tcgetattr(slave) == before
    os.close(master)
    os.close(slave)


@pytest.mark.parametrize("append, contents", [("off", "1"), ("on", "old1")])
def test_file(start, driven, tmp_path, append, contents):
    path = tmp_path / "a,b"
    path.write_text("old")
    assert start("-kernel", driven("ports"), "-serial", "chardev:log", "-chardev",
                 f"file,id=log,path={tmp_path}/a,,b,append={append}").wait() == 0
    assert path.read_text() == contents


def test_a_refusal_spares_files(tmp_path):
    path = tmp_path / "old"
    path.write_text("old")
    refusal("-kernel", tmp_path / "missing", "-serial", f"file:{path}")
    assert "cannot listen" in refusal("-kernel", path, "-serial", server(path))
    assert path.read_text() == "old"


def test_a_full_disk_is_reported(start, driven):
    machine = start("-kernel", driven("ports"), "-serial", "file:/dev/full")
    assert machine.wait() == 1 and "/dev/full: No space left" in machine.stderr


def test_pty_serves_one_program_after_another(start, driven):
    machine = start("-kernel", driven("echo"), "-serial", "pty")
    path = machine.expect(r"char device redirected to (\S+) \(label serial0\)")[1]
    for _ in range(2):
        with os.fdopen(os.open(path, os.O_RDWR | os.O_NOCTTY), "r+b", 0) as terminal:
            terminal.write(ALL_BYTES)
            echoed = b""
            while len(echoed) < len(ALL_BYTES):
                assert select.select([terminal], [], [], TIMEOUT)[0]
                echoed += terminal.read(1000)
            assert echoed == ALL_BYTES


def test_an_unopened_pty_does_not_hold_the_guest_up(start, driven):
    assert start("-kernel", driven("chatter"), "-serial", "pty").wait() == 0


def test_a_server_waits_for_its_first_peer(start, driven, tmp_path):
    path = tmp_path / "socket"
    with listener(socket.AF_UNIX, str(path)):
        pass  # leaves a stale socket behind
    machine = start("-kernel", driven("ports"), "-serial", f"unix:{path},server")
    wait_until(lambda: f"waiting for connection on: unix:{path}" in machine.stderr)
    wait_until_blocked(machine.process)  # a guest that had started would lose its output
    assert Peer(connect(path)).read(1) == b"1"
    assert machine.wait() == 0 and not path.exists()


def test_a_waiting_server_can_be_quit(start_with_monitor, driven):
    machine, monitor = start_with_monitor("-kernel", driven("ports"), "-serial", "tcp::0,server")
    monitor.send("quit\n")
    assert machine.wait() == 0


@pytest.mark.parametrize("arguments", [
    "-serial tcp::0,server,nowait",
    "-serial tcp:127.0.0.1:0,server=on,wait=off,nodelay=on",
    "-serial chardev:serial0 -chardev socket,id=serial0,port=0,server=on,wait=off",
])
def test_tcp_server_is_on_loopback_and_takes_peers_in_turn(start_with_monitor, driven, arguments):
    _, monitor = start_with_monitor("-kernel", driven("echo"), *arguments.split())
    first, second = (Peer(connect(port_of(monitor))) for _ in range(2))
    second.send(b"patient")
    assert_echoes(first)
    first.close()
    assert second.read(7) == b"patient"


def test_tcp_client(start, driven):
    with listener(socket.AF_INET, ("127.0.0.1", 0)) as listening:
        machine = start("-kernel", driven("echo"), "-serial",
                        f"tcp:127.0.0.1:{listening.getsockname()[1]}")
        peer = Peer(listening.accept()[0])
    assert_echoes(peer)
    peer.send(b"unheard" * 100 + b"\0")
    peer.connection.shutdown(socket.SHUT_WR)
    assert (machine.wait(), machine.stderr) == (0, "")


def test_a_client_reconnects(start_with_monitor, driven, tmp_path):
    start_with_monitor("-kernel", driven("echo"), "-serial", f"unix:{tmp_path}/late,reconnect=1")
    with listener(socket.AF_UNIX, str(tmp_path / "late")) as listening:
        for _ in range(2):
            peer = Peer(listening.accept()[0])
            assert_echoes(peer)
            peer.close()


def test_telnet(start_with_monitor, driven):
    _, monitor = start_with_monitor("-kernel", driven("echo"), "-serial", "telnet::0,server,nowait")
    peer = Peer(connect(port_of(monitor)))
    assert peer.read(len(TELNET_GREETING)) == TELNET_GREETING
    peer.send(b"\xff\xfd\x01a\xff\xfa\x18\xff\xffvt\xff\xf0b\r\0c\xff\xf1\xff\xffd")
    assert peer.read(7) == b"ab\rc\xff\xffd"
    assert_echoes(peer, b"\xff\xff" * 20000)
    peer.send(b"\xff\xf3")  # a break reads as a zero
    peer.expect(b"checks: 1 passed")


@pytest.mark.parametrize("arguments", [
    "-serial mon:unix:{path},server,nowait",
    "-chardev socket,id=c,path={path},server=on,wait=off,mux=on -mon c -serial chardev:c",
])
def test_a_socket_shared_with_the_monitor(start, driven, tmp_path, arguments):
    machine = start("-kernel", driven("echo"), *arguments.format(path=tmp_path / "s").split())
    peer = Peer(connect(tmp_path / "s"))
    assert_echoes(peer, b"guest")
    peer.send(b"\x01cinfo status\r")
    peer.expect(b"VM status: running\r\n" + MONITOR_PROMPT)
    peer.close()
    peer = Peer(connect(tmp_path / "s"))
    assert_echoes(peer, b"guest again")
    peer.send(b"\x01x")
    assert machine.wait() == 0


@pytest.mark.parametrize("icount", [[], ["-icount", "0"]])
def test_a_stalled_peer_blocks_only_the_guest(start_with_monitor, driven, tmp_path, icount):
    machine, monitor = start_with_monitor("-kernel", driven("probe"), *icount,
                                          "-serial", f"unix:{tmp_path}/s,server")
    peer = Peer(connect(tmp_path / "s"))
    peer.read(GREETING_SIZE)
    peer.send(request(RAM, 1 + 200000))
    peer.read(1)
    wait_until_console_stalls(machine.process, monitor.run)
    assert monitor.run("info status") == "VM status: running"
    assert monitor.run("p $r6") != "0x0"  # bytes still to send
    assert len(peer.read(200000)) == 200000

    peer.send(request(RAM, MIB) + request(HALT))
    wait_until_console_stalls(machine.process, monitor.run)
    peer.close()
    assert (machine.wait(), machine.stderr.count("\n")) == (0, 1)


def test_quit_overtakes_a_stalled_peer(start_with_monitor, driven, tmp_path):
    machine, monitor = start_with_monitor("-kernel", driven("probe"),
                                          "-serial", f"unix:{tmp_path}/s,server")
    peer = Peer(connect(tmp_path / "s"))
    peer.send(request(RAM, 32 * MIB))
    wait_until_console_stalls(machine.process, monitor.run)
    monitor.send("quit\n")
    assert machine.wait() == 0


def test_linux_on_a_second_uart(boot, tmp_path):
    machine = boot("-serial", "mon:stdio", "-serial", server(tmp_path / "s"))
    peer = Peer(connect(tmp_path / "s"))
    second_port = BOARD.console.removesuffix("0") + "1"
    machine.send(f"(echo ready; head -n 1 >/dev/console) <>/dev/{second_port} >&0\n")
    peer.expect(b"ready")
    peer.send(b"from outside\n")
    machine.expect("from outside")


def test_a_busy_port_is_refused(driven):
    with listener(socket.AF_INET, ("127.0.0.1", 0)) as listening:
        option = f"tcp::{listening.getsockname()[1]},server"
        assert "Address already in use" in refusal("-kernel", driven("probe"), "-serial", option)


@pytest.mark.parametrize("arguments, message", [
    ("-serial stido", "-serial stido: unknown back end 'stido'; did you mean 'stdio'?"),
    ("-serial vc", "choose stdio"),
    ("-serial mon:", "unknown back end"),
    ("-serial stdio -monitor stdio", "stdio is in use already; -serial mon:stdio shares it"),
    ("-serial null " * (BOARD.serial_ports + 1), f"only {BOARD.serial_ports} serial ports"),
    ("-serial file:", "name the file"),
    ("-serial file:{folder}/no/log", "cannot create"),
    ("-serial tcp:4444", "HOST:PORT"),
    ("-serial tcp::65536,server", "a port from 0 to 65535"),
    ("-serial tcp::0,sever", "did you mean 'server'?"),
    ("-serial unix:{folder}/nobody", "start the server first"),
    ("-serial unix:{folder}/" + "x" * 110 + ",server", "1 to 107 bytes"),
    ("-serial chardev:con -chardev null,id=cons", "did you mean 'cons'?"),
    ("-serial chardev:a -serial chardev:a -chardev null,id=a", "add mux=on"),
    ("-chardev null", "name a back end and an id"),
    ("-chardev null,id=a -chardev null,id=a", "another -chardev has the id"),
    ("-chardev sock,id=a", "unknown back end"),
    ("-chardev socket,id=a", "needs a port"),
    ("-mon mode=control", "chardev=ID"),
    ("-mon a,mode=json", "readline"),
    ("-qmp chardev:a", "-qmp chardev:a: unknown chardev"),
])
def test_refused(driven, tmp_path, arguments, message):
    assert message in refusal("-kernel", driven("probe"),
                              *arguments.format(folder=tmp_path).split())
