"""The page's server, from outside: who gets in, and what a bad or slow reader can do."""

import contextlib
import http.client
import itertools
import json
import queue
import signal
import socket
import sqlite3
import ssl
import struct
import subprocess
from urllib.parse import urlsplit

import pytest

import globe
from support.api import pb, touch
from support.server import PATIENCE_S, SERVER, environment, wait_until

HTTP = ("--http", "127.0.0.1:0")
PAPER = pb.SessionOptions(strategy=pb.STRATEGY_COUPLED)


@pytest.fixture
def server(start_server):
    return start_server(*HTTP)


def request(server, path, method="GET", tls=None, **headers):
    netloc = urlsplit(server.page).netloc
    connection = (http.client.HTTPSConnection(netloc, timeout=PATIENCE_S, context=tls) if tls
                  else http.client.HTTPConnection(netloc, timeout=PATIENCE_S))
    connection.request(method, path, headers=headers)
    return connection.getresponse()


def status(*arguments, **keywords):
    with request(*arguments, **keywords) as response:
        return response.status


def trusting(credentials, identity=None):
    context = ssl.create_default_context(cafile=credentials.ca.cert)
    if identity:
        context.load_cert_chain(identity.cert, identity.key)
    return context


def events(response):
    while name := response.readline():
        data, _ = response.readline(), response.readline()
        yield name.decode().split()[1], json.loads(data.removeprefix(b"data: "))


def test_the_page_may_load_nothing_from_elsewhere(server):
    response = request(server, "/")
    assert b"not a medical device" in response.read()
    policy = dict(rule.split(maxsplit=1)
                  for rule in response.headers["Content-Security-Policy"].split(";"))
    assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
    assert policy.pop("font-src") == "data:"
    assert {value for name, value in policy.items() if name.endswith("-src")} == {
        "'none'", "'self'"}


def test_the_host_header_is_checked(start_server):
    server = start_server(*HTTP, "--http-host", "Lab.example")
    for path in ["/", "/api/sessions"]:
        for host in ["localhost", "LOCALHOST:80", "127.0.0.1:9", "[::1]:80", "lab.example:8443"]:
            assert status(server, path, Host=host) == 200, host
        for host in ["other.example", "localhost.example", "127.0.0.1.example:80", "", "::1",
                     "a.lab.example", "localhost:port", "localhost:80@other.example"]:
            assert status(server, path, Host=host) == 403, host


@pytest.mark.parametrize("method", ["POST", "PUT", "DELETE"])
def test_it_is_read_only(server, method):
    assert status(server, "/api/sessions", method) == 405


def test_unknown_paths_are_not_found(server):
    bare = server.create()
    for path in ["/nothing", "/../CMakeLists.txt", "/" + "a" * 8000, "/api/sessions/none/events",
                 "/api/sessions/%ff%00/anatomy", f"/api/sessions/{bare}/anatomy",
                 f"/api/sessions/{bare}/surface", f"/api/sessions/{bare}/", "/api/sessions/",
                 "/api/sessions//events", "/api/sessions/none/map"]:
        assert status(server, path) == 404, path


def test_a_range_beyond_a_file_gets_the_whole_file(server):
    whole = request(server, "/app.js").read()
    assert request(server, "/app.js", Range="bytes=100-99999999").read() == whole


def test_every_route_with_data_needs_the_token(server, start_server, credentials):
    session_id = server.create(anatomy=globe.anatomy(20))
    server.guide(session_id).send(map(globe.reading, globe.spread(5)))
    server.stop()
    server = start_server(*HTTP, *credentials.watch_flags, "--data-dir", server.data_dir)
    for path in ["/api/sessions", "/%61pi/sessions",
                 *(f"/api/sessions/{session_id}/{part}"
                   for part in ("events", "anatomy", "surface", "map"))]:
        assert status(server, path) == 401
        assert status(server, path, Authorization=f"Bearer {credentials.token}x") == 401
        for header in (f"Bearer {credentials.token}", f"bearer {credentials.token}",
                       f"BEARER  {credentials.watch_token}"):
            assert status(server, path, Authorization=header) == 200
    assert status(server, "/") == 200
    assert credentials.token not in server.log()


