"""Ethernet through Linux's driver. All traffic stays between the guest and the host's loopback."""

import hashlib
import http.server
import random
import re
import socket
import struct
import threading

import pytest

from support.control import Qmp, connect, server
from support.emulator import BINARY, Emulator, emu_arm
from support.guests import assert_no_oops
from support.linux_6_12 import also_on_linux_6_12
from support.waiting import wait_until

pytestmark = pytest.mark.board("apf27")

HOST = "10.0.2.2"
MAC = "02:11:22:33:44:55"
PAYLOAD = random.Random(1).randbytes(10_000_000)
DIGEST = hashlib.sha256(PAYLOAD).hexdigest()
WAIT_FOR_LINK = "until grep -q {} /sys/class/net/eth0/carrier; do usleep 20000; done"
LINK_UP = "ip link set eth0 up; " + WAIT_FOR_LINK.format(1)
FIXED_ADDRESS = f"ip addr add 10.0.2.15/24 dev eth0; {LINK_UP}"
NO_IPV6 = ["-append", "console=ttymxc0 quiet ipv6.disable=1"]


class Download(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Length", str(len(PAYLOAD)))
        self.end_headers()
        self.wfile.write(PAYLOAD)

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def web_port():
    with http.server.HTTPServer(("127.0.0.1", 0), Download) as web:
        threading.Thread(target=web.serve_forever, daemon=True).start()
        yield web.server_port
        web.shutdown()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("network")


@pytest.fixture(scope="module")
def nic(folder):
    return ["-nic", f"user,id=lan,mac={MAC},hostfwd=tcp::0-:5000,tftp={folder}"]


def get_lease(machine):
    machine.expect_prompt()
    machine.shell(f"{LINK_UP}; udhcpc -n -q -i eth0")


@pytest.fixture(scope="module")
def shared_demo_guest(demo_guest, nic, folder):
    with emu_arm(*demo_guest.arguments, *NO_IPV6, *nic, "-qmp", server(folder / "qmp"),
                 "-object", f"filter-dump,id=f,netdev=lan,file={folder}/dump.pcap,maxlen=400"
                 ) as machine:
        get_lease(machine)
        yield machine, Qmp(folder / "qmp")
        assert_no_oops(machine)
        assert machine.stderr == ""


@pytest.fixture
def online(request, recipe, guest, nic, start_with_qmp):
    """A guest with a DHCP lease, and its QMP client. The tests on the demo guest share one boot."""
    if recipe == "demo":
        return request.getfixturevalue("shared_demo_guest")
    machine, qmp = start_with_qmp(*guest.arguments, *nic)
    get_lease(machine)
    return machine, qmp


def forwarded_port(qmp, guest_port):
    """The host port that is forwarded to a guest port. Only one on loopback is accepted."""
    row = rf"HOST_FORWARD\]\s+\d+\s+127\.0\.0\.1\s+(\d+)\s+10\.0\.2\.15\s+{guest_port}\s"
    match = re.search(row, qmp.monitor("info usernet"))
    return match and int(match[1])


def listen_in_guest(machine, port, redirection):
    machine.shell(f"{{ nc -l -p {port} {redirection} & }}; "
                  f"until netstat -ltn 2>&1 | grep -q :{port}; do usleep 10000; done")


@also_on_linux_6_12()
def test_dhcp(online):
    machine, qmp = online
    addresses = machine.shell("ip addr show eth0")
    assert "inet 10.0.2.15/24" in addresses and MAC in addresses
    assert machine.shell("cat /sys/class/net/eth0/speed /sys/class/net/eth0/duplex") == "100\nfull"
    assert machine.shell("cat /sys/class/net/eth0/phydev/phy_id") == "0x0007c0c4"
    assert f"macaddr={MAC},link=up" in qmp.monitor("info network")


@also_on_linux_6_12()
def test_ten_megabytes_each_way(online, web_port):
    machine, qmp = online
    assert DIGEST in machine.shell(f"wget -q -O /tmp/data http://{HOST}:{web_port}/; "
                                   "sha256sum /tmp/data")
    listen_in_guest(machine, 5000, "-e cat /tmp/data")
    with connect(forwarded_port(qmp, 5000)) as connection, connection.makefile("rb") as stream:
        assert hashlib.sha256(stream.read()).hexdigest() == DIGEST
    assert machine.shell("cat /sys/class/net/eth0/statistics/[rt]x_errors") == "0\n0"


@also_on_linux_6_12()
def test_tftp(online, folder):
    (folder / "firmware").write_bytes(PAYLOAD[:100_000])
    assert hashlib.sha256(PAYLOAD[:100_000]).hexdigest() in online[0].shell(
        f"tftp -g -r firmware -l /tmp/firmware {HOST}; sha256sum /tmp/firmware")


def test_dump_holds_both_directions(online, folder):
    online[0].shell(f"ping -c 1 -s 1000 -p 5a {HOST}")
    data = (folder / "dump.pcap").read_bytes()
    assert struct.unpack_from("<IHHIIII", data) == (0xA1B2C3D4, 2, 4, 0, 0, 400, 1)
    position, echoes = 24, []
    while position < len(data):
        _, _, kept, length = struct.unpack_from("<IIII", data, position)
        frame = data[position + 16:position + 16 + kept]
        assert len(frame) == kept == min(length, 400)
        if frame.endswith(b"\x5a" * 100):
            echoes.append((length, frame[34]))
        position += 16 + kept
    assert echoes == [(1042, 8), (1042, 0)]


def test_forwards_come_and_go(online):
    machine, qmp = online
    assert qmp.monitor("hostfwd_add lan tcp::0-:5001") == ""
    port = forwarded_port(qmp, 5001)
    assert "already in use" in qmp.monitor(f"hostfwd_add tcp::{port}-:5002")
    assert qmp.monitor(f"hostfwd_remove tcp::{port}") == ""
    assert not forwarded_port(qmp, 5001)
    assert "not forwarded" in qmp.monitor(f"hostfwd_remove tcp::{port}")


@also_on_linux_6_12()
def test_unplugging_the_cable(online):
    machine, qmp = online
    qmp.execute("set_link", name="imx.fec.0", up=False)
    machine.shell(WAIT_FOR_LINK.format(0))
    assert qmp.monitor("set_link lan on") == ""
    machine.shell(f"{WAIT_FOR_LINK.format(1)}; ping -c 1 {HOST}")


def test_without_nic_the_link_is_down(boot):
    """There is no state to wait for: the sleep gives a wrong link time to come up.

    The right answer is 0 at every moment, so the length of the sleep cannot fail the test.
    """
    machine = boot(*NO_IPV6)
    assert machine.shell("ip link set eth0 up; sleep 1; cat /sys/class/net/eth0/carrier") == "0"


def test_restrict_keeps_the_guest_from_the_host(boot, demo_guest, web_port):
    machine = boot(*NO_IPV6, "-nic", "user,restrict=on", "-dtb", demo_guest.tree("imx27-apf27"))
    machine.shell(f"{LINK_UP}; udhcpc -n -q -i eth0")
    assert "inet 10.0.2.15/24" in machine.shell("ip addr show eth0")
    assert "refused" in machine.shell(f"wget -O /dev/null http://{HOST}:{web_port}/", status=1)


def icmp_counters(machine):
    names, values = machine.shell("grep ^Icmp: /proc/net/snmp").splitlines()
    return dict(zip(names.split(), values.split()))


def test_tap(demo_guest):
    """This runs in a network namespace of its own, which has no interface but the TAP device."""
    script = ('ip tuntap add tap0 mode tap && ip addr add 10.0.2.2/24 dev tap0 && '
              'ip link set tap0 up && exec "$@"')
    with Emulator(["unshare", "--map-root-user", "--net", "sh", "-c", f"PATH=$PATH:/sbin; {script}",
                   "sh", BINARY, "-M", "apf27", "-nographic", *demo_guest.arguments, *NO_IPV6,
                   "-nic", "tap,ifname=tap0,script=no,downscript=no"]) as machine:
        machine.expect_prompt()
        # Each ping is split into 41 frames, so a few at once fill the queue towards the guest.
        machine.shell(f"{FIXED_ADDRESS}; ping -q -c 5 -i 0.01 -s 60000 {HOST} || true")
        # ping gives up on a late reply, so ask the kernel, which counts it whenever it arrives.
        wait_until(lambda: icmp_counters(machine)["InEchoReps"] == "5")
        assert machine.stderr == ""


@pytest.mark.parametrize("arguments, message", [
    (["-nic", "usr"], "did you mean 'user'"),
    (["-nic", "user,hostfwd=tcp:8080:80"], "is not of the form"),
    (["-nic", "user,hostfwd=tcp::70000-:80"], "from 0 to 65535"),
    (["-nic", "user,hostfwd=tcp:1.2:80-:80"], "'1.2' is not an IPv4 address"),
    (["-nic", "user,mac=52:54:00"], "not an Ethernet address"),
    (["-nic", "user,mac=01:00:00:00:00:01"], "multicast"),
    (["-nic", "user,model=e1000"], "model=imx.fec"),
    (["-nic", "user,tftp=/no/such/folder"], "is not a folder"),
    (["-nic", "user,net=10.0.2.0/30"], "prefix length"),
    (["-nic", "user,host=10.0.3.2"], "outside the emulated network"),
    (["-nic", "user,ifname=tap0"], "unknown property 'ifname'"),
    (["-nic", "user", "-nic", "user"], "one Ethernet port"),
    (["-nic", "user,dump=/no/such/file"], "cannot write the packet dump"),
    (["-nic", "tap,script=/etc/qemu-ifup"], "are not run"),
    (["-nic", "tap,fd=900"], "not a TAP device"),
    (["-object", "filter-dump,netdev=lan,file=x"], "add id=lan"),
])
def test_refusals(start, driven, tmp_path, arguments, message):
    machine = start("-kernel", driven("echo"), *arguments, cwd=tmp_path)
    assert machine.wait() == 1
    assert message in machine.stderr


def test_a_port_in_use_is_refused(start, driven):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        machine = start("-kernel", driven("echo"), "-nic", f"user,hostfwd=tcp::{port}-:80")
        assert machine.wait() == 1
    assert f"port {port} of 127.0.0.1: Address already in use" in machine.stderr
