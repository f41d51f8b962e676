"""What the throughput workloads talk to: an SD card, and a server on the host's loopback."""

import socketserver
import threading
from contextlib import contextmanager
from pathlib import Path
from typing import Iterator

from prepare import OUTPUT
from support.units import MIB

CARD_MIB = 64


class Transfer(socketserver.StreamRequestHandler):
    """For `get N`, sends N MiB. For `put N`, reads N MiB and replies with the number of bytes."""

    def handle(self) -> None:
        verb, mib = self.rfile.readline().split()
        if verb == b"get":
            self.wfile.write(bytes(int(mib) * MIB))
        else:
            self.wfile.write(b"%d\n" % len(self.rfile.read(int(mib) * MIB)))


@contextmanager
def transfer_server() -> Iterator[int]:
    with socketserver.TCPServer(("127.0.0.1", 0), Transfer) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()


def blank_card(runner_name: str) -> Path:
    path = OUTPUT / f"card-{runner_name}.img"
    path.write_bytes(bytes(CARD_MIB * MIB))
    return path