def test_an_open_page_is_cut_off_when_its_token_is_revoked(start_server, credentials, tmp_path):
    (tmp_path / "screens").write_text(credentials.watch_token)
    server = start_server(*HTTP, "--token-file", credentials.token_file,
                          "--watch-token-file", tmp_path / "screens")
    session = server.stub.CreateSession(
        pb.CreateSessionRequest(), metadata=[("authorization", f"Bearer {credentials.token}")])
    revoked, kept = (
        events(request(server, f"/api/sessions/{session.session.id}/events",
                       Authorization=f"Bearer {token}"))
        for token in (credentials.watch_token, credentials.token))
    assert next(revoked)[0] == next(kept)[0] == "state"
    (tmp_path / "screens").write_text("")
    server.process.send_signal(signal.SIGHUP)
    heard = len(list(itertools.islice(revoked, 2 * PATIENCE_S)))
    assert heard < 2 * PATIENCE_S and len(list(itertools.islice(kept, heard + 2))) == heard + 2


def test_tls_and_client_certificates(start_server, credentials):
    server = start_server(*HTTP, *credentials.tls_flags, "--tls-client-ca", credentials.ca.cert)
    assert status(server, "/api/sessions", tls=trusting(credentials, credentials.client)) == 200
    for tls in [None, trusting(credentials), trusting(credentials, credentials.stranger)]:
        with pytest.raises((OSError, http.client.HTTPException)):
            request(server, "/", tls=tls)


def test_a_port_in_use_stops_the_start(server, tmp_path):
    address = urlsplit(server.page).netloc
    second = subprocess.run(
        [SERVER, "--listen", "127.0.0.1:0", "--http", address, "--data-dir", tmp_path / "second"],
        env=environment(), capture_output=True, text=True, timeout=PATIENCE_S)
    assert second.returncode == 1 and f"cannot listen on {address}" in second.stderr


def test_the_anatomy_arrives_bit_for_bit(server):
    anatomy = globe.anatomy(100)
    expected = struct.pack(f"<I300f{len(anatomy.triangles)}I", 300, *anatomy.vertices_mm,
                           *anatomy.triangles)
    path = f"/api/sessions/{server.create(anatomy=anatomy)}/anatomy"
    assert request(server, path).read() == expected


def unpack(response):
    """The header of a surface or a map, its mesh, and the arrays that follow."""
    body = response.read()
    assert response.status == 200, body
    start = 4 + struct.unpack_from("<I", body)[0]
    header = json.loads(body[4:start])
    assert start % 4 == 0
    xyz, corners = 3 * header["vertexCount"], 3 * header["triangleCount"]
    words = struct.unpack(f"<{xyz}f{corners}I{3 * header.get('valueCount', 0)}f", body[start:])
    mesh = pb.Anatomy(vertices_mm=words[:xyz], triangles=words[xyz:xyz + corners], chambers=[
        {"name": c["name"], "triangle_count": c["triangleCount"]} for c in header["chambers"]])
    return header, mesh, list(words[xyz + corners:])


