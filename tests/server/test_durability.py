"""Crashes, failed writes and bad databases."""

import contextlib
import json
import random
import resource
import shutil
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from google.protobuf.json_format import ParseDict

from support.api import pb
from support.server import PATIENCE_S, Server, wait_until
from workload import (COUPLED, advance, change, fails_with, get_map, health, refusal, session_kinds,
                      sheet, unfolding)

FIXTURES = sorted((Path(__file__).parent / "fixtures").iterdir())


def sql(data_dir, statement):
    with contextlib.closing(sqlite3.connect(data_dir / "sessions.db")) as database, database:
        return database.execute(statement).fetchall()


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


def overwrite(data_dir, offset):
    with (data_dir / "sessions.db").open("r+b") as file:
        file.seek(offset)
        file.write(b"\xa5" * 4096)


def truncate(data_dir, size):
    with (data_dir / "sessions.db").open("r+b") as file:
        file.truncate(size)


def contents(data_dir):
    # The -shm file is an index that SQLite rebuilds from the others.
    return {f.name: f.read_bytes() for f in data_dir.iterdir() if not f.name.endswith("-shm")}


@pytest.mark.parametrize("spoil, words", [
    (lambda folder: overwrite(folder, 0), "is damaged"),
    (lambda folder: overwrite(folder, 4 * 4096), "is damaged"),
    (lambda folder: truncate(folder, 3 * 4096), "is damaged"),
    (lambda folder: sql(folder, "PRAGMA user_version = 999"), "newer release"),
    (lambda folder: sql(folder, "PRAGMA application_id = 7"), "not written by nexttouch"),
], ids=["header", "page", "truncated", "newer", "foreign"])
def test_an_unusable_database_stops_the_start_and_is_left_untouched(server, spoil, words):
    advance(server.guide(server.create()), 5)
    server.stop()
    spoil(server.data_dir)
    before = contents(server.data_dir)
    message = refusal(server.data_dir)
    assert words in message and str(server.data_dir / "sessions.db") in message
    assert contents(server.data_dir) == before


@pytest.mark.parametrize("spoil", [lambda folder: overwrite(folder, 8 * 4096),
                                   lambda folder: truncate(folder, 0)], ids=["page", "emptied"])
def test_a_damaged_database_keeps_the_log_that_a_crash_left(server, spoil):
    guide = server.guide(server.create())
    server.stop()
    server.start(same_port=False)
    advance(server.guide(guide.session_id), 2)
    server.kill()
    spoil(server.data_dir)
    before = contents(server.data_dir)
    assert before["sessions.db-wal"]
    assert "is damaged" in refusal(server.data_dir)
    assert contents(server.data_dir) == before


def test_a_flipped_bit_in_a_record_is_reported_and_spares_other_sessions(server):
    spoiled, spared = server.create(), server.create()
    advance(server.guide(spoiled), 13)
    server.stop()
    file = server.data_dir / "sessions.db"
    file.write_bytes(file.read_bytes().replace(b"\x03P12", b"\x03P13"))
    server.start(same_port=False)
    for call in (server.get, server.steps, lambda s: advance(server.guide(s, 13), 1)):
        with fails_with("DATA_LOSS", "checksum"):
            call(spoiled)
    advance(server.guide(spared), 3)


def test_a_data_directory_in_use_stops_the_start(server):
    guide = server.guide(server.create())
    advance(guide, 2)
    before = contents(server.data_dir)
    assert "in use by another server" in refusal(server.data_dir)
    assert contents(server.data_dir) == before
    advance(guide, 1)


def test_a_backup_taken_while_serving_restores(server, tmp_path):
    guide = server.guide(server.create(anatomy=sheet(9, 9)))
    advance(guide, 6)
    (tmp_path / "restored/data").mkdir(parents=True)
    sql(server.data_dir, f"VACUUM INTO '{tmp_path}/restored/data/sessions.db'")
    restored = Server(tmp_path / "restored")
    assert advance(restored.guide(guide.session_id, 6), 3) == advance(guide, 3)
    restored.stop()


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
