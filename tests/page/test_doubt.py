"""The screen says no more than is known."""

import numpy as np
import pytest

import globe
from browser import FIRST, SECOND, coloured, strongest
from globe import FOCUS, TOP
from records import GLOBE, located, point, step, three_touches, true_map
from support.api import pb, touch

CHANCE = "Chance it is on this wall"


@pytest.mark.parametrize("evidence, rows", [
    ({"ecg_lead_ms": 27.6}, {"Rests on": "3 touches", "Lead on the ECG onset": "28 ms before"}),
    ({"pace_count": 1}, {"Rests on": "3 touches, 1 pace", "Fitted best match": "97%"}),
    ({"lesion_count": 2}, {"Rests on": "3 touches, 2 failed lesions"})])
def test_a_checked_finding_says_what_it_rests_on(page, tell, evidence, rows):
    finding = pb.Finding(touch_count=3, on_wall_probability=0.9996, **evidence)
    tell([located(finding=finding, pacing=pb.PaceSummary(best_match=0.97))])
    assert page.text("#status") == "Located" and not page.shows("#to-check")
    assert page.rows("#facts") == {**rows, CHANCE: "over 99%"}


def test_an_unchecked_finding_has_no_chance_and_no_green_and_says_what_would_check_it(page, show):
    def green():
        return [page.find(part).value_of_css_property("color") == "rgba(92, 240, 154, 1)"
                for part in ["#status", "#radius", ".marks .source"]]

    show([located(finding=pb.Finding(on_wall_probability=0.98, ecg_lead_ms=25)),
          located(finding=pb.Finding(on_wall_probability=0.84, touch_count=6))])
    assert page.text("#status") == "Located, not checked"
    assert page.rows("#facts") == {"Rests on": "6 touches"} and "84" not in page.text("aside")
    assert "ECG onset" in page.text("#to-check") and "pace" in page.text("#to-check")
    assert page.labels("source") == ["Likely source | not checked"] and not any(green())
    page.find("#step-back").click()
    assert page.labels("source") == ["Source"] and all(green())


@pytest.mark.parametrize("cause, heading", [
    (pb.NOT_FOCAL_CAUSE_CIRCUIT, "Looks like re-entry"),
    (pb.NOT_FOCAL_CAUSE_SOURCE_ELSEWHERE, "Source elsewhere"),
    (pb.NOT_FOCAL_CAUSE_SEVERAL_EARLY_SITES, "Several early sites"),
    (pb.NOT_FOCAL_CAUSE_UNSPECIFIED, "No single source here")])
def test_each_cause_has_its_own_heading(page, tell, cause, heading):
    tell([step(three_touches(), pb.SEARCH_STATUS_NOT_FOCAL, not_focal_cause=cause,
               finding=pb.Finding(on_wall_probability=0.3))])
    assert page.text("#status") == heading and CHANCE not in page.rows("#facts")


def test_a_warning_shows_once(page, tell):
    messages = ["The times may be in seconds.", "The paces point elsewhere."]
    tell([step(three_touches(), reason=" ".join(["It is near.", *messages]),
               warnings=[pb.Warning(message=message) for message in messages])])
    assert (page.text("#reason"), page.texts("#warnings li")) == ("It is near.", messages)


def test_the_radius_is_not_plotted_across_beats_that_have_none(page, tell):
    statuses = {"s": pb.SEARCH_STATUS_SEARCHING, "n": pb.SEARCH_STATUS_NOT_FOCAL}
    tell([step([globe.reading(place)], statuses[status], radius95_mm=20)
          for place, status in zip(globe.spread(8), "ssnnsnss")])
    strokes = page.find("#plot .radius path").get_attribute("d").split("M")[1:]
    assert [1 + stroke.count("L") for stroke in strokes] == [2, 1, 2]


def guess(radius_mm):
    near = [globe.reading(FOCUS + offset) for offset in globe.spread(5) / 2]
    return step(near, source_estimate=point(FOCUS), radius95_mm=radius_mm)


