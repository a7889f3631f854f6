"""A volume that really fills up: a small tmpfs, in a mount namespace of the test's own."""

import contextlib
import os
import subprocess
from pathlib import Path

import grpc
import pytest

import support.server
from support.api import touch
from support.server import SERVER, Server, wait_until
from workload import COUPLED, advance, back_up, delete, health, listed, refusal, sheet, sql

UNSHARE = ["unshare", "--user", "--map-root-user", "--mount"]
pytestmark = pytest.mark.skipif(subprocess.run([*UNSHARE, "true"]).returncode != 0,
                                reason="this system allows no user namespaces")


class Volume:
    """`program` is the server, inside the namespace. `files` is the volume, seen from outside."""

    def __init__(self, folder, pid):
        self.program = folder / "server-in-namespace"
        self.program.write_text(f'#!/bin/sh\nexec nsenter --target {pid} --user --mount '
                                f'--preserve-credentials "{SERVER}" "$@"\n')
        self.program.chmod(0o700)
        self.files = Path(f"/proc/{pid}/root{folder}/data")

    def fill(self):
        with contextlib.suppress(OSError), (self.files / "filler").open("ab", buffering=0) as file:
            while True:
                file.write(bytes(65536))
        assert os.statvfs(self.files).f_bavail == 0


@pytest.fixture
def volume(tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    hold = 'mount -t tmpfs -o size=5m none "$0" && echo mounted && exec cat'
    with subprocess.Popen([*UNSHARE, "sh", "-c", hold, tmp_path / "data"], text=True,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline() == "mounted\n"
        volume = Volume(tmp_path, holder.pid)
        monkeypatch.setattr(support.server, "SERVER", volume.program)
        yield volume


@pytest.fixture
def server(volume, tmp_path):
    server = Server(tmp_path)
    yield server
    if server.process.returncode is None:
        server.stop()


BEAT = [touch(n, n * n % 50, 0, n, label="x" * 200) for n in range(40)]


def record_until_full(server):
    """Returns the number of requests acknowledged for each session. Fails if they never stop."""
    guides = []
    with pytest.raises(grpc.RpcError) as failure:
        for _ in range(100):
            guides.append(server.guide(server.create(options=COUPLED, anatomy=sheet(40, 40))))
            for _ in range(20):
                guides[-1].send(BEAT)
    assert failure.value.code().name == "INTERNAL"
    assert "the disk is full" in failure.value.details()
    return {guide.session_id: guide.sequence for guide in guides}


@pytest.mark.parametrize("interruption", [None, Server.stop, Server.kill],
                         ids=["running", "after a stop", "after a crash"])
def test_deleting_makes_room_on_a_volume_that_the_database_has_filled(volume, server, interruption):
    answered = record_until_full(server)
    assert len(answered) > 10
    if interruption:
        interruption(server)
        volume.fill()
        server.start(same_port=False)
    assert {s.id: s.last_sequence for s in listed(server)} == answered

    for session_id in list(answered)[:5]:
        server.close(session_id)
        delete(server, session_id)
    wait_until(lambda: health(server.channel) == "SERVING")
    assert len(record_until_full(server)) >= 4


def test_a_volume_that_another_fills_costs_nothing_and_health_follows_it(volume, server):
    volume.fill()
    answered = {}
    while health(server.channel) == "SERVING":
        answered |= record_until_full(server)
    (volume.files / "filler").unlink()
    wait_until(lambda: health(server.channel) == "SERVING")
    assert {s.id: s.last_sequence for s in listed(server)} == answered
    assert len(record_until_full(server)) > 10


def test_a_full_volume_stops_whole_and_can_be_backed_up(volume, server, tmp_path):
    steps = sum(record_until_full(server).values())
    volume.fill()
    server.stop()
    (tmp_path / "sessions.db").write_bytes((volume.files / "sessions.db").read_bytes())
    assert sql(tmp_path, "SELECT count(*) FROM steps") == [(steps,)]

    volume.fill()
    result = back_up(server.data_dir, tmp_path / "backup", volume.program)
    assert result.returncode == 0 and f"steps: {steps})" in result.stdout, result
    result = back_up(server.data_dir, server.data_dir / "backup", volume.program)
    assert result.returncode == 1 and "the disk is full" in result.stderr, result
    assert not list(volume.files.glob("backup/*"))
    volume.fill()
    server.start(same_port=False)


def test_a_first_start_on_a_full_volume_says_so(volume, tmp_path, monkeypatch):
    volume.fill()
    monkeypatch.setattr("workload.SERVER", volume.program)
    assert "the disk is full" in refusal(tmp_path / "data")
    (volume.files / "filler").unlink()
    server = Server(tmp_path)
    advance(server.guide(server.create()), 3)
    server.stop()
