"""Each limit holds what it promises, and names itself when it refuses."""

import itertools
import re
import time
from pathlib import Path

import grpc

from support.api import pb, touch
from support.server import PATIENCE_S, wait_until
from workload import COUPLED, METRICS, advance, fails_with, metric, restart, sheet


def beat(count):
    return [touch(n % 64, n // 64, 0, n % 50) for n in range(count)]


def test_labels(server):
    with fails_with("INVALID_ARGUMENT", "label has 257 bytes, and the limit is 256"):
        server.create(label="é" * 128 + "x")
    guide = server.guide(server.create(label="é" * 128))
    assert guide.send([touch(0, 0, 0, 0, label="x" * 256)]).HasField("proposal")
    for field in ("touches", "corrections"):
        response = guide.send(**{field: [touch(0, 0, 0, 0, id=1, label="x" * 257)]})
        assert response.rejection.message == f"{field}[0].label has 257 bytes, and the limit is 256"


def test_entries_in_a_request(server):
    guide = server.guide(server.create())
    assert "limit is 4096" in guide.send(beat(4097)).rejection.message
    assert len(guide.send(beat(4096)).touch_ids) == 4096
    assert "limit is 4096" in guide.send(beat(4096), retracted_touch_ids=[1]).rejection.message


def test_entries_in_a_session_even_after_a_restart(server):
    guide = server.guide(server.create(options=COUPLED))
    full = beat(4096)
    for count in [4096] * 61 + [144]:
        assert guide.send(full[:count]).HasField("proposal")
    assert "limit is 250000" in guide.send(beat(1)).rejection.message
    server.stop()
    server.start(same_port=False)
    assert "limit is 250000" in server.guide(guide.session_id, 62).send(beat(1)).rejection.message
    assert server.get(guide.session_id).touch_count == 250_000


def test_mesh_size(server):
    mesh = sheet(1000, 1000)
    mesh.triangles.extend([999_997, 999_998, 999_999] * (2_500_000 - len(mesh.triangles) // 3))
    server.create(options=COUPLED, anatomy=mesh)
    mesh.triangles.extend([0, 1, 2])
    with fails_with("INVALID_ARGUMENT", "2500001 triangles, and the limit is 2500000"):
        server.create(anatomy=mesh)
    mesh.vertices_mm.extend([0, 0, 0])
    with fails_with("INVALID_ARGUMENT", "1000001 vertices, and the limit is 1000000"):
        server.create(anatomy=mesh)


def test_message_size(server):
    text = "x" * 2**26
    with fails_with("RESOURCE_EXHAUSTED", str(2**26)):
        server.create(label=text)
    guide = server.guide(server.create())
    with fails_with("RESOURCE_EXHAUSTED", str(2**26)):
        guide.send([touch(0, 0, 0, 0, label=text)])
    advance(server.guide(guide.session_id), 1)


def test_fields_of_a_later_api_are_not_stored(server):
    guide = server.guide(server.create())
    known = touch(1, 2, 3, 4, id=1)
    guide.send([pb.Touch.FromString(known.SerializeToString() + b"\xfa\x07\x03abc")])
    stored = server.steps(guide.session_id)[0].request.touches[0]
    assert stored.SerializeToString() == known.SerializeToString()


def test_sessions(start_server):
    server = start_server("--max-sessions", 2)
    with fails_with("INVALID_ARGUMENT"):
        server.create(options={"window_size": 1})  # Takes no place.
    first, _ = server.create(), server.create()
    with fails_with("RESOURCE_EXHAUSTED", "limit of 2 active sessions (--max-sessions)"):
        server.create()
    server.close(first)
    server.create()


def test_a_full_server_never_turns_away_a_procedure_under_way(start_server):
    server = start_server("--max-sessions", 1, *METRICS)
    earlier = server.create()
    server.stop()
    server.start(same_port=False)
    guides = [server.guide(server.create()), server.guide(earlier)]
    for _ in range(6):
        assert advance(guides[0], 1) == advance(guides[1], 1)
        assert metric(server, "nexttouch_active_sessions") == 1


def test_streams_and_watchers(start_server):
    server = start_server("--max-streams", 1, "--max-watchers", 1, *METRICS)
    guide = server.guide(server.create())
    watcher = server.watch(guide.session_id)
    next(watcher)
    advance(guide, 1)
    with fails_with("RESOURCE_EXHAUSTED", "limit of 1 Guide streams (--max-streams)"):
        advance(server.guide(guide.session_id, 1), 1)
    with fails_with("RESOURCE_EXHAUSTED", "limit of 1 WatchSession streams (--max-watchers)"):
        server.steps(guide.session_id)
    guide.call.cancel()
    watcher.cancel()
    wait_until(lambda: metric(server, "nexttouch_streams") == 0)
    wait_until(lambda: metric(server, "nexttouch_watchers") == 0)
    advance(server.guide(guide.session_id, 1), 1)
    assert len(server.steps(guide.session_id)) == 2


def test_large_setups(start_server):
    server = start_server("--max-large-setups", 1)
    request = pb.CreateSessionRequest(options=COUPLED, anatomy=sheet(400, 400)).SerializeToString()
    create = server.channel.unary_unary("/nexttouch.v1.GuidanceService/CreateSession")

    def one_was_refused():
        calls = [create.future(request, timeout=PATIENCE_S) for _ in range(4)]
        refused = [call for call in calls if call.code() != grpc.StatusCode.OK]
        assert len(refused) < len(calls)
        for call in refused:
            with fails_with("RESOURCE_EXHAUSTED", "--max-large-setups"):
                call.result()
        return refused

    wait_until(one_was_refused)
    create(request)


def test_large_meshes_are_resumed_in_turn_and_none_is_refused(start_server):
    def peak_mb_of_resuming(server, session_ids):
        restart(server)
        streams = [server.stub.Guide(iter([pb.GuideRequest(session_id=each, sequence=1,
                                                           touches=beat(1))]))
                   for each in session_ids]
        assert all(next(stream).HasField("proposal") for stream in streams)
        status = Path(f"/proc/{server.process.pid}/status").read_text()
        return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1000

    # A sanitizer would hold on to freed memory.
    server = start_server("--max-large-setups", 1,
                          env={"ASAN_OPTIONS": "exitcode=66:quarantine_size_mb=0"})
    request = pb.CreateSessionRequest(options=COUPLED, anatomy=sheet(600, 600)).SerializeToString()
    create = server.channel.unary_unary("/nexttouch.v1.GuidanceService/CreateSession")
    first, *others = [pb.CreateSessionResponse.FromString(create(request)).session.id
                      for _ in range(6)]
    none = peak_mb_of_resuming(server, [])
    one = peak_mb_of_resuming(server, [first]) - none
    five = peak_mb_of_resuming(server, others) - none
    assert five < 2 * one


def test_page_size(server):
    for _ in range(1001):
        server.close(server.create(options=COUPLED))
    for asked, given in ((0, 100), (2**32 - 1, 1000)):
        page = server.stub.ListSessions(pb.ListSessionsRequest(page_size=asked))
        assert len(page.sessions) == given and page.next_page_token


def test_a_client_that_never_reads_is_held_back_and_holds_up_no_other(start_server):
    server = start_server("--log-level", "warn")
    deaf, other = server.create(options=COUPLED), server.guide(server.create())
    request = pb.GuideRequest(session_id=deaf, sequence=1, touches=beat(1000)).SerializeToString()
    sent = []
    endless = (sent.append(None) or request for _ in itertools.count())
    call = server.channel.stream_stream("/nexttouch.v1.GuidanceService/Guide")(endless)

    def stalled():
        before = len(sent)
        time.sleep(0.5)
        return len(sent) == before > 1

    wait_until(stalled)
    advance(other, 5)
    assert server.close(deaf).last_sequence == 1
    call.cancel()
