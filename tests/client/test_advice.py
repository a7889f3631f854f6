"""How each part of a proposal is printed and exported. A stand-in server gives set advice."""

import base64
import csv
import io
import re
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from PIL import Image

from program import run
from support.api import ROOT, pb, rpc, touch

COMMON = {"next_touch": {"x": 1}, "source_estimate": {"x": 77}, "radius95_mm": 4, "reason": "Why."}
ELSEWHERE = pb.Proposal(
    **COMMON, status=pb.SEARCH_STATUS_NOT_FOCAL,
    not_focal_cause=pb.NOT_FOCAL_CAUSE_SOURCE_ELSEWHERE,
    breakthrough={"place": {"y": 2}, "look_direction": {"z": -1}},
    finding={"ecg_lead_ms": -12, "on_wall_probability": 0.04})
LOCATED = pb.Proposal(
    **COMMON, status=pb.SEARCH_STATUS_LOCATED, beyond_anatomy=True,
    finding={"on_wall_probability": 0.998},
    other_focus={"place": {"z": 3}, "radius95_mm": 20, "beat_share": 0.3},
    distrusted_touch_ids=[1], doubts=[{"touch_id": 1, "cause": pb.DOUBT_CAUSE_FALSE_BEAT}],
    warnings=[{"code": pb.WARNING_CODE_SOURCE_IN_ZONE, "message": "In \x1b[2J His."}],
    source_zone_ids=[2, 5])
PACED = pb.Proposal(
    **COMMON, status=pb.SEARCH_STATUS_LOCATED, next_pace={"y": 5}, finding={"pace_count": 6},
    pacing={"best_match": 0.97, "fall_mm": 8, "paces_used": 6, "distrusted_pace_ids": [3, 4]})


class StandIn(rpc.GuidanceServiceServicer):
    proposal = axes = None

    def CreateSession(self, request, context):
        return pb.CreateSessionResponse(session={"id": "a"})

    def CloseSession(self, request, context):
        return pb.CloseSessionResponse(session={"id": "a", "closed": True})

    def GetSession(self, request, context):
        return pb.GetSessionResponse(session={"id": "a"})

    def Guide(self, requests, context):
        for request in requests:
            yield pb.GuideResponse(sequence=request.sequence, proposal=self.proposal, touch_ids=[1])

    def GetMap(self, request, context):
        """A triangle whose times are as uncertain as the proposal's noise."""
        return pb.GetMapResponse(
            anatomy={"vertices_mm": [0, 0, 0, 90, 0, 0, 0, 90, 0], "triangles": [0, 1, 2]},
            lat_ms=[0] * 3, lat_sd_ms=[self.proposal.model.noise_ms] * 3)

    def WatchSession(self, request, context):
        yield pb.WatchSessionResponse(session={"id": "a", "axes": self.axes})
        yield pb.WatchSessionResponse(
            step={"request": {"touches": [touch(10, 20, 30, 5, id=1)]}, "proposal": self.proposal})


@pytest.fixture
def shown():
    """What a command prints, when every answer is this proposal."""
    service, server = StandIn(), grpc.server(ThreadPoolExecutor(4))
    rpc.add_GuidanceServiceServicer_to_server(service, server)
    address = f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
    server.start()

    def output(proposal, *args, axes=None):
        service.proposal, service.axes = proposal, axes
        return run(*args, "--server", address, stdin="x,y,z,lat\n10,20,30,5\n").stdout

    yield output
    server.stop(None).wait()


def test_a_source_elsewhere_shows_the_way_and_no_source(shown):
    assert shown(ELSEWHERE, "suggest", "-").splitlines()[3:] == [
        "Chamber:     not known, as there is no anatomy (--anatomy)",
        "Place:       a breakthrough near (0.0, 2.0, 0.0) mm",
        "Status:      source elsewhere. Why.",
        "Next touch:  (1.0, 0.0, 0.0) mm",
        "Look:        from the breakthrough at (0.0, 2.0, 0.0), along (0.00, 0.00, -1.00)",
        "ECG lead:    the earliest spot fires 12 ms after the ECG onset",
        "This wall:   4% likely to hold the source"]
    log = shown(ELSEWHERE, "replay", "-")
    assert "->  source elsewhere, next touch (1.0, 0.0, 0.0), breakthrough (0.0, 2.0" in log
    assert "77" not in log


def test_a_finding_says_what_was_not_checked_and_what_else_is_there(shown):
    assert shown(LOCATED, "suggest", "-").splitlines()[5:] == [
        "Status:      located (unchecked). Why.",
        "Next touch:  (1.0, 0.0, 0.0) mm, beyond the anatomy",
        "Source:      (77.0, 0.0, 0.0) within 4.0 mm (95%)",
        "Unchecked:   a wave from a deep source or the next chamber can look the same.",
        "             The ECG onset (--ecg-onset) or a pace match at this spot would check it.",
        "Other focus: (0.0, 0.0, 3.0) within 20.0 mm (95%), in 30% of beats",
        "Warning:     In ?[2J His.",
        "Distrusted:  touch 1",
        "  touch 1: LAT 5 ms at (10.0, 20.0, 30.0): false beat"]
    assert "other focus (0.0, 0.0, 3.0), warning: source in zone\n" in shown(LOCATED, "replay", "-")


