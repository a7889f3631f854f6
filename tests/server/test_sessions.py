"""The API's everyday behaviour."""

import math
import re
import time

import pytest

from support.api import pb, touch
from workload import COUPLED, advance, change, fails_with, sheet

GOOD = touch(1, 2, 3, -4)
STRATEGIES = [pb.STRATEGY_SIMPLE, pb.STRATEGY_COUPLED, pb.STRATEGY_POSTERIOR]


def xyz(point):
    return point.x, point.y, point.z


def test_an_empty_request_starts_a_session_with_the_defaults(server):
    session = server.get(server.create()).session
    assert session.options.strategy == pb.STRATEGY_POSTERIOR
    assert session.options.window_size == 10
    assert session.options.HasField("speed_mm_per_ms") and session.options.HasField("trim_count")
    assert abs(session.create_time.seconds - time.time()) < 600
    assert (session.last_sequence, session.closed, session.has_anatomy) == (0, False, False)


def test_ids_are_128_random_bits(server):
    ids = [server.create() for _ in range(64)]
    assert all(re.fullmatch("[0-9a-f]{32}", each) for each in ids)
    for bit in range(128):
        assert {int(each, 16) >> bit & 1 for each in ids} == {0, 1}


def test_advice_starts_at_the_third_touch(server):
    responses = advance(server.guide(server.create()), 3)
    assert [r.sequence for r in responses] == [1, 2, 3]
    assert [list(r.touch_ids) for r in responses] == [[1], [2], [3]]
    assert [r.proposal.HasField("next_touch") for r in responses] == [False, False, True]


def test_one_stream_carries_sessions_that_keep_their_own_windows(server):
    sizes = {server.create(options={"window_size": size}): size for size in (4, 10)}
    guide = server.guide("")
    for n in range(1, 13):
        for session_id, size in sizes.items():
            guide.send([touch(n, n * n, size, -n)], session_id=session_id, sequence=n)
    for session_id, size in sizes.items():
        state = server.get(session_id)
        assert state.touch_count == state.session.last_sequence == 12
        assert list(state.window) == [touch(n, n * n, size, -n, id=n) for n in range(13 - size, 13)]


def test_retractions_and_corrections_show_in_the_window(server):
    guide = server.guide(server.create())
    guide.send([touch(n, n * n, 0, n, label=f"P{n}") for n in range(1, 5)])
    moved, relabelled = touch(9, 9, 9, -9, id=3), touch(4, 16, 0, 4, id=4, label="é")
    last = guide.send(retracted_touch_ids=[2], corrections=[moved, relabelled])
    state = server.get(guide.session_id)
    assert list(state.window) == [touch(1, 1, 0, 1, id=1, label="P1"), moved, relabelled]
    assert (state.touch_count, state.proposal) == (3, last.proposal)


def test_a_bad_request_is_rejected_by_name_and_changes_nothing(server):
    guide, control = server.guide(server.create()), server.guide(server.create())
    advance(guide, 3)
    before = server.get(guide.session_id)
    for fields, words in [
        ({"touches": [GOOD, pb.Touch(lat_ms=1)]}, "touches[1].position"),
        ({"touches": [pb.Touch(position=pb.Point())]}, "touches[0].lat_ms"),
        ({"touches": [touch(math.nan, 0, 0, 0)]}, "touches[0].position.x"),
        ({"touches": [touch(0, -math.inf, 0, 0)]}, "touches[0].position.y"),
        ({"touches": [touch(0, 0, 10_001, 0)]}, "touches[0].position.z"),
        ({"touches": [touch(0, 0, 0, math.nan)]}, "touches[0].lat_ms"),
        ({"touches": [touch(0, 0, 0, -5_001)]}, "touches[0].lat_ms"),
        ({"touches": []}, "touches is empty"),
        ({"touches": [GOOD], "retracted_touch_ids": [9]}, "retracted_touch_ids[0]"),
        ({"corrections": [GOOD]}, "corrections[0].id"),
    ]:
        response = guide.send(**fields)
        assert words in response.rejection.message
        assert response.sequence == response.rejection.expected_sequence == 4
        assert not response.touch_ids
    assert server.get(guide.session_id) == before
    assert advance(guide, 1) == advance(control, 4)[3:]


def test_bytes_that_do_not_parse_end_the_stream_with_an_error(server):
    request = pb.GuideRequest(session_id=server.create(), sequence=1,
                              touches=[touch(0, 0, 0, 0, label="cafe")])
    latin1 = request.SerializeToString().replace(b"\x04cafe", b"\x04caf\xe9")
    raw = server.channel.stream_stream("/nexttouch.v1.GuidanceService/Guide")
    with fails_with("INVALID_ARGUMENT", "UTF-8"):
        list(raw(iter([latin1])))


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("make", [
    pytest.param(lambda n: touch(5 * n, 0, 0, n), id="collinear"),
    pytest.param(lambda n: touch(1, 2, 3, -20), id="one spot"),
    pytest.param(lambda n: touch(9 * n, n * n, n % 3, 7), id="equal times")])
def test_degenerate_touches_get_a_finite_fresh_proposal(server, strategy, make):
    guide = server.guide(server.create(options={"strategy": strategy}))
    for n in range(12):
        proposal = guide.send([make(n)]).proposal
        assert not re.search(r": -?(nan|inf)", str(proposal))
        if n >= 2:
            assert proposal.HasField("next_touch")
            touched = [xyz(make(k).position) for k in range(n + 1)]
            assert min(math.dist(xyz(proposal.next_touch), site) for site in touched) > 0.5