def chambers(vertex_count, *names):
    anatomy = globe.anatomy(vertex_count)
    for name in names:
        anatomy.chambers.add(name=name, triangle_count=len(anatomy.triangles) // 3 // len(names))
    return anatomy


def test_a_replaced_surface_is_announced_and_fetched_with_its_chambers(server):
    guide = server.guide(server.create(anatomy=globe.anatomy(20)))
    path = f"/api/sessions/{guide.session_id}"
    stream = events(request(server, f"{path}/events"))
    assert unpack(request(server, f"{path}/surface"))[1] == globe.anatomy(20)

    grown = chambers(100, 'L"V\n', "<b>é")
    guide.send(anatomy=grown, avoid=[{"centre": {"x": 1}, "radius_mm": 5, "label": "His"}],
               axes={"left": {"x": 1}, "superior": {"y": 1}, "anterior": {"z": 1}})
    step = next(data for name, data in stream if name == "step")["request"]
    assert step["anatomy"]["verticesMm"] == []
    assert [(zone["id"], zone["label"]) for zone in step["avoid"]] == [("1", "His")]
    session = next(stream)[1]["session"]
    assert session["anatomySequence"] == "1" and session["axes"]["superior"]["y"] == 1
    header, mesh, _ = unpack(request(server, f"{path}/surface"))
    assert header["anatomySequence"] == "1" and mesh == grown


def test_the_map_is_that_of_the_api_now_and_at_a_step(server):
    guide = server.guide(server.create())
    path = f"/api/sessions/{guide.session_id}/map"
    assert status(server, path) == 409
    guide.send(map(globe.reading, globe.spread(8)))
    guide.send(map(globe.reading, globe.spread(5)), anatomy=chambers(100, "LV"))
    for query, fields, is_patch in [("", {}, False), ("?sequence=1", {"sequence": 1}, True),
                                    ("?anatomy=1", {"include_anatomy": True}, False)]:
        header, mesh, values = unpack(request(server, path + query))
        fitted = server.stub.GetMap(pb.GetMapRequest(session_id=guide.session_id, **fields))
        assert values and values == [*fitted.lat_ms, *fitted.lat_sd_ms, *fitted.source_probability]
        assert mesh == fitted.anatomy and header["isPatch"] == is_patch
        assert header["sequence"] == str(fitted.sequence)
        assert header["anatomySequence"] == str(fitted.anatomy_sequence)
    for sequence in ("3", "-1", "1.5", "", "9" * 30):
        assert status(server, f"{path}?sequence={sequence}") == 400, sequence


def test_the_catheter_reaches_only_a_page_that_asks_for_it(server):
    guide = server.guide(server.create())
    path = f"/api/sessions/{guide.session_id}/events"
    plain, live = events(request(server, path)), events(request(server, path + "?catheter=1"))
    positions = queue.SimpleQueue()
    tracking = server.stub.TrackCatheter.future(iter(positions.get, None), timeout=PATIENCE_S)
    for x in range(1, 301):
        positions.put(pb.TrackCatheterRequest(
            session_id=guide.session_id, position={"tip": {"x": x}, "electrodes": [{"y": 2}]}))
    positions.put(None)
    tracking.result()
    last = {"tip": {"x": 300, "y": 0, "z": 0}, "electrodes": [{"x": 0, "y": 2, "z": 0}]}
    assert ("catheter", last) in itertools.islice(live, 400)

    guide.send([touch(0, 0, 0, 0)])
    assert {name for name, _ in itertools.takewhile(lambda e: e[0] != "step", plain)} == {"state"}


def test_each_step_comes_once_and_in_order(server):
    guide = server.guide(server.create(options=PAPER))
    for point in globe.spread(300):
        guide.send([globe.reading(point)])
    stream = events(request(server, f"/api/sessions/{guide.session_id}/events"))
    guide.send([touch(0, 0, 0, 0)])
    server.close(guide.session_id)

    sequences = []
    for name, data in stream:
        if name == "step":
            sequences.append(int(data["request"]["sequence"]))
        elif data["session"]["closed"] and len(sequences) >= 301:
            break
    assert sequences == list(range(1, 302))


def test_a_damaged_step_is_named_and_the_rest_still_come(server):
    guide = server.guide(server.create(options=PAPER))
    for point in globe.spread(3):
        guide.send([globe.reading(point)])
    server.stop()
    with contextlib.closing(sqlite3.connect(server.data_dir / "sessions.db")) as database, database:
        database.execute("UPDATE steps SET message = x'00' WHERE sequence = 2")
    server.start()
    stream = events(request(server, f"/api/sessions/{guide.session_id}/events"))
    *steps, state = (data for _, data in itertools.islice(stream, 3))
    assert [step["request"]["sequence"] for step in steps] == ["1", "3"]
    assert state["lostSequences"] == ["2"]


def test_a_browser_that_stops_reading_holds_up_no_session(server):
    guide = server.guide(server.create(options=PAPER))
    with socket.socket() as stalled:
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        stalled.connect(("127.0.0.1", urlsplit(server.page).port))
        stalled.sendall(f"GET /api/sessions/{guide.session_id}/events HTTP/1.1\r\n"
                        "Host: localhost\r\n\r\n".encode())
        # About 12 MB of events, far more than the sockets hold.
        beat = [touch(*point, 0, label="\x01" * 250) for point in globe.spread(64)]
        for _ in range(120):
            assert guide.send(beat).HasField("proposal")
        assert status(server, "/api/sessions") == 200
        server.stop()


def test_the_limit_on_open_pages_is_named_and_frees_up(server):
    path = f"/api/sessions/{server.create()}/events"
    with contextlib.ExitStack() as streams:
        for _ in range(32):
            assert streams.enter_context(request(server, path)).status == 200
        refusal = request(server, path)
        assert refusal.status == 503 and b"32 pages" in refusal.read()
        assert status(server, "/api/sessions") == 200
    wait_until(lambda: status(server, path) == 200)
