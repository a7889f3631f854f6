"""Clients of each release against today's server and libraries."""

import math
import queue
import subprocess
import sys
from pathlib import Path

import grpc
import numpy as np
import pytest
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

from support.api import BUILD, ROOT, pb, touch
from support.heart import Ball
from support.server import PATIENCE_S, environment

FIRST, SECOND = (Path(__file__).parent / name for name in ("0.1.0", "0.2.0"))


class OldApi:
    """Messages and calls as the release described them, in a pool apart from today's."""

    def __init__(self, channel, release):
        self.release = release
        self._channel = channel
        self._pool = descriptor_pool.DescriptorPool()
        files = descriptor_pb2.FileDescriptorSet.FromString((release / "api.binpb").read_bytes())
        for file in files.file:
            self._pool.Add(file)
        self._factory = message_factory.MessageFactory(self._pool)
        self.methods = self._pool.FindServiceByName("nexttouch.v1.GuidanceService").methods_by_name
        self.called = set()

    def number(self, enum, name):
        return self._pool.FindEnumTypeByName(f"nexttouch.v1.{enum}").values_by_name[name].number

    def request(self, method, **fields):
        return self._factory.GetPrototype(self.methods[method].input_type)(**fields)

    def open(self, method, kind, requests):
        self.called.add(method)
        response_type = self._factory.GetPrototype(self.methods[method].output_type)
        call = getattr(self._channel, kind)(
            f"/nexttouch.v1.GuidanceService/{method}", lambda request: request.SerializeToString(),
            response_type.FromString)
        return call(requests, timeout=PATIENCE_S)

    def call(self, method, **fields):
        kind = "unary_stream" if method == "WatchSession" else "unary_unary"
        return self.open(method, kind, self.request(method, **fields))

    def code(self, method, **fields):
        with pytest.raises(grpc.RpcError) as caught:
            self.call(method, **fields)
        return caught.value.code().name


@pytest.fixture(params=[FIRST, SECOND], ids=lambda release: release.name)
def old(server, request):
    return OldApi(server.channel, request.param)


def reading(ball, place):
    return {"position": dict(zip("xyz", place)), "lat_ms": ball.lat_ms(place)}


def xyz(point):
    return point.x, point.y, point.z


def make_the_second_releases_calls(old, session_id, ball):
    fitted = old.call("GetMap", session_id=session_id)
    assert math.dist(ball.vertices[np.argmin(fitted.lat_ms)], ball.source) < 8
    position = old.request("TrackCatheter", session_id=session_id, position={"tip": {"x": 1}})
    old.open("TrackCatheter", "stream_unary", iter([position]))
    assert not old.call("CloseIdleSessions", idle_seconds=3600).session_ids
    assert old.call("GetServerInfo").limits["touches_per_request"] >= 64


def test_every_call_works_through_a_search(old):
    ball = Ball()
    anatomy = {"vertices_mm": ball.vertices.ravel(), "triangles": ball.triangles.ravel()}
    session = old.call("CreateSession", anatomy=anatomy, label="old",
                       options={"window_size": 7}).session
    assert (session.label, session.has_anatomy, session.options.window_size) == ("old", True, 7)
    assert session.options.strategy == old.number("Strategy", "STRATEGY_POSTERIOR")
    requests = queue.SimpleQueue()
    responses = old.open("Guide", "stream_stream", iter(requests.get, None))
    responses.add_done_callback(lambda _: requests.put(None))

    def send(sequence, **change):
        requests.put(old.request("Guide", session_id=session.id, sequence=sequence, **change))
        return next(responses)

    opening = [reading(ball, place) for place in ball.opening()]
    wrong = [{**opening[0], "lat_ms": 500}, {**opening[1], "lat_ms": -500}]
    first = send(1, touches=opening + wrong)
    assert first.touch_ids == [1, 2, 3, 4, 5] and send(1, touches=opening + wrong) == first
    rejection = send(7, touches=opening).rejection
    assert rejection.expected_sequence == 2 and rejection.message
    last = send(2, retracted_touch_ids=[4], corrections=[{**opening[1], "id": 5}])
    while last.proposal.status != old.number("SearchStatus", "SEARCH_STATUS_LOCATED"):
        assert last.proposal.status == old.number("SearchStatus", "SEARCH_STATUS_SEARCHING")
        assert last.sequence < 60
        place = ball.on_wall(xyz(last.proposal.next_touch))
        last = send(last.sequence + 1, touches=[reading(ball, place)])
    assert math.dist(xyz(last.proposal.source_estimate), ball.source) < 5
    assert last.proposal.radius95_mm > 0 and last.proposal.model.speed_mm_per_ms > 0

    if old.release == SECOND:
        make_the_second_releases_calls(old, session.id, ball)
    state = old.call("GetSession", session_id=session.id)
    assert (state.proposal, state.touch_count) == (last.proposal, last.sequence + 2)
    assert old.code("DeleteSession", session_id=session.id) == "FAILED_PRECONDITION"
    assert old.call("CloseSession", session_id=session.id).session.closed
    events = list(old.call("WatchSession", session_id=session.id, include_anatomy=True))
    assert [event.WhichOneof("event") for event in events] == (
        ["session", "anatomy"] + ["step"] * last.sequence)
    assert events[1].anatomy.triangles == ball.triangles.ravel().tolist()
    assert [s.id for s in old.call("ListSessions", page_size=5).sessions] == [session.id]
    old.call("DeleteSession", session_id=session.id)
    assert old.code("GetSession", session_id=session.id) == "NOT_FOUND"
    assert old.code("CreateSession", options={"window_size": 1}) == "INVALID_ARGUMENT"
    assert old.called == set(old.methods)