def test_bad_options_and_anatomy_are_named_and_leave_no_session(server):
    corners = [0, 0, 0, 1, 0, 0, 0, 1, 0]
    for fields, words in [
        ({"options": {"strategy": 99}}, "options.strategy"),
        ({"options": {"speed_mm_per_ms": 0}}, "options.speed_mm_per_ms"),
        ({"options": {"speed_mm_per_ms": math.nan}}, "options.speed_mm_per_ms"),
        ({"options": {"speed_mm_per_ms": 101}}, "to 100"),
        ({"options": {"window_size": 2}}, "options.window_size"),
        ({"options": {"window_size": 257}}, "to 256"),
        ({"options": {"trim_count": 9}}, "options.trim_count"),
        ({"anatomy": {"vertices_mm": corners}}, "anatomy.triangles"),
        ({"anatomy": {"vertices_mm": corners[1:], "triangles": [0, 1, 2]}}, "anatomy.vertices_mm"),
        ({"anatomy": {"vertices_mm": corners, "triangles": [0, 1, 3]}}, "anatomy.triangles[2]"),
    ]:
        with fails_with("INVALID_ARGUMENT", words):
            server.create(**fields)
    assert not server.stub.ListSessions(pb.ListSessionsRequest()).sessions


@pytest.mark.parametrize("session_id, code", [
    ("' OR 1=1 --", "NOT_FOUND"), ("x" * 100_000, "NOT_FOUND"), ("", "INVALID_ARGUMENT"),
], ids=["sql", "long", "none"])
def test_every_call_needs_a_known_session(server, session_id, code):
    server.create()
    for call in (server.get, server.close, server.steps, lambda s: server.guide(s).send([GOOD]),
                 lambda s: server.stub.DeleteSession(pb.DeleteSessionRequest(session_id=s))):
        with fails_with(code, "session_id"):
            call(session_id)


def test_a_closed_session_is_readable_and_takes_nothing_new(server):
    guide = server.guide(server.create(anatomy=sheet(8, 8)))
    last = advance(guide, 15)[-1]
    before = server.get(guide.session_id)
    closed = server.close(guide.session_id)
    assert closed.closed and server.close(guide.session_id) == closed
    before.session.CopyFrom(closed)
    assert server.get(guide.session_id) == before
    assert guide.send(sequence=15, **change(15)) == last
    with fails_with("FAILED_PRECONDITION", "closed"):
        guide.send([GOOD])


def test_deleting_erases_a_closed_session_from_the_disk(server):
    kept, doomed = server.create(label="kept-label"), server.create(label="doomed-label")
    guide = server.guide(doomed)
    guide.send([touch(1, 2, 3, 4, label="doomed-touch")])
    request = pb.DeleteSessionRequest(session_id=doomed)
    with fails_with("FAILED_PRECONDITION", "open"):
        server.stub.DeleteSession(request)
    server.close(doomed)
    server.stub.DeleteSession(request)
    with fails_with("NOT_FOUND"):
        server.get(doomed)
    assert [s.id for s in server.stub.ListSessions(pb.ListSessionsRequest()).sessions] == [kept]
    server.stop()
    on_disk = b"".join(file.read_bytes() for file in server.data_dir.iterdir())
    assert b"kept-label" in on_disk and b"doomed" not in on_disk


def test_pages_list_each_session_once_newest_first_while_more_arrive(server):
    ids = [server.create() for _ in range(6)]
    pages = [server.stub.ListSessions(pb.ListSessionsRequest(page_size=2))]
    while pages[-1].next_page_token:
        server.create()
        pages.append(server.stub.ListSessions(
            pb.ListSessionsRequest(page_size=2, page_token=pages[-1].next_page_token)))
    assert [[s.id for s in p.sessions] for p in pages] == [ids[:3:-1], ids[3:1:-1], ids[1::-1]]
    with fails_with("INVALID_ARGUMENT", "page_token"):
        server.stub.ListSessions(pb.ListSessionsRequest(page_token="3x"))


def test_a_watcher_gets_the_record_then_each_step_then_the_end(server):
    anatomy = sheet(150, 150)  # Stored in several parts.
    guide = server.guide(server.create(options=COUPLED, anatomy=anatomy))
    responses = advance(guide, 4)
    events = server.watch(guide.session_id, after_sequence=2, include_anatomy=True)
    assert next(events).session.last_sequence == 4
    assert next(events).anatomy == anatomy
    for sequence in range(3, 9):
        if sequence > 4:
            responses += advance(guide, 1)
        sent = pb.GuideRequest(session_id=guide.session_id, sequence=sequence, **change(sequence))
        sent.touches[0].id = sequence
        step = next(events).step
        assert (step.request, step.proposal) == (sent, responses[sequence - 1].proposal)
    closed = server.close(guide.session_id)
    assert [event.session for event in events] == [closed]

    kinds = [event.WhichOneof("event") for event in server.watch(guide.session_id)]
    assert kinds == ["session"] + 8 * ["step"]
    assert len(list(server.watch(guide.session_id, after_sequence=2**64 - 1))) == 1
