"""Scripts, symbol lists and command lines in the forms that editors and web pages give them.

Examples are other encodings, other line ends, and typographic quotes.
"""

import json
import os
import socket
import subprocess
from pathlib import Path

import pytest

from support.boards import CONSOLE, LOAD_ADDRESS, RAM
from support.control import MONITOR_PROMPT, Monitor, Peer, Qmp, connect, server
from support.debugging import Remote
from support.emulator import COMMAND, TIMEOUT
from support.probe import HALT, Probe, refusal, request
from support.waiting import wait_until, wait_until_blocked

BOM = "\ufeff"  # the byte-order mark
NBSP = "\xa0"  # a no-break space


def encoded(encoding, mark=BOM):
    return lambda text: (mark + text.replace("\n", "\r\n")).encode(encoding)


def replaced(old, new):
    return lambda text: text.replace(old, new).encode()


FORMS = {
    "UTF-8 mark": encoded("utf-8"),
    **{name: encoded(name) for name in ("utf-16le", "utf-16be", "utf-32le", "utf-32be")},
    **{f"unmarked {name}": encoded(name, "") for name in ("utf-16le", "utf-16be")},
    "joined files": replaced("\n", "\n" + BOM),
    "CR LF": replaced("\n", "\r\n"),
    "CR": replaced("\n", "\r"),
    "no last newline": lambda text: text.rstrip().encode(),
    "blanks around lines": replaced("\n", f" \t{NBSP}\n \n\t"),
    "tabs": replaced(" ", "\t"),
    "no-break spaces": replaced(" ", NBSP),
}
every_form = pytest.mark.parametrize("save", FORMS.values(), ids=FORMS)


@pytest.fixture
def probe(driven):
    return driven("probe")


def answers(path, script):
    """Send a script, close the sending side, and return everything that the server replies."""
    with connect(path) as connection, connection.makefile("rb") as stream:
        connection.settimeout(TIMEOUT)
        connection.sendall(script)
        connection.shutdown(socket.SHUT_WR)
        return stream.read().decode()


# ---- The monitor and QMP ----

@pytest.mark.board("apf27")
@every_form
def test_monitor_script(start, probe, tmp_path, save):
    start("-kernel", probe, "-S", "-monitor", server(tmp_path / "s"))
    script = "info status\n# Zoë’s note\np/d 40 + 2\np 16\nx/1xw 0xa0100000\n"
    for _ in range(2):  # each client has its own encoding
        lines = answers(tmp_path / "s", save(script)).splitlines()[1:]
        assert [line for line in lines if not line.startswith("(qemu)")] == [
            "VM status: paused (prelaunch)", "42", "0x10", "a0100000: 0x00000000"]


@every_form
def test_qmp_script(start, probe, tmp_path, save):
    start("-kernel", probe, "-S", "-qmp", server(tmp_path / "s"))
    name = f"é😀{BOM}" * 20
    script = f'{{"execute": "qmp_capabilities"}}\n{{"execute": "stop", "id": "{name}"}}\n'
    for _ in range(2):
        replies = answers(tmp_path / "s", save(script)).splitlines()[1:]
        assert list(map(json.loads, replies)) == [{"return": {}}, {"return": {}, "id": name}]


@pytest.mark.parametrize("arguments, keys", [(["-monitor", "stdio"], ""), ([], "\x01c")],
                         ids=["stdio", "console"])
def test_last_line_on_standard_input(start, probe, arguments, keys):
    machine = start("-kernel", probe, "-S", *arguments)
    machine.send(keys + "p/d 6*7\nquit")
    machine.close_input()
    assert machine.wait() == 0 and "\n42\n" in machine.text


def test_last_line_behind_a_long_answer(start, probe, tmp_path):
    start("-kernel", probe, "-S", "-monitor", server(tmp_path / "s"))
    script = b"x/65536 %#x\np/d 6*7" % RAM
    assert answers(tmp_path / "s", script).endswith("\n42\r\n(qemu) ")


def test_half_a_line_on_a_terminal_is_dropped(start, probe):
    machine = start("-kernel", probe, "-S", "-monitor", "pty")
    path = machine.expect(r"redirected to (\S+) ")[1]

    def visit(keys, answer):
        with open(os.open(path, os.O_RDWR | os.O_NOCTTY), "r+b", buffering=0) as terminal:
            terminal.write(keys)
            heard = b""
            while answer not in heard:
                heard += (data := terminal.read(1000))
                assert data
        return heard

    def reconnect_and_see_banner():
        visit(b"quit", b"quit")
        wait_until_blocked(machine.process)  # it has then seen the hang-up
        return b"type 'help'" in visit(b"\x15p/d 6*7\r", b"\n42")
    wait_until(reconnect_and_see_banner)


