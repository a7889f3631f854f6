"""Paces and failed lesions come in, and the next pace and the lesions go out."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from support.heart import Ball


def standing(server, bridge) -> tuple[list[float], list[float]]:
    state = server.get(bridge.session)
    return ([pace.match for pace in state.paces],
            [lesion.radius_mm for lesion in state.failed_lesions])


def test_each_way_to_send_one_counts_once_even_after_a_restart(server, start_bridge, start_peer):
    messages = {
        ("LAT", "pace 1 2 3 0.5"): "stored; paces 1",
        ("LAT", "x,y,z,lat,pace_match,failed_lesion_radius|1,2,3,4,,|5,6,7,,0.6,|5,6,7,,,3"):
            "stored; touches 1; paces 2; lesions 1",
        ("REQUEST", '{"paces": [{"position": {"x": 9}, "match": 0.7}], '
                    '"failed_lesions": [{"centre": {"x": 9}, "radius_mm": 4}]}'):
            "stored; paces 3; lesions 2"}
    first = start_bridge()
    peer = start_peer(first.port)
    assert {message: peer.ask("STRING", *message) for message in messages} == messages
    first.stop()
    peer = start_peer(start_bridge("--session", first.session).port)
    assert [peer.ask("STRING", *message) for message in messages] == ["repeat"] * 3
    assert peer.latest["nexttouch-lesions"] == "lesion 1 5 6 7 3 lesion 2 9 0 0 4"
    assert peer.ask("STRING", "LAT", "lesion 5 6 7 3 second") == "stored; lesions 3"
    assert standing(server, first) == ([0.5, 0.6, 0.7], [3, 4, 3])


def test_they_take_their_place_from_the_pose(server, bridge, peer):
    peer.send("TRANSFORM", "Tip", 1, 2, 3)
    assert peer.ask("STRING", "LAT", "pace_match %|93") == "stored; paces 1"
    pace, = server.get(bridge.session).paces
    assert (pace.position.x, pace.position.y, pace.position.z, pace.match) == (1, 2, 3, 0.93)


def test_they_are_withdrawn_by_their_ids_or_by_their_rows(server, bridge, peer):
    peer.ask("STRING", "LAT", "pace 1 2 3 0.5|pace 4 5 6 0.6|pace 7 8 9 0.7|lesion 1 2 3 4")
    assert peer.ask("STRING", "REQUEST", '{"withdrawn_pace_ids": [1]}') == "stored"
    table = "x,y,z,pace_match,failed_lesion_radius,withdrawn|4,5,6,0.6,,1|1,2,3,,4,yes"
    assert peer.ask("STRING", "LAT", table) == "stored; withdrew paces 2; withdrew lesions 1"
    assert peer.ask("STRING", "LAT", table) == "repeat"
    assert "repeats none" in peer.ask("STRING", "LAT", "x,y,z,pace_match,withdrawn|7,8,9,0.1,1")
    assert standing(server, bridge) == ([0.7], [])
    assert peer.latest["nexttouch-lesions"] == ""


@pytest.mark.parametrize("device, message, words", [
    ("LAT", "pace 1 2 3 93", "-1 to 1"), ("LAT", "lesion 1 2 3 50", "radius"),
    ("REQUEST", '{"paces": [{"position": {"x": "NaN"}, "match": 0.5}]}', "position")])
def test_a_bad_value_is_named(server, bridge, peer, device, message, words):
    peer.ask("STRING", "LAT", "pace 1 0 0 0.5")
    receipt = peer.ask("STRING", device, message)
    assert receipt.startswith("refused: ") and words in receipt
    assert standing(server, bridge) == ([0.5], [])


def test_the_next_pace_is_shown_once_three_stand(server, bridge, peer):
    peer.ask("STRING", "LAT", "1 2 3 4")
    assert "nexttouch-pace" not in peer.latest
    for place, match in zip(Ball().opening(), (0.3, 0.5, 0.4)):
        assert peer.latest.get("nexttouch-pace", "") == ""
        peer.ask("STRING", "LAT", "pace", place, match)
    advised = server.get(bridge.session).proposal.next_pace
    assert peer.latest["nexttouch-pace"].startswith("next pace ")
    assert peer.mark("pace")[:3] == pytest.approx([advised.x, advised.y, advised.z], abs=1e-3)
    peer.ask("STRING", "REQUEST", '{"withdrawn_pace_ids": [2]}')
    assert peer.latest["nexttouch-pace"] == peer.latest["nexttouch-target"] == ""


def test_a_lesion_from_before_a_move_is_shown_where_it_now_lies(server, bridge, peer):
    heart, shift_mm = Ball(), np.array([9, 0, 0])
    for shift, places in ((0, heart.vertices[::50]), (shift_mm, heart.vertices[25::50])):
        peer.ask("STRING", "LAT", "|".join(
            "{} {} {} {}".format(*place + shift, heart.lat_ms(place)) for place in places))
        if shift is not shift_mm:
            peer.ask("STRING", "LAT", "lesion", heart.opening()[0], 3, "roof")
            peer.ask("STRING", "LAT", "frame moved")
    assert peer.latest["nexttouch-lesions"].startswith("roof ")
    move, = server.get(bridge.session).proposal.frame_moves
    pivot, turn, shift = (np.array([part.x, part.y, part.z]) for part in (
        move.motion.pivot, move.motion.turn_rad, move.motion.shift_mm))
    moved = pivot + Rotation.from_rotvec(turn).apply(heart.opening()[0] - pivot) + shift
    assert np.linalg.norm(moved - heart.opening()[0]) > 0.1
    assert peer.mark("lesions")[:3] == pytest.approx(moved, abs=1e-3)
    peer.ask("STRING", "LAT", "lesion 1 2 3 4")
    assert list(peer.mark("lesions")) == [1, 2, 3, 4]
