"""The bridge as a child process, and two kinds of peer for it. All stay on loopback."""

import re
import signal
import socket
import struct
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from support.api import BUILD
from support.server import PATIENCE_S, environment, wait_until

NEXTTOUCH = BUILD / "bin/nexttouch"


class Bridge:
    def __init__(self, server, folder, *flags):
        self._server = server
        folder = Path(tempfile.mkdtemp(dir=folder))
        self._out, self._err = folder / "out", folder / "err"
        place = [] if "--connect" in flags else ["--listen", "127.0.0.1:0"]
        with self._out.open("w") as out, self._err.open("w") as err:
            self.process = subprocess.Popen(
                [NEXTTOUCH, "bridge", "--server", server.address, "--connect-timeout",
                 str(PATIENCE_S), *place, *map(str, flags)],
                stdout=out, stderr=err, env=environment())
        self.port = int(self.await_note(r"127\.0\.0\.1:(\d+) until")[1])
        self.session = self.await_note(r"Session (\w+)")[1]

    def notes(self):
        return self._err.read_text()

    def printed(self):
        return self._out.read_text().splitlines()

    def await_note(self, pattern):
        wait_until(lambda: re.search(pattern, self.notes()) or self.process.poll() is not None)
        found = re.search(pattern, self.notes())
        assert found, self.notes()
        return found

    def touches(self):
        """x, y, z and LAT of each touch in the server's record."""
        return [(t.position.x, t.position.y, t.position.z, t.lat_ms)
                for step in self._server.steps(self.session) for t in step.request.touches]

    def anatomy(self):
        events = self._server.watch(self.session, recorded_only=True, include_anatomy=True)
        return [event.anatomy for event in events if event.HasField("anatomy")][-1]

    def stop(self, code=0):
        self.process.send_signal(signal.SIGINT)
        assert self.process.wait(PATIENCE_S) == code, self.notes()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        try:
            if self.process.returncode is None:
                self.stop()
        finally:
            self.process.kill()
            self.process.wait()


class Peer:
    """Drives peer.cc. `latest` holds what a viewer would show of each device."""

    def __init__(self, port=None):
        self._process = subprocess.Popen(
            [BUILD / "tests/bin/igtl_peer", *([str(port)] if port else [])], text=True, bufsize=1,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.port = port or int(self._process.stdout.readline())
        self.latest = {}

    def send(self, *words):
        print(*(word for group in words for word in np.ravel(group)), file=self._process.stdin)

    def send_shell(self, name, vertices, triangles):
        self.send("POLYDATA", name, len(vertices), vertices,
                  [f"polygon 3 {a} {b} {c}" for a, b, c in triangles])

    def receive(self):
        self.send("receive")
        kind, device, *content = self._process.stdout.readline().rstrip("\n").split(" ", 2)
        self.latest[device] = "".join(content)
        return kind, device

    def receipt(self):
        while self.receive() != ("STRING", "nexttouch-receipt"):
            pass
        return self.latest["nexttouch-receipt"]

    def ask(self, *words):
        self.send(*words)
        return self.receipt()

    def status(self):
        return self.latest["nexttouch-status"].split("|")[0]

    def mark(self, name):
        """x, y, z and the radius of the target or the source."""
        return np.array(self.latest[f"nexttouch-{name}"].split()[-4:], float)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.communicate()


class Message(NamedTuple):
    version: int
    kind: str
    device: str
    seconds: float
    body: bytes


class RawPeer:
    """Sends bytes as the specification has them, and so can send what the library cannot."""

    def __init__(self, port=None, link=None):
        self._socket = link or socket.create_connection(("127.0.0.1", port))
        self._socket.settimeout(PATIENCE_S)
        self._incoming = self._socket.makefile("rb")
        self.send = self._socket.sendall

    def receive(self) -> Message:
        header = self._incoming.read(58)
        version, kind, device, stamp, size, _ = struct.unpack(">H12s20sQQQ", header)
        body = self._incoming.read(size)
        return Message(version, kind.rstrip(b"\0").decode(), device.rstrip(b"\0").decode(),
                       stamp / 2**32, body)

    def receipt(self):
        while (message := self.receive()).device != "nexttouch-receipt":
            pass
        self.receipt_seconds = message.seconds
        return message.body[4:].decode()

    def ask(self, data):
        self.send(data)
        return self.receipt()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._incoming.close()
        self._socket.close()
