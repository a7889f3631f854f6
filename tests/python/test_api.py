"""The Python package against the real server. What it sent is read back by a plain gRPC client."""

import math
import threading
import time

import nexttouch
import numpy as np
import pytest
from nexttouch import Anatomy, Status, pb

from support.heart import Ball
from support.server import PATIENCE_S, SERVER

BALL = Ball()
SHELL = Anatomy(BALL.vertices, BALL.triangles)


@pytest.fixture
def client(server):
    with nexttouch.Client(server.address, connect_timeout_s=PATIENCE_S) as client:
        yield client


def xyz(point):
    return [point.x, point.y, point.z]


def test_a_search_finds_the_source_and_maps_the_wall(client):
    with client.create_session(SHELL) as session:
        advice = session.send_touches(BALL.opening(), BALL.lat_ms(BALL.opening()))
        while advice.status is not Status.LOCATED:
            assert advice.sequence < 60
            place = BALL.on_wall(advice.next_touch)
            advice = session.send_touches(place, BALL.lat_ms(place))
        assert math.dist(advice.source_estimate, BALL.source) < 5
        fitted = session.get_map()
        assert session.get_map(1).sequence == 1
    assert (fitted.sequence, fitted.is_patch) == (advice.sequence, False)
    assert np.array_equal(fitted.anatomy.triangles, BALL.triangles)
    assert fitted.lat_ms.shape == fitted.lat_sd_ms.shape == (len(BALL.vertices),)
    for likeliest in (fitted.lat_ms.argmin(), fitted.source_probability.argmax()):
        assert math.dist(BALL.vertices[likeliest], BALL.source) < 8
    assert client.get_session(session.id).session.closed
    last = nexttouch.Advice.from_step(list(client.watch(session.id, recorded_only=True))[-1])
    assert (last.proposal, last.touch_ids) == (advice.proposal, advice.touch_ids)


def test_each_fact_of_a_touch_arrives_and_nan_is_unknown(client, server):
    session = client.create_session()
    advice = session.send_touches(
        np.array([[1, 2, 3], [4, 5, 6]]), np.array([[-7.5], [8]]), labels=np.array(["a", "ü"]),
        acquired_s=1_700_000_000.25, in_contact=[False, np.nan], contact_force_g=[np.nan, 12],
        morphology_match=0.5, lat_sd_ms=np.ma.array([2, 3], mask=[False, True]))
    assert (advice.status, advice.next_touch) == (Status.NEED_MORE_TOUCHES, None)
    assert advice.touch_ids == (1, 2)
    common = {"acquire_time": {"seconds": 1_700_000_000, "nanos": 250_000_000},
              "morphology_match": 0.5}
    assert list(server.steps(session.id)[0].request.touches) == [
        pb.Touch(id=1, position={"x": 1, "y": 2, "z": 3}, lat_ms=-7.5, label="a", in_contact=False,
                 lat_sd_ms=2, **common),
        pb.Touch(id=2, position={"x": 4, "y": 5, "z": 6}, lat_ms=8, label="ü", contact_force_g=12,
                 **common)]


def test_each_kind_of_change_takes_effect(client, server):
    session = client.create_session(label="room 1", strategy="coupled", window_size=7,
                                    cycle_length_ms=400)
    first, second, _ = session.send_touches(BALL.opening(), [1, 2, 3]).touch_ids
    session.retract(first)
    session.correct(second, [9, 8, 7], -6)
    his, = session.avoid([1, 2, 3], 4, "His").zone_ids
    session.avoid([5, 6, 7], 8, "phrenic")
    session.withdraw_zones(his)
    session.set_ecg_onset(0)
    session.set_cycle_length(None)
    session.set_axes(nexttouch.Axes(left=[1, 0, 0], superior=[0, 0, 1], anterior=[0, -1, 0]))
    session.set_anatomy(Anatomy.join({"LA": SHELL, "RA": Anatomy(BALL.vertices + 60,
                                                                 BALL.triangles)}))

    state = server.get(session.id)
    assert state.session.last_sequence == session.last_sequence == 10
    assert (state.touch_count, xyz(state.window[0].position)) == (2, [9, 8, 7])
    assert [(xyz(z.centre), z.radius_mm, z.label) for z in state.zones] == [
        ([5, 6, 7], 8, "phrenic")]
    options = state.session.options
    assert (options.strategy, options.window_size) == (pb.STRATEGY_COUPLED, 7)
    assert options.HasField("ecg_onset_lat_ms") and not options.HasField("cycle_length_ms")
    assert xyz(state.session.axes.anterior) == [0, -1, 0]
    both, = (event for event in client.watch(session.id, recorded_only=True, include_anatomy=True)
             if isinstance(event, Anatomy))
    count = len(BALL.triangles)
    assert both.chambers == (("LA", count), ("RA", count))
    assert np.allclose(both.vertices_mm[both.triangles[count:]],
                       BALL.vertices[BALL.triangles] + 60)


