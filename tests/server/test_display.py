"""What serves a display and is not recorded: fitted maps, and the catheter's live position."""

import math
import queue
import re

import numpy as np
import pytest

from support.api import pb, touch
from support.server import PATIENCE_S, wait_until
from workload import (COUPLED, METRICS, advance, delete, fails_with, fetch, get_map, metrics_url,
                      restart, sheet, shell, unfolding)


@pytest.mark.parametrize("options", [{}, COUPLED], ids=["default", "coupled"])
def test_a_map_follows_the_true_times_vertex_by_vertex(server, options):
    anatomy = sheet(25, 20)
    guide = server.guide(server.create(options=options, anatomy=anatomy))
    advance(guide, 30)
    fitted = get_map(server, guide.session_id)
    x, y, _ = np.reshape(anatomy.vertices_mm, (-1, 3)).T
    true_ms = np.hypot(x - 20, y - 35) - 40
    assert np.abs(fitted.lat_ms - true_ms).mean() < 0.5 * np.abs(true_ms - true_ms.mean()).mean()
    assert len(fitted.lat_sd_ms) == len(fitted.source_probability) == 500
    assert (fitted.sequence, fitted.is_patch, fitted.HasField("anatomy")) == (30, False, False)


def test_a_map_of_an_earlier_step_is_the_map_as_it_was_then(server):
    guide, control = server.guide(server.create()), server.guide(server.create())
    responses, then = advance(guide, 2, unfolding), {}
    for sequence in range(3, 14):
        responses += advance(guide, 1, unfolding)
        then[sequence] = get_map(server, guide.session_id, include_anatomy=True)
    assert responses == advance(control, 13, unfolding)  # Asking changes no advice.

    assert then[3].is_patch and len(then[3].anatomy.vertices_mm) == 3 * len(then[3].lat_ms) > 0
    assert (then[11].anatomy_sequence, then[11].anatomy, then[11].is_patch) == (8, shell(8), False)
    restart(server)
    server.close(guide.session_id)
    for sequence in (13, 3, 10, 6, 7, 4):
        assert get_map(server, guide.session_id, sequence=sequence,
                       include_anatomy=True) == then[sequence]


def test_a_map_that_cannot_be_fitted_says_why(server):
    guide = server.guide(server.create())
    with fails_with("FAILED_PRECONDITION", "three touches, and 0 stand"):
        get_map(server, guide.session_id)
    advance(guide, 3)
    with fails_with("FAILED_PRECONDITION", "three touches, and 2 stand"):
        get_map(server, guide.session_id, sequence=2)
    with fails_with("INVALID_ARGUMENT", "sequence is 4, and the session's last is 3"):
        get_map(server, guide.session_id, sequence=4)
    with fails_with("INVALID_ARGUMENT", "session_id"):
        get_map(server, "")
    get_map(server, guide.session_id)
    server.close(guide.session_id)
    delete(server, guide.session_id)
    with fails_with("NOT_FOUND"):
        get_map(server, guide.session_id)


def queue_maps(server, count):
    """Calls for the map of a large mesh, of which one has been answered and most are waiting."""
    guide = server.guide(server.create(options=COUPLED, anatomy=sheet(150, 150)))
    advance(guide, 12)
    request = pb.GetMapRequest(session_id=guide.session_id)
    calls = [server.stub.GetMap.future(request, timeout=PATIENCE_S) for _ in range(count)]
    wait_until(lambda: any(call.done() for call in calls))
    return guide.session_id, calls


def test_no_map_is_fitted_for_a_caller_who_has_gone(start_server):
    server = start_server(*METRICS)
    session_id, calls = queue_maps(server, 64)
    for call in calls:
        call.cancel()
    dropped = r'calls_total\{(?=.*"GetMap")(?=.*"UNAVAILABLE")'
    wait_until(lambda: re.search(dropped, fetch(metrics_url(server))))
    assert get_map(server, session_id).sequence == 12


def test_a_stop_turns_away_the_maps_that_wait(server):
    _, calls = queue_maps(server, 64)
    server.process.terminate()
    assert any(call.details() == "the server is shutting down" for call in calls)
    server.stop()