def test_an_old_watcher_can_follow_a_new_session(server, old):
    guide = server.guide(server.create())
    guide.send([touch(1, 2, 3, 4, in_contact=True)])
    guide.send(avoid=[pb.Zone(centre=pb.Point(), radius_mm=5)])
    guide.send(anatomy=pb.Anatomy(vertices_mm=[0, 0, 0, 9, 0, 0, 0, 9, 0], triangles=[0, 1, 2]))
    guide.send(reference_changed=True, frame_moved=True)
    events = list(old.call("WatchSession", session_id=guide.session_id, recorded_only=True,
                           include_anatomy=True))
    assert None not in [event.WhichOneof("event") for event in events]
    assert [e.step.request.sequence for e in events if e.HasField("step")] == [1, 2, 3, 4]
    assert [e.anatomy.triangles for e in events if e.HasField("anatomy")] == [[0, 1, 2]]


@pytest.mark.parametrize("package_installed", [False, True])
def test_the_first_python_adapter_runs_on_its_stubs(server, tmp_path, package_installed):
    """The package, once installed, hides stubs of the same name. So it must stand in for them."""
    subprocess.run(["protoc", f"--descriptor_set_in={FIRST / 'api.binpb'}",
                    f"--python_out={tmp_path}", f"--grpc_python_out={tmp_path}",
                    "--plugin=protoc-gen-grpc_python=/usr/bin/grpc_python_plugin",
                    "nexttouch/v1/guidance.proto"], check=True)
    path = f"{tmp_path}:{ROOT / 'client/python/src'}" if package_installed else str(tmp_path)
    printed = subprocess.run(
        [sys.executable, "-B", FIRST / "adapter.py", server.address], text=True, check=True,
        input="0 0 0 -8\n25 0 0 -27\n1 2 3 99999\n0 25 0 -5\n", stdout=subprocess.PIPE,
        env=environment({"PYTHONPATH": path, "no_grpc_proxy": "127.0.0.1"}),
        timeout=PATIENCE_S).stdout.splitlines()
    state = server.get(printed[0].split()[1])
    assert state.session.closed and state.touch_count == 3 and printed[3].startswith("rejected:")
    assert printed[4] == "SEARCH_STATUS_SEARCHING next {:g} {:g} {:g}".format(
        *xyz(state.proposal.next_touch))


@pytest.mark.parametrize("script", ["adapter.py", "program.py"])
def test_a_program_written_against_the_python_package_runs(server, script):
    printed = subprocess.run(
        [sys.executable, "-B", SECOND / script, server.address], text=True, check=True,
        input="0 0 0 -8\n25 0 0 -27\n0 25 0 -5\n", stdout=subprocess.PIPE, timeout=5 * PATIENCE_S,
        env=environment({"PYTHONPATH": str(ROOT / "client/python/src")})).stdout
    assert ("SEARCH_STATUS_SEARCHING next" in printed) == (script == "adapter.py")


@pytest.mark.parametrize("program", ["release_0_1_0", "release_0_2_0"])
def test_a_program_written_against_its_headers_builds_and_runs(server, program):
    subprocess.run([BUILD / "tests/bin" / program, server.address], check=True,
                   timeout=5 * PATIENCE_S)
