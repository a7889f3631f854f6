"""What each message does, sent by programs on the library's own sockets where it can send it."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from ends import NEXTTOUCH
from wire import lat, pack, pose, text, with_metadata

from support.server import PATIENCE_S, environment

EXAMPLES = Path("/usr/share/doc/openigtlink-examples/examples")
SQUARE = [[0, 0, 0], [20, 0, 0], [20, 20, 0], [0, 20, 0]]


def xyz(point):
    return point.x, point.y, point.z


def zones(server, bridge):
    return [(z.label, *xyz(z.centre), z.radius_mm) for z in server.get(bridge.session).zones]


def test_a_table_is_one_beat_and_its_advice_goes_to_every_peer(server, start_bridge, start_peer):
    bridge = start_bridge("--json")
    peer = start_peer(bridge.port)
    assert [peer.receive() for _ in range(3)] == [
        ("POINT", "nexttouch-target"), ("POINT", "nexttouch-source"),
        ("STRING", "nexttouch-status")]
    assert (peer.status(), peer.latest["nexttouch-target"]) == ("NEED_MORE_TOUCHES", "")

    receipt = peer.ask("STRING", "LAT", "label,x,y,z,LAT (s),contact_force_g|a,0,0,0,-0.008,12|"
                       "b,25,0,0,-0.027,|c,9,9,9,,|d,0,25,0,-0.005,")
    assert receipt.startswith("stored; touches 1 2 3; skipped line 4: ")
    step, = server.steps(bridge.session)
    assert [(t.label, t.lat_ms) for t in step.request.touches] == [("a", -8), ("b", -27), ("d", -5)]
    assert step.request.touches[0].contact_force_g == 12
    viewer = start_peer(bridge.port)
    for _ in range(3):
        viewer.receive()
    for end in (peer, viewer):
        assert end.mark("target")[:3] == pytest.approx(xyz(step.proposal.next_touch), abs=1e-3)
        assert end.latest["nexttouch-source"].startswith("best guess ")
        assert end.latest["nexttouch-status"].startswith("SEARCHING|" + step.proposal.reason)
    assert json.loads(bridge.printed()[0])["request"]["touches"][2]["id"] == "3"


def test_as_a_caller_it_asks_for_poses_and_pairs_rows_with_electrodes(start_bridge, start_peer):
    peer = start_peer()
    bridge = start_bridge("--connect", f"localhost:{peer.port}", "--lat-device", "Egram")
    assert [peer.receive()[0] for _ in range(2)] == ["", "STT_TDATA"]  # The first has header 2.
    peer.send("TDATA", "NavX", 1, 2, 3, 4, 5, 6)
    assert peer.ask("STRING", "Egram", "Max(mV),Min(mV),LAT(ms)|1,-1,75|2,-2,80|") == (
        "stored; touches 1 2")
    assert "1 row for the pose's 2 electrodes" in peer.ask("STRING", "Egram", "LAT|70")
    assert bridge.touches() == [(1, 2, 3, 75), (4, 5, 6, 80)]


def test_polygons_and_strips_become_triangles_of_named_chambers(bridge, peer, raw):
    assert peer.ask("POLYDATA", "RA", 4, SQUARE, "polygon 4 0 1 2 3") == "stored"
    assert peer.ask("POLYDATA", "LA", 4, np.add(SQUARE, 30), "strip 4 0 1 3 2") == "stored"
    assert peer.ask("POLYDATA", "RA", 4, SQUARE, "polygon 4 0 1 2 3") == "repeat"
    anatomy = bridge.anatomy()
    assert [chamber.name for chamber in anatomy.chambers] == ["LA", "RA"]
    assert anatomy.vertices_mm == [*np.add(SQUARE, 30).ravel(), *np.ravel(SQUARE)]
    assert anatomy.triangles == [0, 1, 3, 3, 1, 2, 4, 5, 6, 4, 6, 7]
    # For an empty surface the library sends whatever its buffer held before.
    assert raw.ask(pack("POLYDATA", "LA", bytes(40))) == "stored"
    assert [chamber.name for chamber in bridge.anatomy().chambers] == ["RA"]
    assert "last chamber" in raw.ask(pack("POLYDATA", "RA", b""))


def test_a_list_of_zones_replaces_only_the_list_before_it(server, start_bridge, start_peer):
    bridge = start_bridge("--avoid", "9,9,9,3,given")
    peer = start_peer(bridge.port)
    assert peer.ask("POINT", "AVOID", "His 1 2 3 4", "phrenic 5 6 7 0") == "stored"
    assert peer.ask("POINT", "AVOID", "phrenic 5 6 7 0") == "stored"
    assert "radius_mm" in peer.ask("POINT", "AVOID", "wide 0 0 0 900")
    assert zones(server, bridge) == [("given", 9, 9, 9, 3), ("phrenic", 5, 6, 7, 5)]
    assert peer.ask("POINT", "AVOID") == "stored"
    assert zones(server, bridge) == [("given", 9, 9, 9, 3)]


def test_a_tagged_row_becomes_a_zone_even_without_a_time(server, bridge, peer):
    assert peer.ask("STRING", "LAT", "x,y,z,lat,tag|1,2,3,,His").startswith("stored; zones 1; ")
    assert peer.ask("STRING", "LAT", "x,y,z,lat,tag|1,2,3,4,His") == "stored; touches 1"
    assert zones(server, bridge) == [("His", 1, 2, 3, 5)]


def test_the_first_cycle_length_that_a_table_states_counts(server, bridge, peer):
    for length_ms in (300, 400):
        rows = "|".join(f"{x},{length_ms / 10},3,{x},{length_ms}" for x in (0, 10, 20))
        peer.ask("STRING", "LAT", "x,y,z,lat,cycle_length|" + rows)
    state = server.get(bridge.session)
    assert (state.touch_count, state.session.options.cycle_length_ms) == (6, 300)


def test_any_other_change_goes_as_json(server, bridge, peer):
    peer.ask("STRING", "LAT", "1 2 3 4")
    assert peer.ask("STRING", "REQUEST",
                    '{"retracted_touch_ids": [1], "ecg_onset_lat_ms": -20}') == "stored"
    state = server.get(bridge.session)
    assert (state.touch_count, state.session.options.ecg_onset_lat_ms) == (0, -20)
    assert "onset" in peer.ask("STRING", "REQUEST", '{"onset": 1}')


def test_header_version_2_as_slicer_sends_it(bridge, raw):
    def slicer(kind, device, content, **metadata):
        return pack(kind, device, with_metadata(content, MRMLNodeName="Node", **metadata), 2)

    table = slicer("STRING", "LAT", text("LAT,label\n-7,Vorhof ü"), Status="OK")
    assert "pose is not known" in raw.ask(
        slicer("STATUS", "", bytes(31)) +
        slicer("TRANSFORM", "Tip", pose(9, 9, 9), TransformStatus="OK") +
        slicer("TRANSFORM", "Tip", pose(8, 8, 8), TransformStatus="MISSING") + table)
    assert raw.ask(slicer("TRANSFORM", "Tip", pose(1, 2, 3), TransformStatus="OK") + table) == (
        "stored; touches 1")
    assert bridge.touches() == [(1, 2, 3, -7)]


def test_a_time_is_never_put_at_a_doubtful_place(bridge, raw):
    tip = pack("TRANSFORM", "Tip", pose(1, 2, 3), seconds=100)
    assert "2.0 s from it" in raw.ask(tip + lat("LAT\n5", seconds=102))
    assert raw.receipt_seconds == 102
    assert "not known" in raw.ask(tip + pack("TRANSFORM", "Tip", pose(4, 5, 6), crc=1) +
                                  lat("LAT\n5"))
    assert "--catheter" in raw.ask(pack("TRANSFORM", "Table", pose(0, 0, 0)) + tip + lat("LAT\n5"))
    assert bridge.touches() == []


@pytest.mark.skipif(not EXAMPLES.exists(), reason="this system leaves /usr/share/doc out")
def test_the_librarys_example_programs(server, start_bridge, tmp_path):
    for name in ("Tracker/TrackerClient", "Point/PointClient"):
        subprocess.run(["c++", "-w", "-I/usr/include/openigtlink", EXAMPLES / f"{name}.cxx",
                        "-lOpenIGTLink", "-o", tmp_path / Path(name).name], check=True)
    bridge = start_bridge("--zone-device", "PointSender", "--catheter", "Tracker")
    events = server.watch(bridge.session, include_catheter=True)
    place = ["127.0.0.1", str(bridge.port)]
    with subprocess.Popen([tmp_path / "TrackerClient", *place, "60"],
                          stdout=subprocess.DEVNULL) as tracker:
        try:
            tip = next(event.catheter.tip for event in events if event.HasField("catheter"))
        finally:
            tracker.kill()
    # It goes round a circle of 50 mm, tilted so that z is x.
    assert (np.hypot(tip.x, tip.y), tip.z) == pytest.approx((50, tip.x), abs=1e-3)

    subprocess.run([tmp_path / "PointClient", *place], check=True)
    next(event for event in events if event.HasField("step"))
    assert zones(server, bridge) == [("POINT_0", 10, 20, 30, 15), ("POINT_1", 40, 50, 60, 45),
                                     ("POINT_2", 70, 80, 90, 75)]


# Each is refused before any socket is made or any name looked up.
@pytest.mark.parametrize("flags, words", [
    (["--listen", "0.0.0.0:0"], "--allow-remote"),
    (["--connect", "peer.invalid:1"], "--allow-remote"),
    (["--listen", "18944"], "HOST:PORT"),
    (["--listen", "127.0.0.1:0", "--connect", "127.0.0.1:1"], "not both"),
])
def test_it_stays_on_loopback_unless_told_otherwise(flags, words):
    done = subprocess.run([NEXTTOUCH, "bridge", *flags], capture_output=True, text=True,
                          env=environment(), timeout=PATIENCE_S)
    assert done.returncode == 2 and words in done.stderr