@pytest.mark.parametrize("lat_ms", [np.nan, np.ma.masked, 99_999])
def test_a_rejection_changes_nothing(client, lat_ms):
    session = client.create_session()
    with pytest.raises(nexttouch.Rejected, match="lat_ms") as caught:
        session.send_touches([1, 2, 3], lat_ms)
    assert caught.value.code == pb.REJECTION_CODE_INVALID_VALUE
    assert session.send_touches([1, 2, 3], 4).sequence == 1


@pytest.mark.parametrize("make, words", [
    (lambda: nexttouch.make_touches(np.zeros((3, 5)), np.zeros(5)), r"\(3, 5\)"),
    (lambda: nexttouch.make_touches(np.zeros((2, 3)), 7), "lat_ms.*2 positions"),
    (lambda: nexttouch.make_touches(np.zeros((4, 3)), np.zeros((2, 2))), "lat_ms"),
    (lambda: nexttouch.make_touches([1, 2, "roof"], 7), "positions_mm"),
    (lambda: nexttouch.make_touches([1, 2, 3], np.timedelta64(1, "s")), "timedelta"),
    (lambda: nexttouch.make_touches([1, 2, 3], 7, labels=["a", "b"]), "2 labels"),
    (lambda: nexttouch.make_touches([1, 2, 3], 7, in_contact=12), "in_contact"),
    (lambda: nexttouch.make_touches([1, 2, 3], 7, acquired_s=1.7e12), "acquired_s"),
    (lambda: Anatomy(np.eye(3), [[1, 2, 3]]), "vertex 3.*from 0"),
    (lambda: Anatomy(np.eye(3), [[0, 1, -1]]), "vertex -1"),
    (lambda: Anatomy(np.eye(3), [[0, 1, 1.5]]), "vertex 1.5"),
    (lambda: nexttouch.Client("localhost"), "HOST:PORT"),
    (lambda: nexttouch.Client("127.0.0.1:1", timeout_s=math.nan), "timeout"),
    (lambda: nexttouch.Client("127.0.0.1:1", data_dir="data"), "private"),
    (lambda: nexttouch.Client(token="secret"), "address"),
    # Making a client opens no connection, and this one is refused before it has a channel.
    (lambda: nexttouch.Client("server.invalid:1", token="secret"), "plain text"),
])
def test_bad_input_is_named(make, words):
    with pytest.raises(nexttouch.InvalidArgument, match=words):
        make()


def test_sessions_are_found_closed_and_deleted(client):
    a, b = (client.create_session(label=label, idempotency_key=label) for label in "ab")
    a.send_touches([1, 2, 3], 4)
    again = client.create_session(label="a", idempotency_key="a")
    assert (again.id, again.last_sequence) == (a.id, 1)
    with pytest.raises(nexttouch.AlreadyExists):
        client.create_session(label="other", idempotency_key="a")
    client.close_session(a.id)
    assert [s.id for s in client.list_sessions()] == [b.id, a.id]
    assert [s.id for s in client.list_sessions(label="a")] == [a.id]
    assert [s.id for s in client.list_sessions(closed=False)] == [b.id]
    with pytest.raises(nexttouch.WrongState):
        client.resume_session(a.id)
    assert client.close_idle_sessions(3600) == []
    time.sleep(1.1)
    assert client.close_idle_sessions(1) == [b.id]
    client.delete_session(a.id)
    with pytest.raises(nexttouch.NotFound):
        client.delete_session(a.id)
    assert client.is_serving() and client.server_info().limits["touches_per_request"] > 0