def test_telnet_line_ends_are_not_taken_for_utf16(start, probe, tmp_path):
    start("-kernel", probe, "-S", "-monitor", server(tmp_path / "s"))
    assert "\n42\r" in answers(tmp_path / "s", b"\r\0\r\0p/d 6*7\r\0")


def test_qmp_names_what_is_wrong(start, probe, tmp_path):
    start("-kernel", probe, "-S", "-qmp", server(tmp_path / "s"))
    replies = answers(tmp_path / "s", '{“execute”: “stop”}\n{é}\n{"execute": '.encode())
    causes = [json.loads(line)["error"]["desc"] for line in replies.splitlines()[1:]]
    assert len(causes) == 3
    assert "typographic quote" in causes[0] and "0xc3" in causes[1] and "ends inside" in causes[2]


def test_qmp_answers_a_lone_0xff_at_once(start_with_qmp, probe):
    _, qmp = start_with_qmp("-kernel", probe, "-S", negotiate=False)
    qmp.send(b"\xff")
    assert "error" in qmp.reply()
    qmp.execute("qmp_capabilities")


def test_monitor_names_typographic_quotes(start, probe, tmp_path):
    start("-kernel", probe, "-S", "-monitor", server(tmp_path / "s"), cwd=tmp_path)
    monitor = Monitor(tmp_path / "s")
    for line in ("savevm “one”", "info device ‘uart1’"):
        assert "typographic quote" in monitor.run(line)
    assert monitor.run(f'savevm "a{NBSP}b"') == "" and (tmp_path / f"a{NBSP}b").exists()


@pytest.mark.board("apf27")
def test_the_guest_gets_every_byte(start, probe, tmp_path):
    """The request starts with the bytes of a UTF-16 byte-order mark, which must not be removed."""
    start("-kernel", probe, "-serial", f"unix:{tmp_path}/s,server=on",
          "-gdb", f"unix:{tmp_path}/gdb")
    port = Peer(connect(tmp_path / "s"))
    port.read(20)
    assert Remote(connect(tmp_path / "gdb")).ask(b"Ma010feff,4:5a4b3c2d") == b"OK"
    port.send(request(0xA010FEFF, 4))
    assert port.read(4) == bytes.fromhex("5a4b3c2d")


# ---- Files ----

@every_form
def test_system_map(start, probe, tmp_path, save):
    (tmp_path / "map").write_bytes(save(f"{RAM:08x} T before\n{LOAD_ADDRESS:08x} T entry\n"))
    machine = start("-kernel", probe.with_suffix(".bin"), "-symbols", tmp_path / "map",
                    "-d", "in_asm")
    machine.send(request(HALT))
    assert machine.wait() == 0 and "IN: entry\n" in machine.stderr


@pytest.mark.parametrize("form", ["CR LF", "CR", "utf-16le"])
def test_bad_line_in_a_system_map_is_numbered(tmp_path, form):
    (tmp_path / "map").write_bytes(FORMS[form]("a0000000 T a\n\nhello\n"))
    assert "line 3 " in refusal("-symbols", tmp_path / "map")


@pytest.mark.parametrize("form", ["utf-16le", "utf-16be"])
def test_tree_source_is_known_as_text(probe, tmp_path, form):
    (tmp_path / "dts").write_bytes(FORMS[form]("/dts-v1/;\n/ { };\n" * 50))
    assert "compile it with" in refusal("-kernel", probe, "-dtb", tmp_path / "dts")


def test_program_that_starts_like_a_mark_is_no_text(start, tmp_path):
    (tmp_path / "loop").write_bytes(b"\xfe\xff\xff\xea")
    assert start("-kernel", tmp_path / "loop").wait() == 0


# ---- Commas in paths ----

@pytest.mark.parametrize("option, check", [
    ("-qmp", Qmp),
    ("-monitor", lambda path: Peer(connect(path)).expect(MONITOR_PROMPT)),
    ("-gdb", lambda path: Remote(connect(path)).ask(b"?")),
    ("-serial", lambda path: connect(path).close()),
], ids=lambda value: value if isinstance(value, str) else "")
@pytest.mark.parametrize("name", ["a,b", "a,"])
def test_comma_in_a_socket_path(start, probe, tmp_path, option, check, name):
    machine = start("-kernel", probe, "-S", option, server(tmp_path / name.replace(",", ",,")),
                    "-serial", "null", "-monitor", "stdio")
    machine.expect(MONITOR_PROMPT)
    check(tmp_path / name)


@pytest.mark.board("apf27")
@pytest.mark.parametrize("arguments", [
    "-chardev file,id=c,path=a,,b", "-serial file:a,b", "-D a,b", "-icount 1,rr=record,rrfile=a,,b",
    "-nic user -object filter-dump,file=a,,b", "-nand-image a,,b"])
