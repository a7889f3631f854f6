"""A procedure as it unfolds on the real server, and the CLI's account of the same one."""

import queue
import subprocess

import numpy as np
import pytest
from google.protobuf.timestamp_pb2 import Timestamp

import globe
from browser import FIRST, MARKUP, SECOND, coloured
from records import point
from support.api import BUILD, pb
from support.server import PATIENCE_S, environment

READINGS = [globe.reading(place) for place in globe.spread(40)]


@pytest.fixture
def server(start_server):
    return start_server("--http", "127.0.0.1:0")


def cli(server, *arguments):
    command = [BUILD / "bin/nexttouch", *arguments, "--server", server.address]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True,
                          env=environment(), timeout=PATIENCE_S).stdout


def test_the_distance_counts_down_as_the_catheter_moves(page, server):
    guide = server.guide(server.create())
    target = globe.xyz(guide.send(READINGS[::8]).proposal.next_touch)
    page.open(server, guide.session_id)
    page.wait_for_text("#distance-from", "from the last beat")

    positions = queue.SimpleQueue()
    call = server.stub.TrackCatheter.future(iter(positions.get, None))

    def moved_to(tip, text):
        position = pb.CatheterPosition(tip=point(tip), electrodes=[point(tip + 2), point(tip - 2)])
        positions.put(pb.TrackCatheterRequest(session_id=guide.session_id, position=position))
        return page.driver.execute_script(
            "return ['#distance', '.labels .target b', '.catheter .electrode'].flatMap("
            "s => [...document.querySelectorAll('#figures ' + s + ', #first-view ' + s)]"
            ".map(e => e.textContent))") == [text, f"Next {text}", "", ""]

    page.wait(lambda: moved_to(target + [12, 0, 16], "20 mm"))
    page.wait(lambda: moved_to(target + [0, 3, 4], "5.0 mm"))
    positions.put(None)
    call.result()
    page.wait_for_text("#distance-from", "from the last beat")
    assert page.find_all(".catheter .tip") == []


def test_the_wall_and_its_zones_follow_the_record(page, server):
    guide = server.guide(server.create())
    guide.send([globe.reading(globe.FOCUS + offset) for offset in globe.spread(20) / 2])
    page.open(server, guide.session_id)
    page.wait_for_map(1)
    assert "No anatomy" in page.text("#map-caveats")
    assert coloured(page.map_pixels()).mean() > 0.05

    his = pb.Zone(centre=point(globe.on_wall([1, 0, -0.3])), radius_mm=4, label="His")
    [zone_id] = guide.send(READINGS, anatomy=globe.anatomy(500), avoid=[his]).zone_ids
    page.wait_for_map(2)
    assert "No anatomy" not in page.text("#map-caveats")
    assert page.labels("zone")[0].startswith("Avoid: His")

    axes = pb.PatientAxes(left=pb.Point(x=1), superior=pb.Point(z=1), anterior=pb.Point(y=-1))
    guide.send(anatomy=globe.with_neighbour(800, [0, 70, 0], ["LV", "RV"]), axes=axes,
               withdrawn_zone_ids=[zone_id])
    page.wait_for_map(3)
    assert page.text("#chambers").split() == ["LV", "RV"]
    assert page.labels("zone") == [] and "LAO" in page.text(f"{FIRST} select")

    server.close(guide.session_id)
    page.wait_for_text("#liveness", "Ended")
    page.find("#step-back").click()
    page.wait_for_map(2)
    assert page.labels("zone") != []


def test_the_wall_that_the_touches_outline_has_a_smooth_rim_and_no_shards(server):
    outward, u, v = np.linalg.svd([globe.FOCUS])[2]
    ring = [np.cos(angle) * u + np.sin(angle) * v for angle in np.arange(12) * np.pi / 6]
    guide = server.guide(server.create())
    guide.send([globe.reading(globe.FOCUS + reach * way) for reach in [4, 9] for way in ring])
    request = pb.GetMapRequest(session_id=guide.session_id, include_anatomy=True)
    patch = server.stub.GetMap(request).anatomy
    edges = np.sort(np.reshape(patch.triangles, (-1, 3))[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2))
    edges, uses = np.unique(edges, axis=0, return_counts=True)
    rim = globe.vertices(patch)[np.unique(edges[uses == 1])]
    # The touches lie in circles, so the rim must be one too.
    assert len(rim) > 50 and np.ptp(np.linalg.norm(np.cross(rim, outward), axis=1)) < 0.6