def test_a_wide_doubt_has_its_whole_circle_and_no_bullseye(page, show):
    vertices = globe.vertices(GLOBE)
    triangles = np.reshape(GLOBE.triangles, (-1, 3))
    cap = triangles[(np.linalg.norm(vertices[triangles] - FOCUS, axis=2) < 25).all(axis=1)]
    maps = [true_map(GLOBE, 1), true_map(GLOBE, 2)]
    for fitted in maps:
        fitted.is_patch = True
        fitted.anatomy.CopyFrom(pb.Anatomy(vertices_mm=GLOBE.vertices_mm, triangles=cap.ravel()))
    show([guess(6), guess(59)], None, maps)

    def enlargement():
        return page.pixels_per_mm(SECOND) / page.pixels_per_mm(FIRST)

    assert page.labels("source") == ["Rough guess | ±59 mm"]
    circle, view = page.find(f"{FIRST} .source .ball").rect, page.find(FIRST).rect
    assert circle["width"] / page.pixels_per_mm() == pytest.approx(118, abs=2)
    for start, length in [("x", "width"), ("y", "height")]:
        assert 0 < circle[start] - view[start] < view[length] - circle[length]
    pale = np.ptp(page.ray([5]))
    assert "lines every" not in page.text("#views") and "pale" in page.text("#map-caveats")
    assert enlargement() > 1.2

    page.find("#step-back").click()
    assert np.ptp(page.ray([4])) > 3 * pale and enlargement() > 1.2
    page.resize(760, 700)
    page.wait(lambda: page.find(FIRST).rect["width"] < view["width"] and enlargement() > 1.2)


def circling(place):
    """A wave that runs round the y axis in 200 ms, from x > 0 at the top to x < 0."""
    x, y, z = place
    return touch(x, y, z, (100 * np.arctan2(x, z) / np.pi) % 200)


@pytest.mark.parametrize("options", [{}, {"cycle_length_ms": 200}], ids=["no cycle", "cycle"])
def test_a_circuit_is_painted_from_its_touches_with_a_line_where_early_meets_late(
        page, show, options):
    touches = [circling(place) for place in globe.spread(400) if place[1] < 8]
    late = [i for i, one in enumerate(touches, start=1) if one.lat_ms > 170]
    show([step(touches, pb.SEARCH_STATUS_NOT_FOCAL, not_focal_cause=pb.NOT_FOCAL_CAUSE_CIRCUIT,
               next_touch=point(TOP), distrusted_touch_ids=late,
               doubts=[pb.Doubt(touch_id=i, cause=pb.DOUBT_CAUSE_FALSE_READING) for i in late])],
         options=pb.SessionOptions(**options))
    assert (page.text("#earliest"), page.text("#distrusted-count")) == ("–", "0")
    assert [float(page.ticks()[end]) for end in [0, -1]] == pytest.approx([0, 200], abs=2)
    assert "blended from the touches" in page.text("#map-origin")
    assert page.labels("seam", SECOND) == ["Early meets late"]

    page.switch("#show-touches")
    x, y = np.round(page.on_screen(np.array([0, -17, 0]))).astype(int)
    pixels, per_mm = page.map_pixels(), page.pixels_per_mm()
    across = pixels[y, x + np.round(np.arange(-6, 6.1, 0.2) * per_mm).astype(int)]
    assert strongest(across[[0, -1]]) == "br"
    assert across[:, 1].max() > 150 > across[0, 1]  # The line has white edges.
    assert abs(across.sum(axis=1).argmin() - 30) * 0.2 < 1.5
    assert not coloured(page.colour_at(np.array([0, 25, 0]))).any()  # No touch is near.


def grid(error_ms):
    """Electrodes 4 mm apart beside the focus, of which one in the middle is off."""
    u, v = np.linalg.svd([FOCUS])[2][1:]
    return [globe.reading(FOCUS + 4 * (i * u + j * v), error_ms * (i == j == 2))
            for i in range(4) for j in range(4)]


@pytest.mark.parametrize("error_ms", [-45, 130])
def test_one_bad_electrode_neither_is_the_earliest_nor_sets_the_scale(page, tell, error_ms):
    tell([step([*grid(error_ms), globe.reading(-FOCUS)])])
    assert page.text("#earliest") == "−40 ms" and page.texts("#plot .earliest .end")[1] == "−40"
    assert page.texts("#scale-ticks span")[::4] == ["−40", "95"]


def test_the_wall_is_red_at_its_start_though_a_whole_beat_reads_early(page, show):
    show([located([globe.reading(FOCUS, error_ms=-25), *three_touches()[1:]])])
    first_ms = min(true_map(GLOBE, 1).lat_ms)
    assert (page.text("#earliest"), page.ticks()[0]) == ("−65 ms", f"≤−{-first_ms:.0f}")
    red, green, _ = page.ray([3])[0]
    assert red > 3 * green
