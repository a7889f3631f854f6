"""A peer says that the reference changed or the frame moved."""

import numpy as np
import pytest

from support.story import story

TRIANGLE = np.array([[0, 0, 0], [20, 0, 0], [0, 20, 0]])


def test_each_way_to_declare_keeps_its_place_among_the_touches(server, bridge, peer):
    messages = [("LAT", "0 0 0 1"), ("REQUEST", '{"frame_moved": true}'), ("LAT", "9 0 0 2"),
                ("LAT", "reference changed"),
                ("LAT", "x,y,z,lat,tag,frame_moved|0,9,0,3,His,|9,9,0,4,,1")]
    for message in messages:
        peer.send("STRING", *message)
    assert [peer.receipt() for _ in messages] == [
        "stored; touches 1", "stored", "stored; touches 2", "stored; the reference changed",
        "stored; touches 3 4; zones 1; the frame moved"]
    assert story(server, bridge.session) == [[1], "move", [2], "reference", "move", "His", [3, 4]]


def test_a_declaration_that_comes_again_with_its_beat_is_a_repeat(server, start_bridge, start_peer):
    first = start_bridge()
    table = "x,y,z,lat,reference_changed|1,2,3,4,1"
    assert start_peer(first.port).ask("STRING", "LAT", table).startswith("stored")
    first.stop()
    peer = start_peer(start_bridge("--session", first.session).port)
    assert peer.ask("STRING", "LAT", table) == "repeat"
    assert peer.ask("STRING", "LAT", table[:-3] + "5,soon").startswith("refused: line 2: ")
    assert story(server, first.session) == ["reference", [4]]


@pytest.mark.parametrize("move", [("LAT", "frame moved"), ("REQUEST", '{"frame_moved": true}')])
def test_a_bare_declaration_counts_once_until_something_is_sent_in_its_frame(server, start_bridge,
                                                                             start_peer, move):
    def words(peer, *messages):
        return [peer.ask("STRING", *message).split(";")[0] for message in messages]

    before, after = ("LAT", "0 0 0 1"), ("LAT", "9 0 0 2")
    first = start_bridge()
    assert words(start_peer(first.port), before, move, move) == ["stored", "stored", "repeat"]
    first.stop()
    bridge = start_bridge("--session", first.session)
    assert words(start_peer(bridge.port), move, after) == ["repeat", "stored"]

    peer = start_peer(bridge.port)
    assert words(peer, before, move, after, move) == ["repeat"] * 3 + ["stored"]
    peer.ask("POINT", "AVOID", "His 1 2 3 4")
    assert words(peer, move, ("LAT", "reference changed")) == ["stored"] * 2
    assert story(server, first.session) == [[1], "move", [2], "move", "His", "move", "reference"]


@pytest.mark.parametrize("restarts", [False, True])
def test_a_chamber_from_before_a_move_is_not_sent_as_if_from_after(start_bridge, start_peer,
                                                                   restarts):
    bridge = start_bridge()
    peer = start_peer(bridge.port)

    def send(name, shift_mm):
        peer.send_shell(name, TRIANGLE + shift_mm, [(0, 1, 2)])
        return peer.receipt()

    assert [send("LV", 0), send("RV", 30)] == ["stored"] * 2
    peer.ask("STRING", "LAT", "frame moved")
    if restarts:
        bridge.stop()
        bridge = start_bridge("--session", bridge.session)
        peer = start_peer(bridge.port)
    assert send("LV", 0) == "repeat"
    assert send("LV", 5) == "stored; dropped RV, which is from before the move"
    assert [chamber.name for chamber in bridge.anatomy().chambers] == ["LV"]
    assert send("RV", 35) == "stored"
    assert bridge.anatomy().vertices_mm == [*(TRIANGLE + 5).ravel(), *(TRIANGLE + 35).ravel()]


def test_a_moved_zone_is_shown_until_it_is_marked_anew(server, bridge, peer):
    peer.ask("STRING", "LAT", "0 0 0 -8|25 0 0 -27|0 25 0 -5")
    peer.ask("POINT", "AVOID", "His 10 10 0 4")
    assert "nexttouch-zones" not in peer.latest
    peer.ask("STRING", "LAT", "frame moved|3 0 0 -8|28 0 0 -27|3 25 0 -5")
    proposal = server.get(bridge.session).proposal
    moved, = proposal.moved_zones
    assert peer.latest["nexttouch-zones"].startswith("His ")
    assert peer.mark("zones") == pytest.approx(
        [moved.centre.x, moved.centre.y, moved.centre.z, 4 + moved.doubt_mm], abs=1e-3)
    assert proposal.warnings and all(
        "Warning: " + each.message in peer.latest["nexttouch-status"] for each in proposal.warnings)
    assert peer.ask("POINT", "AVOID", "His 13 10 0 4") == "stored"
    assert peer.latest["nexttouch-zones"] == ""
