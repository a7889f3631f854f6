"""Files and records that are not what the server wrote."""

import struct

import grpc
import pytest

from support.api import pb
from workload import (COUPLED, advance, back_up, contents, delete, fails_with, get_map, listed,
                      refusal, sheet, shell, sql, unfolding)


def overwrite(data_dir, offset):
    with (data_dir / "sessions.db").open("r+b") as file:
        file.seek(offset)
        file.write(b"\xa5" * 4096)


def truncate(data_dir, size):
    with (data_dir / "sessions.db").open("r+b") as file:
        file.truncate(size)


@pytest.mark.parametrize("spoil, words", [
    (lambda folder: overwrite(folder, 0), "is damaged"),
    (lambda folder: overwrite(folder, 4 * 4096), "is damaged"),
    (lambda folder: truncate(folder, 3 * 4096), "is damaged"),
    (lambda folder: truncate(folder, 0), "it is empty"),
    (lambda folder: truncate(folder, 1), "is damaged"),
    (lambda folder: sql(folder, "PRAGMA user_version = 999"), "newer release"),
    (lambda folder: sql(folder, "PRAGMA application_id = 7"), "not written by nexttouch"),
], ids=["header", "page", "truncated", "emptied", "one byte", "newer", "foreign"])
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


@pytest.mark.parametrize("cut", [100, 4096])
def test_a_file_cut_within_a_mesh_stops_the_start(server, cut):
    # The file then ends in pages whose content SQLite's own check does not read.
    server.create(options=COUPLED, anatomy=sheet(100, 100))
    server.stop()
    truncate(server.data_dir, (server.data_dir / "sessions.db").stat().st_size - cut)
    assert "is damaged" in refusal(server.data_dir)


def test_a_cut_file_is_told_from_one_whose_end_is_still_in_the_log(server):
    server.create(options=COUPLED, anatomy=sheet(100, 100))
    server.stop()
    server.start(same_port=False)
    server.kill()
    truncate(server.data_dir, (server.data_dir / "sessions.db").stat().st_size - 100)
    assert "cut short" in refusal(server.data_dir)


def frame_offsets(log):
    return range(32, len(log), 24 + struct.unpack(">I", log[8:12])[0])


def flip(where):
    def spoil(file):
        log = bytearray(file.read_bytes())
        log[where(log)] ^= 1
        file.write_bytes(log)
    return spoil


def rewrite(content):
    return lambda file: file.write_bytes(content(file.read_bytes()))


def without_index(spoil):
    """After a power cut the index is no help."""
    return lambda file: (spoil(file), file.with_name("sessions.db-shm").unlink())


FLIP_IN_THE_MIDDLE = flip(lambda log: frame_offsets(log)[-12] + 100)


@pytest.mark.parametrize("spoil, kept, words", [
    (flip(lambda log: 20), [2], "is damaged"),
    (FLIP_IN_THE_MIDDLE, range(3, 12), "is damaged"),
    (flip(lambda log: -1), [11], "is damaged"),
    (rewrite(lambda log: log[:frame_offsets(log)[-12]]), range(3, 12), "is damaged"),
    (rewrite(lambda log: bytes(len(log))), [2], "is damaged"),
    (rewrite(lambda log: b""), [2], "is damaged"),
    (lambda file: file.unlink(), [2], "is gone"),
    (without_index(flip(lambda log: 20)), [2], "is damaged"),
    (without_index(FLIP_IN_THE_MIDDLE), range(3, 12), "is damaged"),
    (without_index(flip(lambda log: -1)), [11], None),
    (lambda file: None, [12], None),
], ids=["header", "middle", "last commit", "cut", "zeroed", "emptied", "removed",
        "header, no index", "middle, no index", "as a power cut leaves it", "whole"])