@pytest.mark.parametrize("evidence, line", [
    ({"ecg_lead_ms": 25}, "Rests on:    9 touches"),
    ({"pace_count": 1}, "Rests on:    9 touches and 1 pace"),
    ({"lesion_count": 2}, "Rests on:    9 touches and 2 failed lesions")], ids=str)
def test_the_chance_of_this_wall_shows_once_evidence_has_moved_it(shown, evidence, line):
    checked = pb.Proposal(**COMMON, status=pb.SEARCH_STATUS_LOCATED,
                          finding={"on_wall_probability": 0.998, "touch_count": 9, **evidence})
    lines = shown(checked, "suggest", "-").splitlines()
    assert {"Status:      located. Why.", line,
            "This wall:   over 99% likely to hold the source"} <= set(lines)
    assert "nchecked" not in "".join(lines)


def test_directions_are_in_the_patients_words_where_the_axes_are_known(shown):
    axes = {"left": {"x": -2}, "superior": {"z": 1}, "anterior": {"y": 1}}
    assert "(0.0, 2.0, 0.0), inferior, along" in shown(ELSEWHERE, "suggest", "-", axes=axes)
    assert "(1.0, 0.0, 0.0) mm, 76 mm leftward of the estimate" in shown(PACED, "suggest", "-",
                                                                         axes=axes)


def test_the_picture_fades_and_greys_where_the_page_does(shown):
    def colour(sd_ms):
        svg = shown(pb.Proposal(model={"noise_ms": sd_ms}), "sessions", "export", "a", "--picture",
                    "-")
        png = base64.b64decode(re.search("base64,(.*?)'", svg)[1])
        counted = Image.open(io.BytesIO(png)).convert("RGBA").getcolors()
        return max((count, rgba) for count, rgba in counted if rgba[3])[1]

    page = (ROOT / "server/page/app/src/map/lat_scale.ts").read_text()
    sure_ms, guess_ms = (float(re.search(name + r"_SD_MS = ([\d.]+);", page)[1])
                         for name in ("SURE", "GUESS"))
    assert (colour(sure_ms - 0.1) != colour(sure_ms + 0.1) == colour(guess_ms - 0.1)
            != colour(guess_ms + 0.1))
    assert len(set(colour(guess_ms + 0.1)[:3])) == 1


def test_a_warning_shows_once_and_by_its_own_name(shown):
    message = "The paces point elsewhere."
    warned = pb.Proposal(
        **{**COMMON, "reason": "Why. " + message}, status=pb.SEARCH_STATUS_SEARCHING,
        warnings=[{"code": pb.WARNING_CODE_ECG_ONSET_CONTRADICTED, "message": message,
                   "detail": pb.WARNING_DETAIL_PACES_DISAGREE}])
    text = shown(warned, "replay", "-")
    assert text.count(message) == 1 and "warning: paces disagree\n" in text


def test_the_next_pace_and_what_the_paces_show(shown):
    assert {"Next pace:   (0.0, 5.0, 0.0) mm", "Distrusted:  pace 3, 4",
            "Pace match:  about 0.97 at this wall's best site, and 0.1 lower 8 mm away, "
            "from 6 paces"} <= set(shown(PACED, "suggest", "-").splitlines())
    assert ", next pace (0.0, 5.0, 0.0)" in shown(PACED, "replay", "-")


@pytest.mark.parametrize("proposal, cells", [
    (ELSEWHERE, {"not_focal_cause": "source elsewhere", "breakthrough_y": "2", "look_z": "-1",
                 "ecg_lead_ms": "-12", "on_wall_probability": "0.04", "other_x": "",
                 "beyond_anatomy": "false", "warnings": ""}),
    (LOCATED, {"not_focal_cause": "", "look_z": "", "ecg_lead_ms": "", "beyond_anatomy": "true",
               "other_z": "3", "other_radius95_mm": "20", "other_beat_share": "0.3",
               "doubts": "1: false beat", "source_zone_ids": "2 5",
               "warnings": "In \x1b[2J His.", "next_pace_y": "", "best_match": ""}),
    (PACED, {"next_pace_y": "5", "best_match": "0.97", "match_fall_mm": "8",
             "distrusted_pace_ids": "3 4", "finding_touch_count": "0", "finding_pace_count": "6"})],
    ids=["elsewhere", "located", "paced"])
def test_the_csv_has_every_part(shown, proposal, cells):
    row, = csv.DictReader(io.StringIO(shown(proposal, "sessions", "export", "a")))
    assert {name: row[name] for name in cells} == cells