def at(x, electrodes=0):
    return pb.CatheterPosition(tip={"x": x}, electrodes=[{"y": n} for n in range(electrodes)])


def track(server, session_id, positions):
    requests = (pb.TrackCatheterRequest(session_id=session_id, position=p) for p in positions)
    return server.stub.TrackCatheter.future(requests, timeout=PATIENCE_S)


def test_positions_reach_the_watchers_who_ask_and_are_never_stored(server):
    session_id, other = server.create(), server.create()
    asked, unasked, elsewhere = watchers = [
        server.watch(session_id, include_catheter=True), server.watch(session_id),
        server.watch(other, include_catheter=True)]
    assert all(next(watcher).HasField("session") for watcher in watchers)
    stored = (server.data_dir / "sessions.db-wal").read_bytes()
    outbox = queue.SimpleQueue()
    call = track(server, session_id, iter(outbox.get, None))
    for x in range(20):
        outbox.put(at(x, electrodes=x))
        assert next(asked).catheter == at(x, electrodes=x)
    assert (server.data_dir / "sessions.db-wal").read_bytes() == stored

    server.guide(session_id).send([touch(0, 0, 0, 0)])
    server.close(session_id)
    server.close(other)
    kinds = [[event.WhichOneof("event") for event in watcher] for watcher in watchers]
    assert kinds == [["step", "session"], ["step", "session"], ["session"]]
    outbox.put(at(0))
    with fails_with("FAILED_PRECONDITION", "closed"):
        call.result()
    outbox.put(None)


def test_a_watcher_that_does_not_read_holds_up_nothing_and_then_gets_the_latest(server):
    guide = server.guide(server.create())
    watcher = server.watch(guide.session_id, include_catheter=True)
    next(watcher)
    electrodes = at(0, 1024).electrodes
    positions = (pb.CatheterPosition(tip={"x": x}, electrodes=electrodes) for x in range(1501))
    call = track(server, guide.session_id, positions)
    advance(guide, 5)
    call.result()
    seen = []
    while seen[-1:] != [1500]:
        seen += [event.catheter.tip.x for event in [next(watcher)] if event.HasField("catheter")]
    assert seen == sorted(set(seen)) and len(seen) < 1501
    watcher.cancel()


def test_a_bad_position_ends_its_stream_by_name(server):
    session_id = server.create()
    for position, words in [
        ({}, "position.tip is missing"),
        (at(math.nan), "position.tip"),
        ({"tip": {}, "electrodes": [{}, {"z": -10_001}]}, "position.electrodes[1]"),
        (at(0, 1025), "1025 electrodes, and the limit is 1024"),
    ]:
        with fails_with("INVALID_ARGUMENT", words):
            track(server, session_id, [at(0), position]).result()
    with fails_with("NOT_FOUND"):
        track(server, "unknown", [at(0)]).result()
    raw = server.channel.stream_unary("/nexttouch.v1.GuidanceService/TrackCatheter")
    with fails_with("INVALID_ARGUMENT", "not a valid TrackCatheterRequest"):
        raw(iter([b"\x00\x00\xff"]))


def test_position_streams_have_a_limit_of_their_own_and_end_at_a_stop(start_server):
    server = start_server("--max-watchers", 1, "--max-streams", 1)
    guide = server.guide(server.create())
    outboxes = [queue.SimpleQueue(), queue.SimpleQueue()]
    calls = [track(server, guide.session_id, iter(outbox.get, None)) for outbox in outboxes]
    wait_until(lambda: any(call.done() for call in calls))
    refused, served = sorted(calls, key=lambda call: not call.done())
    with fails_with("RESOURCE_EXHAUSTED", "1 TrackCatheter streams (--max-watchers)"):
        refused.result()
    advance(guide, 1)
    assert len(server.steps(guide.session_id)) == 1
    server.process.terminate()
    with fails_with("UNAVAILABLE"):
        served.result()
    for outbox in outboxes:
        outbox.put(None)
    server.stop()