def test_a_watched_anatomy_may_pass_grpcs_default_limit(client):
    x, y = np.mgrid[:400, :400].reshape(2, -1)
    corner = np.flatnonzero((x < 399) & (y < 399))
    sheet = Anatomy(np.column_stack([x, y, 0 * x]) / 4,
                    np.vstack([corner[:, None] + [0, 1, 400], corner[:, None] + [1, 401, 400]]))
    assert sheet.to_message().ByteSize() > 4 << 20
    session = client.create_session(sheet, strategy="simple")
    _, watched = client.watch(session.id, recorded_only=True, include_anatomy=True)
    assert np.array_equal(watched.vertices_mm, sheet.vertices_mm)
    assert np.array_equal(watched.triangles, sheet.triangles)


def test_a_watcher_sees_the_catheter(client, server):
    session = client.create_session()
    events = server.watch(session.id, include_catheter=True)
    next(events)
    seen = threading.Event()

    def glide():
        while not seen.wait(0.02):
            session.track_catheter([1, 2, 3], [[4, 5, 6], [7, 8, 9]])

    mover = threading.Thread(target=glide)
    mover.start()
    try:
        catheter = next(events).catheter
    finally:
        seen.set()
        mover.join()
    assert list(map(xyz, [catheter.tip, *catheter.electrodes])) == [[1, 2, 3], [4, 5, 6], [7, 8, 9]]
    with pytest.raises(nexttouch.InvalidArgument):
        for _ in range(50 * PATIENCE_S):
            session.track_catheter([1e9, 0, 0])
            time.sleep(0.02)


def test_tls_a_client_certificate_and_a_token(start_server, credentials):
    server = start_server(*credentials.tls_flags, "--tls-client-ca", credentials.ca.cert,
                          "--token-file", credentials.token_file)
    tls = nexttouch.Tls(credentials.ca.cert, *credentials.client)
    patient = {"connect_timeout_s": PATIENCE_S, "tls": tls}
    with nexttouch.Client(server.address, token=credentials.token, **patient) as client:
        session = client.create_session()
        assert session.send_touches([1, 2, 3], 4).touch_ids == (1,)
        assert len(list(client.watch(session.id, recorded_only=True))) == 2
    with nexttouch.Client(server.address, token="wrong", **patient) as client:
        with pytest.raises(nexttouch.Unauthenticated):
            client.create_session()
    distrustful = nexttouch.Tls(credentials.other_ca.cert, *credentials.client)
    with nexttouch.Client(server.address, tls=distrustful, connect_timeout_s=0.3) as client:
        with pytest.raises(nexttouch.Unavailable, match="certificates"):
            client.create_session()


def test_a_private_server_keeps_sessions_only_if_told_where(tmp_path, monkeypatch):
    monkeypatch.setenv("NEXTTOUCH_SERVER_TOKEN_FILE", str(tmp_path / "not for this server"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with nexttouch.Client(server_program=SERVER) as client:
        client.create_session()
        assert len(list(tmp_path.iterdir())) == 1
    assert list(tmp_path.iterdir()) == []
    with pytest.raises(nexttouch.WrongState, match="client is closed"):
        client.create_session()

    with nexttouch.Client(server_program=SERVER, data_dir=tmp_path / "data") as client:
        session = client.create_session()
        session.send_touches([1, 2, 3], 4)
    with nexttouch.Client(server_program=SERVER, data_dir=tmp_path / "data") as client:
        assert client.resume_session(session.id).send_touches([5, 6, 7], 8).touch_ids == (2,)
    with pytest.raises(nexttouch.Error, match="cannot find"):
        nexttouch.Client(server_program=tmp_path / "absent")
