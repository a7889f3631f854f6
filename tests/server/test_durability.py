"""Crashes, failed writes and upgrades."""

import contextlib
import json
import random
import resource
import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from google.protobuf.json_format import ParseDict

from kill_trials import run_trials
from support.api import pb
from support.server import PATIENCE_S, Server, wait_until
from workload import (COUPLED, advance, change, contents, fails_with, get_map, health, refusal,
                      session_kinds, sheet, sql, unfolding)

FIXTURES = sorted((Path(__file__).parent / "fixtures").iterdir())


def test_100_kills_lose_nothing_double_nothing_and_change_no_proposal(start_server):
    server, chance = start_server(), random.Random(4)
    ids = {kind: server.create(**fields) for kind, fields in session_kinds().items()}
    answers = {kind: [] for kind in ids}

    def stream_until_killed(kind, flowing):
        # Like a client, it knows only what was acknowledged, and resends the rest.
        guide = server.guide(ids[kind], len(answers[kind]))
        with fails_with("UNAVAILABLE"):
            while True:
                answers[kind] += advance(guide, 1)
                flowing.set()
                if len(answers[kind]) % 8 == 0:
                    time.sleep(0.01)  # Bounds the length of the unbroken run.

    with ThreadPoolExecutor(len(ids)) as pool:
        for kill in range(100):
            flowing = {kind: threading.Event() for kind in ids}
            streams = [pool.submit(stream_until_killed, *entry) for entry in flowing.items()]
            # Every other kill may land while a session is still being restored.
            if kill % 2:
                assert all(event.wait(PATIENCE_S) for event in flowing.values())
            time.sleep(chance.uniform(0, 0.015))
            server.kill()
            for stream in streams:
                stream.result()
            server.channel.close()
            server.start(same_port=False)
            for kind, session_id in ids.items():
                assert server.get(session_id).session.last_sequence - len(answers[kind]) in (0, 1)

    unbroken = start_server()
    for kind, fields in session_kinds().items():
        answers[kind] += advance(server.guide(ids[kind], len(answers[kind])), 1)
        count = len(answers[kind])
        assert count > 50
        assert answers[kind] == advance(unbroken.guide(unbroken.create(**fields)), count)
        steps = server.steps(ids[kind])
        assert [step.proposal for step in steps] == [answer.proposal for answer in answers[kind]]
        labels = [touch.label for step in steps for touch in step.request.touches]
        assert labels == [f"P{n}" for n in range(1, count + 1)]


def test_kills_in_migrations_and_changes_of_anatomy_lose_nothing(tmp_path):
    assert run_trials(tmp_path, kills=20)["requests acknowledged"] > 0


@contextlib.contextmanager
def disk_with_room_for(server, size):
    """The kernel refuses to let the write-ahead log grow by more than `size` bytes."""
    limit = (server.data_dir / "sessions.db-wal").stat().st_size + size
    usual = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (limit, usual[1]))
    yield
    if server.process.returncode is None:
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, usual)


@pytest.mark.parametrize("room", [0, 6000], ids=["nothing fits", "one page of several fits"])
def test_a_failed_write_is_an_error_and_leaves_memory_and_disk_in_agreement(server, room):
    expected = advance(server.guide(server.create()), 9)
    guide = server.guide(server.create())
    advance(guide, 5)
    before = server.get(guide.session_id)

    with disk_with_room_for(server, room):
        for call in (lambda: guide.send(**change(99)), server.create):
            with fails_with("INTERNAL", "could not write to its database"):
                call()
        assert ("nexttouch-resend", "later") in guide.call.trailing_metadata()
        assert server.get(guide.session_id) == before
        wait_until(lambda: health(server.channel) == "NOT_SERVING")
    wait_until(lambda: health(server.channel) == "SERVING")

    assert advance(server.guide(guide.session_id, 5), 4) == expected[5:]
    server.kill()
    server.start(same_port=False)
    assert [s.proposal for s in server.steps(guide.session_id)] == [r.proposal for r in expected]
    assert len(server.stub.ListSessions(pb.ListSessionsRequest()).sessions) == 2


def test_a_failed_close_leaves_the_session_open(server):
    guide = server.guide(server.create())
    with disk_with_room_for(server, 0), fails_with("INTERNAL", "could not write"):
        server.close(guide.session_id)
    advance(guide, 1)


def test_a_replacement_that_fails_half_way_leaves_the_old_anatomy_in_force(server):
    old, new = sheet(9, 9), sheet(200, 200)
    expected = advance(server.guide(server.create(anatomy=old)), 5)
    guide = server.guide(server.create(anatomy=old))
    advance(guide, 4)
    with disk_with_room_for(server, 560_000), fails_with("INTERNAL"):
        guide.send(anatomy=new)
    guide = server.guide(guide.session_id, 4)
    assert advance(guide, 1) == expected[4:]
    guide.send(anatomy=new)
    events = server.watch(guide.session_id, recorded_only=True, include_anatomy=True)
    assert [event.anatomy for event in events if event.HasField("anatomy")] == [old, new]
    assert sql(server.data_dir, "SELECT sum(length(message)) FROM anatomy_parts") == [
        (2 * old.ByteSize() + new.ByteSize(),)]


def test_a_half_written_anatomy_is_swept_away_at_the_next_start(server):
    with disk_with_room_for(server, 560_000):
        with fails_with("INTERNAL"):
            server.create(options=COUPLED, anatomy=sheet(200, 200))
        server.kill()
    assert sql(server.data_dir, "SELECT count(*) FROM anatomy_parts") != [(0,)]
    server.start(same_port=False)
    assert not server.stub.ListSessions(pb.ListSessionsRequest()).sessions
    server.stop()
    assert sql(server.data_dir, "SELECT count(*) FROM anatomy_parts") == [(0,)]


def test_a_data_directory_in_use_stops_the_start(server):
    guide = server.guide(server.create())
    advance(guide, 2)
    before = contents(server.data_dir)
    assert "in use by another server" in refusal(server.data_dir)
    assert contents(server.data_dir) == before
    advance(guide, 1)


@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: path.name)
def test_a_database_of_each_release_opens_whole(fixture, tmp_path):
    (tmp_path / "data").mkdir()
    shutil.copy(fixture / "sessions.db", tmp_path / "data")
    server = Server(tmp_path)
    records = json.loads((fixture / "seen_by_client.json").read_text())
    states = [ParseDict(record["state"], pb.GetSessionResponse()) for record in records]
    listed = server.stub.ListSessions(pb.ListSessionsRequest()).sessions
    assert list(listed) == [state.session for state in reversed(states)]

    for record, state in zip(records, states):
        session_id = state.session.id
        assert server.get(session_id) == state
        events = list(server.watch(session_id, recorded_only=True, include_anatomy=True))
        create = ParseDict(record["create"], pb.CreateSessionRequest())
        requests = [ParseDict(each, pb.GuideRequest()) for each in record["requests"]]
        assert [event.anatomy for event in events if event.HasField("anatomy")] == [
            each.anatomy for each in (create, *requests) if each.HasField("anatomy")]
        if create.idempotency_key:
            assert server.stub.CreateSession(create).session == state.session
        responses = [ParseDict(each, pb.GuideResponse()) for each in record["responses"]]
        assert [s.proposal for s in server.steps(session_id)] == [r.proposal for r in responses]
        assert list(server.stub.Guide(iter(requests))) == responses
        if not state.session.closed:
            advance(server.guide(session_id, len(requests)), 4, unfolding)  # With a new anatomy.
            assert get_map(server, session_id, sequence=9, include_anatomy=True).anatomy.triangles
    server.stop()