def test_a_backup_and_then_a_start_each_say_what_a_damaged_log_may_have_cost(
        server, tmp_path, spoil, kept, words):
    session_id = server.create(options=COUPLED)
    expected = advance(server.guide(session_id), 2)
    server.stop()
    server.start(same_port=False)
    expected += advance(server.guide(session_id, 2), 10)
    server.kill()
    spoil(server.data_dir / "sessions.db-wal")

    backup = back_up(server.data_dir, tmp_path / "backup")
    assert backup.returncode == (3 if words else 0), backup
    assert [file.name for file in (tmp_path / "backup").iterdir()] == ["sessions.db"]
    server.start(same_port=False)
    for said in (backup.stderr, server.log()):
        assert f"sessions.db-wal {words}" in said if words else "may be lost" not in said
    survived = server.get(session_id).session.last_sequence
    assert survived in kept
    assert sql(tmp_path / "backup", "SELECT count(*) FROM steps") == [(survived,)]
    assert advance(server.guide(session_id), 12) == expected


def spoil_rows(server, table, condition):
    server.stop()
    sql(server.data_dir, f"UPDATE {table} SET crc = crc + 1 WHERE {condition}")
    server.start(same_port=False)


def survivors(server, session_id):
    """The sequence numbers and anatomies that a watch gives, and the error that ends it."""
    events = []
    with pytest.raises(grpc.RpcError) as failure:
        for event in server.watch(session_id, include_anatomy=True):
            events.append(event)
    assert failure.value.code().name == "DATA_LOSS"
    return ([e.step.request.sequence for e in events if e.HasField("step")],
            [e.anatomy for e in events if e.HasField("anatomy")], failure.value.details())


def close_and_delete(server, session_id):
    assert server.close(session_id).closed
    delete(server, session_id)
    assert session_id not in [session.id for session in listed(server)]
    for table in ("steps", "starts", "anatomies", "anatomy_parts"):
        assert not sql(server.data_dir, f"SELECT 1 FROM {table} WHERE session_id = '{session_id}'")


@pytest.mark.parametrize("start_too", [False, True])
def test_a_bad_summary_is_listed_named_exported_and_deleted(server, start_too):
    ids = [server.create(label=label) for label in ("before", "spoiled", "after")]
    advance(server.guide(ids[1]), 5, unfolding)
    spoil_rows(server, "sessions", f"id = '{ids[1]}'")
    if start_too:
        spoil_rows(server, "starts", f"session_id = '{ids[1]}'")

    for _ in range(2):
        assert [(s.id, s.label, s.damaged) for s in listed(server)] == [
            (ids[2], "after", False), (ids[1], "" if start_too else "spoiled", True),
            (ids[0], "before", False)]
    assert server.log().count(f"session {ids[1]} is damaged") == 1
    server.stub.CloseIdleSessions(pb.CloseIdleSessionsRequest(idle_seconds=999))
    for call in (server.get, lambda s: get_map(server, s),
                 lambda s: advance(server.guide(s, 5), 1)):
        with fails_with("DATA_LOSS", ids[1]):
            call(ids[1])
    steps, anatomies, words = survivors(server, ids[1])
    assert (steps, anatomies) == ([1, 2, 3, 4, 5], [shell(4)]) and "its summary" in words
    close_and_delete(server, ids[1])


def test_bad_and_missing_steps_cost_only_themselves(server):
    session_id = server.create(options=COUPLED)
    advance(server.guide(session_id), 20, unfolding)
    sql(server.data_dir, "DELETE FROM steps WHERE sequence = 3")
    spoil_rows(server, "steps", "sequence IN (7, 20)")
    steps, anatomies, words = survivors(server, session_id)
    assert steps == [n for n in range(1, 20) if n not in (3, 7)]
    assert anatomies[-1] == shell(20)
    assert words.endswith("step 3, step 7, step 20") and session_id in words
    assert f"session {session_id} is damaged" in server.log()
    close_and_delete(server, session_id)


def test_a_bad_earlier_anatomy_leaves_the_search_alone_and_a_bad_latest_one_ends_it(server):
    expected = advance(server.guide(server.create()), 10, unfolding)
    session_id = server.create()
    advance(server.guide(session_id), 9, unfolding)
    spoil_rows(server, "anatomy_parts", "part = 0")
    assert advance(server.guide(session_id, 9), 1, unfolding) == expected[9:]
    steps, anatomies, words = survivors(server, session_id)
    assert (len(steps), anatomies) == (10, [shell(8)]) and "the anatomy at step 4" in words

    spoil_rows(server, "anatomy_parts", "part = 1")
    with fails_with("DATA_LOSS", "its anatomy"):
        advance(server.guide(session_id, 10), 1, unfolding)
    close_and_delete(server, session_id)
