"""What 3D Slicer and PLUS do, played by stand-ins that follow their source."""

import re
import socket

import pytest
from ends import RawPeer
from wire import element, lat, pack, pose, text, with_metadata

from support.heart import Ball
from support.server import PATIENCE_S


def plus(tools: dict[str, tuple[float, float, float]], lost: str = "") -> bytes:
    """A frame of PLUS. It has a status for each tool only if one is `lost`, as with header 2."""
    body = b"".join(element(name, *place) for name, place in tools.items())
    if lost:
        body = with_metadata(body, **{name + "Status": "MISSING" if name == lost else "OK"
                                      for name in tools})
    return pack("TDATA", f"TDATA_{len(tools)}Elem", body, 2 if lost else 1)


def slicer(place: tuple[float, float, float], table: str) -> bytes:
    """A pose and a text as Slicer sends them, with no timestamp."""
    return b"".join(
        pack(kind, device, with_metadata(content, MRMLNodeName=node), 2)
        for kind, device, node, content in [("TRANSFORM", "Tip", "LinearTransform", pose(*place)),
                                            ("STRING", "LAT", "Text", text(table))])


def test_the_source_is_shown_with_its_radius_and_hidden_once_it_is_elsewhere(server, bridge, peer):
    heart = Ball()

    def touch(target, number):
        place = heart.on_wall(target)
        assert peer.ask("STRING", "LAT", place, heart.lat_ms(place), f"P{number}").startswith("sto")

    def search_until(status):
        for number in range(len(bridge.touches()), 80):
            if peer.status() == status:
                return
            touch(peer.mark("target")[:3], number)
        pytest.fail(f"never {status}")

    for number, place in enumerate(heart.opening()):
        touch(place, number)
    search_until("LOCATED")
    shown = re.search(r"\|Source: .* within (\S+) mm", peer.latest["nexttouch-status"])
    assert shown[1] == f"{server.get(bridge.session).proposal.radius95_mm:.1f}"
    assert peer.latest["nexttouch-source"].startswith("source ")

    peer.ask("STRING", "REQUEST", '{"ecg_onset_lat_ms": -45}')  # Before the spot fires.
    search_until("NOT_FOCAL")
    assert peer.latest["nexttouch-source"] == ""
    assert peer.latest["nexttouch-status"].startswith("NOT_FOCAL|Source elsewhere. ")


def test_a_warning_is_shown_once(server, bridge, peer):
    heart, far_shell = Ball(), Ball(count=100, centre=(150, 0, 0))
    peer.send_shell("LV", far_shell.vertices, far_shell.triangles)
    assert peer.receipt() == "stored"
    for place in heart.vertices[::250]:
        peer.ask("STRING", "LAT", place, heart.lat_ms(place))
    proposal = server.get(bridge.session).proposal
    repeated = [each.message for each in proposal.warnings if each.message in proposal.reason]
    assert repeated and all(peer.latest["nexttouch-status"].count(one) == 1 for one in repeated)


def test_a_server_is_greeted_in_header_2_and_asked_for_every_frame(start_bridge):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(PATIENCE_S)
        start_bridge("--connect", f"127.0.0.1:{listener.getsockname()[1]}")
        with RawPeer(link=listener.accept()[0]) as server:
            greeting, request = server.receive(), server.receive()
    assert (greeting.version, greeting.kind, greeting.body) == (2, "GET_STATUS", b"")
    # PLUS takes the resolution for seconds, and an older server reads only header 1.
    assert (request.version, request.kind, request.body[:4]) == (1, "STT_TDATA", bytes(4))


def test_a_lost_tool_gives_no_touch(bridge, raw):
    long = "ProximalRingToReferenceSensor"
    for lost in (pack("TRANSFORM", "TDATA_1Elem", pose(0, 0, 0)), plus({"Tip": (0, 0, 0)}),
                 plus({"Tip": (7, 7, 7)}, lost="Tip")):
        assert "pose is not known" in raw.ask(plus({"Tip": (1, 2, 3)}) + lost + lat("LAT\n5"))
    assert raw.ask(plus({"Tip": (1, 2, 3), long: (7, 7, 7)}, lost=long) + lat("LAT\n5\n6")) == (
        "stored; touches 1; skipped line 3: no position")
    assert raw.ask(plus({"Tip": (0, 0, 0), long: (4, 5, 6)}) + lat("LAT\n7\n8")) == (
        "stored; touches 2; skipped line 2: no position")
    assert bridge.touches() == [(1, 2, 3, 5), (4, 5, 6, 8)]


@pytest.mark.parametrize("flags", [[], ["--catheter", "TDATA_2Elem"]])
def test_a_tool_that_drops_out_blocks_tables_only_while_it_is_away(start_bridge, flags):
    bridge = start_bridge(*flags)
    both, table = plus({"Tip": (1, 2, 3), "Ring": (4, 5, 6)}), lat("LAT\n5\n6")
    with RawPeer(bridge.port) as peer:
        assert "2 rows for the pose's 1 " in peer.ask(both + plus({"Ring": (4, 5, 6)}) + table)
        assert "pose is not known" in peer.ask(both + plus({}) + table)
        assert peer.ask(both + table) == "stored; touches 1 2"


@pytest.mark.parametrize("table", ["LAT\n-7", "pace_match\n0.9"])
def test_the_text_that_slicer_opens_a_link_with_is_not_put_at_a_new_place(server, start_bridge,
                                                                          table):
    first = start_bridge()
    with RawPeer(first.port) as peer:
        assert peer.ask(slicer((1, 2, 3), table)).startswith("stored")
    first.stop()
    with RawPeer(start_bridge("--session", first.session).port) as peer:
        assert peer.ask(lat(table)) == "repeat"
        assert peer.ask(slicer((30, 2, 3), table)) == "repeat"
        assert len(server.steps(first.session)) == 1
        # Once the link has brought news, the same text at another place is news too.
        assert peer.ask(slicer((30, 2, 3), "LAT\n9")).startswith("stored")
        assert peer.ask(slicer((40, 2, 3), "LAT\n9")).startswith("stored")


def test_a_long_name_matches_its_first_20_letters(start_bridge):
    catheter, texts = "AblationCatheterTipToReference", "LocalActivationTimeTable"
    bridge = start_bridge("--catheter", catheter, "--lat-device", texts)

    def named_in_full(name, *place):
        return pack("TRANSFORM", name, with_metadata(pose(*place), IGTL_DEVICE_NAME=name), 2)

    with RawPeer(bridge.port) as peer:
        peer.ask(pack("TRANSFORM", catheter, pose(1, 2, 3)) + pack("STRING", texts, text("LAT\n4")))
        peer.ask(named_in_full(catheter, 5, 6, 7) + named_in_full(catheter + "Raw", 9, 9, 9) +
                 pack("STRING", texts, text("LAT\n8")))
    assert bridge.touches() == [(1, 2, 3, 4), (5, 6, 7, 8)]


def test_a_crc_of_zero_can_be_allowed_and_a_wrong_one_cannot(start_bridge):
    with RawPeer(start_bridge("--allow-zero-crc").port) as peer:
        assert peer.ask(lat("1 2 3 4", crc=0)) == "stored; touches 1"
        assert peer.ask(lat("5 6 7 8", crc=1)) == "damaged: its CRC is wrong"