def test_a_declared_move_shows_at_once_in_a_live_session(page, server):
    paper = pb.SessionOptions(strategy=pb.STRATEGY_COUPLED)
    guide = server.guide(server.create(options=paper, anatomy=globe.anatomy(500)))
    guide.send(READINGS[::4], avoid=[pb.Zone(centre=point(globe.FOCUS), radius_mm=4, label="His")])
    page.open(server, guide.session_id)
    page.wait_for_map(1)
    assert not page.shows("#zone-alert")

    guide.send(READINGS[1::8], frame_moved=True)
    page.wait_for_map(2)
    assert page.text("#zone-alert").endswith("His") and page.shows("#stale-key")
    assert page.rows("#facts") == {"Move": "Size not known\nDeclared, from touch 11"}
    assert "The shell is drawn where it lay" in page.text("#map-caveats")
    guide.send(anatomy=globe.anatomy(400))
    page.wait_for_map(3)
    assert "The shell is drawn" not in page.text("#map-caveats")


def test_paces_and_lesions_show_live_and_in_the_saved_file(page, server, tmp_path):
    guide = server.guide(server.create(anatomy=globe.anatomy(500)))
    page.open(server, guide.session_id)
    places = globe.spread(12)
    matches = 0.3 + 0.68 * globe.bell(places, 30)
    guide.send(paces=[pb.Pace(position=point(place), match=match)
                      for place, match in zip(places, matches)])
    page.wait_for_text("#best-match", f"{matches.max():.0%}")
    page.wait_for_map(1)
    assert page.labels("target")[0].startswith("Next pace") and page.shows("#regions")
    assert coloured(page.map_pixels(SECOND)).mean() > 0.02  # The source's probability.
    guide.send(withdrawn_pace_ids=[1 + matches.argmax()],
               failed_lesions=[pb.Lesion(centre=point(globe.FOCUS), radius_mm=4)])
    expected = {"Paces": "11", "Failed lesions": "1", "Best match": f"{sorted(matches)[-2]:.0%}"}
    page.wait(lambda: page.rows("#pace-counts") == expected)
    assert page.labels("lesion") and page.numbers()

    cli(server, "sessions", "export", guide.session_id, "--output", tmp_path / "record.html")
    page.driver.get((tmp_path / "record.html").as_uri())
    page.wait(lambda: page.rows("#pace-counts") == expected)
    assert page.labels("lesion") and page.numbers()


def test_the_cli_agrees_with_the_page_and_saves_it(page, server, tmp_path):
    guide = server.guide(server.create(anatomy=globe.anatomy(500), label=MARKUP))
    guide.send(READINGS)
    # Three requests, of which the first two are one beat.
    for place, millis in zip(np.eye(3), [0, 40, 900]):
        time = Timestamp(seconds=1_800_000_000, nanos=millis * 1_000_000)
        guide.send([globe.reading(place, acquire_time=time, label=MARKUP)])
    guide.send(retracted_touch_ids=[1])
    server.close(guide.session_id)

    def account():
        page.wait_for_map(5)
        assert page.find("#label").get_attribute("textContent") == MARKUP
        assert page.find("#last-detail").get_attribute("textContent") == f"Beat 3 · {MARKUP}"
        assert page.driver.title == "nexttouch" and page.find_all("img") == []
        assert coloured(page.map_pixels()).mean() > 0.2
        return [page.text(f"#{name}") for name in ["touch-count", "beat-count", "step-text",
                                                   "earliest", "radius", "session-id"]]

    page.open(server, guide.session_id)
    live = account()
    assert live[:3] == ["42", "3", "Step 5 of 5"]
    shown = cli(server, "sessions", "show", live[-1]).splitlines()
    assert {"Steps:       5", "Touches:     42"} <= set(shown)
    cli(server, "sessions", "export", live[-1], "--output", tmp_path / "record.json")
    assert "42 touches in 3 beats" in cli(server, "replay", tmp_path / "record.json")

    path = tmp_path / "record.html"
    cli(server, "sessions", "export", live[-1], "--output", path)
    server.stop()
    page.driver.get(path.as_uri())
    assert account() == live
    assert page.driver.execute_script("return performance.getEntriesByType('resource')") == []
