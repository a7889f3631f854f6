"""No bad message, dropped link or restart costs a touch, or counts one twice."""

import math
import random
import socket

import pytest
from ends import RawPeer
from wire import ball, element, lat, pack, polydata, pose, text, with_metadata

from support.full_disk import full_disk
from support.server import PATIENCE_S

# Each with a part of the line that it must get, and the receipt if it gets one.
BAD_MESSAGES = [
    (lat("7 7 7 7", crc=5), "CRC is wrong", "damaged"),
    (lat("7 7 7 7", crc=0), "--allow-zero-crc", "damaged"),
    (lat("7 7 7 7", size=30), "CRC is wrong", "damaged"),
    (lat("7 7 7 7", size=2**63), "too large", "damaged"),
    (lat("7 7 7 7", version=3), "header version is 3", "damaged"),
    (pack("STRING", "LAT", b"\xff" * 12, version=2), "version 2 header", "damaged"),
    (pack("POLYDATA", "LV", bytes(65 << 20), crc=1), "too large", "damaged"),
    (pack("IMAGE", "Echo", bytes(2 << 20), crc=1), 'IMAGE from "Echo"', None),
    (pack("SENSOR", "Force", bytes(18)), "does not read this type", None),
    (pack("STRING", "Chat\x1b[2J", text("hello")), "--lat-device", None),
    (pack("TDATA", "Tip", bytes(69)), "shorter", None),
    (pack("TRANSFORM", "Tip", pose(math.nan, 0, 0)), "finite", None),
    (pack("TRANSFORM", "Tip", pose(1e9, 0, 0)), "TRANSFORM from", None),
    (b"GET / HTTP/1.1\r\n\r\n", "no OpenIGTLink header", None),
    (lat("hello"), 'From "LAT": refused', "refused"),
    (lat("x,y,lat\n1,2,3"), 'named "z"', "refused"),
    (lat("x,y,z,lat\n1,2,3,"), "no usable touch", "refused"),
    (lat("x,y,z,lat\n1e7,2,3,4"), "position", "refused"),
    (pack("STRING", "LAT", text("7 7 7 7") + b"1"), "longer than its length", "refused"),
    (pack("POLYDATA", "LV", polydata(points=2**32 - 1)), "shorter", "refused"),
    (pack("POLYDATA", "LV", polydata(cells=(2**32 - 1, 0, 1, 2))), "shorter", "refused"),
    (pack("POLYDATA", "LV", polydata(cells=(3, 1, 2, 3))), "names point 3", "refused"),
    (pack("POLYDATA", "LV", polydata(cell_count=0)), "more cells", "refused"),
    (pack("POLYDATA", "LV", polydata(x=math.inf)), "finite", "refused"),
]


def test_a_bad_message_gets_a_line_and_the_touch_behind_it_is_stored(bridge, raw):
    for number, (message, words, receipt) in enumerate(BAD_MESSAGES, 1):
        noted = len(bridge.notes())
        raw.send(message + lat(f"{number} 2 3 4"))
        if receipt:
            assert raw.receipt().startswith(receipt + ": "), words
        assert raw.receipt() == f"stored; touches {number}", words
        assert words in bridge.notes()[noted:]
    assert bridge.touches() == [(n + 1, 2, 3, 4) for n in range(len(BAD_MESSAGES))]
    assert "\x1b" not in bridge.notes()


def test_touches_among_mangled_messages_cut_anywhere_all_arrive(bridge, raw):
    chance = random.Random(7)
    bodies = {"POLYDATA": polydata(), "TDATA": element("", 1, 2, 3),
              "TRANSFORM": pose(1, 2, 3),
              "POINT": ball("", 1, 2, 3, 4)}
    stream = b""
    for number in range(400):
        kind, version = chance.choice(list(bodies)), chance.choice([1, 2])
        body = bytearray(bodies[kind] if version == 1 else with_metadata(bodies[kind], Status="OK"))
        body[chance.randrange(len(body))] = chance.randrange(256)
        stream += pack(kind, "AVOID", body[:chance.choice([None, chance.randrange(99)])], version)
        if number % 40 == 39:
            stream += chance.randbytes(chance.randrange(99)) + lat(f"{number // 40} 2 3 4")
    while stream:
        cut = chance.randint(1, 200)
        raw.send(stream[:cut])
        stream = stream[cut:]
    while raw.receipt() != "stored; touches 10":
        pass
    assert bridge.touches() == [(n, 2, 3, 4) for n in range(10)]


