"""The real server as a child process, and a plain client for it."""

import os
import queue
import subprocess
import time
from pathlib import Path
from typing import Any, Callable, Iterable, Mapping, Optional

import grpc

from .api import BUILD, pb, rpc

SERVER = BUILD / "bin/nexttouch-server"
PATIENCE_S = 60  # Only a failing test waits this long.


def environment(extra: Optional[Mapping[str, str]] = None) -> dict[str, str]:
    """This process's environment without its nexttouch settings, plus `extra`."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("NEXTTOUCH_")}
    return {**kept, **(extra or {})}


def wait_until(condition: Callable[[], Any]) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def open_channel(address: str, tls: Optional[grpc.ChannelCredentials] = None) -> grpc.Channel:
    """A channel with a connection of its own."""
    options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1),
               ("grpc.max_receive_message_length", -1)]
    if tls:
        return grpc.secure_channel(address, tls, options)
    return grpc.insecure_channel(address, options)


class Server:
    """Runs on a free loopback port. It cannot outlive the test: it ends when its stdin closes.

    `address` is HOST:PORT, `page` is a URL or "off", and `stub` is a client without TLS.
    """

    def __init__(self, folder: Path, *flags: Any, env: Optional[Mapping[str, str]] = None) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.data_dir = folder / "data"
        self.address = "127.0.0.1:0"
        self._log_file = folder / "server.log"
        self._flags = [str(flag) for flag in flags]
        self._env = environment(env)
        self.start()

    def start(self, same_port: bool = True) -> None:
        """Starts it, or starts it again on the same data after stop() or kill()."""
        listen = self.address if same_port else "127.0.0.1:0"
        with self._log_file.open("ab") as log:
            self.process = subprocess.Popen(
                [SERVER, "--listen", listen, "--data-dir", self.data_dir, "--print-addresses",
                 "--exit-with-stdin", *self._flags],
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, env=self._env, text=True)
        assert self.process.stdout
        ready = dict(word.split("=", 1) for word in self.process.stdout.readline().split())
        assert ready, f"the server did not start:\n{self.log()}"
        self.address, self.page = ready["grpc"], ready["page"]
        self.channel = open_channel(self.address)
        self.stub = rpc.GuidanceServiceStub(self.channel)

    def stop(self) -> None:
        """Sends SIGTERM, and requires a clean exit. That is how a sanitizer's finding shows."""
        self.channel.close()
        self.process.terminate()
        assert self._reap() == 0, self.log()

    def kill(self) -> None:
        self.process.kill()
        self._reap()

    def log(self) -> str:
        return self._log_file.read_text()

    def create(self, **fields: Any) -> str:
        """Starts a session, and returns its id."""
        request = pb.CreateSessionRequest(**fields)
        return str(self.stub.CreateSession(request, timeout=PATIENCE_S).session.id)

    def get(self, session_id: str) -> Any:
        return self.stub.GetSession(pb.GetSessionRequest(session_id=session_id), timeout=PATIENCE_S)

    def close(self, session_id: str) -> Any:
        request = pb.CloseSessionRequest(session_id=session_id)
        return self.stub.CloseSession(request, timeout=PATIENCE_S).session

    def watch(self, session_id: str, **fields: Any) -> Any:
        request = pb.WatchSessionRequest(session_id=session_id, **fields)
        return self.stub.WatchSession(request, timeout=PATIENCE_S)

    def steps(self, session_id: str) -> list[Any]:
        events = self.watch(session_id, recorded_only=True)
        return [event.step for event in events if event.HasField("step")]

    def guide(self, session_id: str, sequence: int = 0) -> "Guide":
        return Guide(self.stub, session_id, sequence)

    def _reap(self) -> int:
        self.process.wait(PATIENCE_S)
        self.process.communicate()
        return self.process.returncode


class Guide:
    """One Guide stream. `sequence` follows the latest accepted request."""

    def __init__(self, stub: Any, session_id: str, sequence: int = 0, **call: Any) -> None:
        self.session_id, self.sequence = session_id, sequence
        self._outbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.call = stub.Guide(iter(self._outbox.get, None), **{"timeout": 300, **call})
        self.call.add_done_callback(lambda _: self._outbox.put(None))

    def send(self, touches: Iterable[Any] = (), **fields: Any) -> Any:
        """Sends the next request, and returns its response. `fields` override the request's."""
        fields = {"session_id": self.session_id, "sequence": self.sequence + 1, **fields}
        self._outbox.put(pb.GuideRequest(touches=touches, **fields))
        response = next(self.call)
        if response.HasField("proposal") and fields["session_id"] == self.session_id:
            self.sequence = max(self.sequence, response.sequence)
        return response

    def finish(self) -> None:
        """Ends the stream, and requires that it ends well."""
        self._outbox.put(None)
        assert list(self.call) == []