def test_comma_in_a_file_that_is_made(start, probe, tmp_path, arguments):
    machine = start("-kernel", probe, "-S", "-monitor", "stdio", *arguments.split(), cwd=tmp_path)
    if "-nand-image" not in arguments:
        machine.send("quit\n")
    assert machine.wait() == 0
    assert os.listdir(tmp_path) == ["a,b"]


@pytest.mark.parametrize("arguments", [
    "-drive if=sd,file={}/a,,b", "-device plugin,file={}/a,,b",
    "-semihosting-config dir={}/a,,b"])
def test_comma_in_a_file_that_is_read(probe, tmp_path, arguments):
    option, value = arguments.format(tmp_path).split()
    assert "No such file" in refusal("-kernel", probe, option, value)
    (tmp_path / "a,b").write_bytes(b"")
    result = subprocess.run([*COMMAND, "-kernel", probe, "-nographic", option, value],
                            input=request(HALT), capture_output=True, timeout=TIMEOUT)
    assert b"No such file" not in result.stderr


# ---- Command lines ----

@pytest.mark.board("apf27")
@pytest.mark.parametrize("line, blamed, cause", [
    ("-append “console=ttymxc0”", "-append", "typographic quote"),
    ("-append “console=ttymxc0 quiet”", "-append", "typographic quote"),
    ("-append ‘console=ttymxc0’", "-append", "typographic quote"),
    ("-append ‘console=ttymxc0 -- -S’ -nographic", "-append", "typographic quote"),
    ("-append ”console=ttymxc0 quiet″", "-append", "typographic quote"),
    ("-append „console=ttymxc0“", "-append", "typographic quote"),
    ("-append « console=ttymxc0 »", "-append", "typographic quote"),
    ("-append root=“/dev/mmcblk0”", "-append", "typographic quote"),
    ("-append \udc93console=ttymxc0\udc94", "-append", "U+201C"),
    (f"-append console=ttymxc0{NBSP}quiet", "-append", "no-break space"),
    (f"-append {BOM}console=ttymxc0", "-append", "byte-order mark"),
    ("-append \udcff\udcfeconsole=ttymxc0", "-append", "byte-order mark"),
    ("-initrd “my rootfs.cpio”", "-initrd", "typographic quote"),
    ("-D “log”", "-D", "typographic quote"),
    ("-drive file=“card.img”,if=sd", "-drive", "typographic quote"),
    ("-serial file:“my log”", "-serial", "typographic quote"),
    ("–nographic", "'–nographic'", "en dash"),
    ("—nographic", "'—nographic'", "em dash"),
    ("−m 64", "'−m'", "minus sign"),
    ("-no‑reboot", "'-no‑reboot'", "typographic hyphen"),
    ("-accel tcg,tb–size=1", "'tb–size'", "en dash"),
    (f"-m{NBSP}64", "-m", "no-break space"),
    (f"{NBSP}-nographic", "-nographic", "no-break space"),
    (f"-D log{NBSP}-nographic", "-D", "no-break space"),
    (f"-m 64{NBSP}", "-m", "no-break space"),
    ("-initrd \u202arootfs.cpio", "-initrd", "direction mark"),
    ("-nographic\r", "'-nographic'", "Unix line ends"),
    ("-serial file:log\r", "-serial", "Unix line ends"),
    ("\r", "unexpected argument", "Unix line ends"),
], ids=ascii)
def test_pasted_command_line_is_refused(probe, tmp_path, monkeypatch, line, blamed, cause):
    monkeypatch.chdir(tmp_path)
    message = refusal("-kernel", probe, *line.split(" "), "-M", "apf27", "-bad")
    assert blamed in message and cause in message
    assert os.listdir(tmp_path) == []


def test_space_after_a_backslash(probe):
    assert "backslash" in refusal("-kernel", probe, " ")


def test_dash_inside_a_stray_name_is_not_blamed():
    assert "goes after -kernel" in refusal("lab–1.elf")


@pytest.mark.parametrize("arguments", [
    ["-append", f"{CONSOLE} greeting=“hello” who=Zoë’s – x"],
    ["-append", f'title="a{NBSP}b" name=山田\u3000太郎'],
    ["-append", f"{CONSOLE}\r"],
    ["-semihosting-config", "arg=“hello”"],
    ["-initrd", "“exists”"],
    ["-initrd", f"exists{NBSP}"],
    ["-D", f"Zoë’s{NBSP}log – 1"],
    ["-D", "’tis a log"],
], ids=ascii)
def test_what_may_be_meant_is_accepted_in_silence(start, probe, tmp_path, arguments):
    for name in ("“exists”", f"exists{NBSP}"):
        Path(tmp_path, name).write_text("data")
    machine = start("-kernel", probe, *arguments, cwd=tmp_path)
    Probe(machine)
    machine.send(request(HALT))
    assert (machine.wait(), machine.stderr) == (0, "")