def test_after_a_dropped_link_a_peer_may_send_all_again(bridge):
    first, second = lat("1 2 3 4"), lat("5 6 7 8")
    with RawPeer(bridge.port) as peer:
        assert peer.ask(first).startswith("stored")
        assert "stored" in peer.ask(pack("TRANSFORM", "Tip", pose(9, 9, 9)) + lat("LAT\n1"))
        peer.send(second[:-3])
    bridge.await_note("the link ended inside it")
    bridge.await_note("is down")
    with RawPeer(bridge.port) as peer:
        assert peer.ask(pack("TRANSFORM", "Tip", pose(7, 7, 7)) + lat("LAT\n1")) == "repeat"
        assert [peer.ask(first), peer.ask(second)] == ["repeat", "stored; touches 3"]
    assert bridge.touches() == [(1, 2, 3, 4), (9, 9, 9, 1), (5, 6, 7, 8)]


def test_a_true_repeat_needs_its_own_label_or_time_or_a_beat_that_differs(raw):
    timed = "x,y,z,lat,acquire_time\n1,2,3,4,"
    tables = ["1 2 3 4", "1 2 3 4 again", timed + "1700000000", timed + "1700000000.5",
              "1 2 3 4\n5 6 7 8", "1 2 3 4\n5 6 7 9"]
    assert [raw.ask(lat(table)) for table in tables] == [
        "stored; touches " + ids for ids in ("1", "2", "3", "4", "5 6", "7 8")]
    assert {raw.ask(lat(table)) for table in tables} == {"repeat"}


def test_a_caller_waits_for_its_peer_and_calls_again(start_bridge):
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        listener.settimeout(PATIENCE_S)
        bridge = start_bridge("--connect", f"127.0.0.1:{listener.getsockname()[1]}")
        listener.listen()
        for number in (1, 2):
            with listener.accept()[0] as link:
                link.sendall(lat(f"{number} 2 3 4"))
                link.shutdown(socket.SHUT_WR)
                bridge.await_note(rf"(?s)(is down.*){{{number}}}")
    bridge.stop()
    assert bridge.touches() == [(1, 2, 3, 4), (2, 2, 3, 4)]


def test_a_new_bridge_goes_on_where_a_killed_one_stopped(server, start_bridge):
    zone = pack("POINT", "AVOID", ball("His", 1, 2, 3, 4))
    messages = [lat("1 2 3 4"), zone, pack("POLYDATA", "LV", polydata())]
    killed = start_bridge()
    with RawPeer(killed.port) as peer:
        assert all(peer.ask(message).startswith("stored") for message in messages)
    killed.process.kill()
    killed.process.wait()

    bridge = start_bridge("--session", killed.session)
    with RawPeer(bridge.port) as peer:
        assert [peer.ask(message) for message in messages] == ["repeat"] * 3
        assert peer.ask(pack("POLYDATA", "RV", polydata(x=-20))) == "stored"
        assert peer.ask(pack("POINT", "AVOID", b"")) == "stored"
    assert [chamber.name for chamber in bridge.anatomy().chambers] == ["LV", "RV"]
    assert not server.get(bridge.session).zones


def test_touches_wait_out_a_full_disk(server, bridge, raw):
    with full_disk(server):
        raw.send(lat("1 2 3 4") + lat("5 6 7 8"))
        bridge.await_note("database")
    assert [raw.receipt(), raw.receipt()] == ["stored; touches 1", "stored; touches 2"]
    assert bridge.touches() == [(1, 2, 3, 4), (5, 6, 7, 8)]


def test_shells_do_not_pile_up_while_the_server_is_away(server, bridge, raw):
    server.kill()
    shells = b"".join(pack("POLYDATA", "LV", polydata(x=x)) for x in (11, 12, 13))
    raw.send(lat("1 2 3 4") + shells + pack("SENSOR", "Last", b""))
    bridge.await_note("Last")
    server.start()
    assert [raw.receipt() for _ in range(4)] == [
        "stored; touches 1", "superseded", "superseded", "stored"]
    assert bridge.anatomy().vertices_mm[3] == 13


@pytest.mark.parametrize("cause", ["Ctrl-C", "closed"])
def test_a_bridge_that_has_to_end_prints_the_touches_that_it_held(server, bridge, raw, cause):
    if cause == "closed":
        server.close(bridge.session)
        raw.send(lat("1 2 3 -41"))
        assert bridge.process.wait(PATIENCE_S) == 1
    else:
        server.kill()
        raw.send(lat("1 2 3 -41") + pack("SENSOR", "Last", b""))
        bridge.await_note("Last")
        bridge.stop(code=130)
    bridge.await_note('Perhaps not stored.*"lat_ms":-41')
