"""Paces, the next pace and failed lesions, in a saved file."""

import numpy as np
import pytest
from selenium.webdriver import ActionChains

import globe
from browser import FIRST, SECOND, coloured, count, numbers
from globe import FOCUS, TOP
from records import GLOBE, MOTION, moved, point, step, three_touches, true_map
from support.api import pb

PLACES = [globe.on_wall(way) for way in [[0.6, 0, 1], [0, 0.6, 1], [0.1, -0.6, 1], [-0.7, 0, 1]]]
BURNT = globe.on_wall([-0.5, -0.6, 1])
POOR, FAIR, PERFECT = (20, 52, 64), (35, 150, 145), (225, 255, 245)
AT_TOP = {"next_touch": point(TOP), "next_pace": point(TOP)}


def paces(*matches):
    return [pb.Pace(position=point(place), match=match) for place, match in zip(PLACES, matches)]


def lesion(place=BURNT):
    return pb.Lesion(centre=point(place), radius_mm=4)


def test_paces_are_coloured_and_numbered_by_their_match_until_withdrawn(page, show):
    doubted = pb.PaceSummary(distrusted_pace_ids=[4])
    show([step(request={"paces": paces(1, 0.8, -0.25, 0.99)}, **AT_TOP),
          step(request={"withdrawn_pace_ids": [1]}, pacing=doubted, **AT_TOP)], GLOBE, [])
    assert count(page.colour_at(PLACES[0]), PERFECT) == 0
    assert sorted(page.numbers()) == ["80%", "−25%"]
    assert page.rows("#pace-counts") == {"Paces": "3", "Failed lesions": "0", "Best match": "80%"}
    assert "99%" in page.text("#last") and "Distrusted" in page.text("#last")

    page.find("#step-back").click()
    for place, colour in zip(PLACES, [PERFECT, FAIR, POOR]):
        assert count(page.colour_at(place), colour) == 9
    assert page.text("#best-match") == "100%"
    offset = page.on_screen(PLACES[1]) - page.place("canvas")
    ActionChains(page.driver, duration=0).move_to_element_with_offset(
        page.find(FIRST), *map(round, offset)).click().perform()
    assert (page.text("#picked-title"), page.rows("#picked-facts")["Match"]) == ("Pace 2", "80.0%")


def test_paces_alone_show_where_the_source_may_be_and_where_to_pace(page, show):
    fitted = true_map(GLOBE, 2)
    del fitted.lat_ms[:], fitted.lat_sd_ms[:]
    advice = {"source_estimate": point(FOCUS), "next_pace": point(TOP), "next_touch": point(FOCUS)}
    show([step(request={"paces": paces(0.7, 0.8, 0.6)}, radius95_mm=30, **advice),
          step(request={"paces": paces(0.9)}, radius95_mm=12, **advice)], GLOBE, [fitted])
    assert list(coloured(page.ray([6, 15]))) == [True, False]
    assert page.text("#layer [aria-pressed=true]") == "Source probability"
    assert not page.find("#layer [value=activation]").is_enabled()
    assert page.shows("#matches") and not page.shows("#scale") and not page.shows("#counts")
    distance = f"{np.linalg.norm(PLACES[0] - TOP):.0f} mm"
    assert page.text("#lengths div").splitlines() == ["Next pace", distance, "from the last pace"]
    assert page.labels("target")[0].startswith(f"Next pace {distance}")
    assert page.find_all(".other-target") == [] and page.texts("#plot > .end") == ["4"]


def test_with_both_the_target_is_for_what_was_done_last(page, show):
    advice = {"next_pace": point(PLACES[3]), "next_touch": point(TOP)}
    show([step(request={"paces": paces(0.7, 0.8, 0.6)}, **advice), step(three_touches(), **advice),
          step(request={"paces": paces(0.9)}, **advice)], GLOBE, [])
    assert page.labels("target")[0].startswith("Next pace")
    assert page.labels("other-target") == ["Next touch"]
    page.find("#step-back").click()
    assert page.text("#distance-title") == "Next touch"
    expected = page.on_screen(PLACES[3])
    assert page.place(".other-target .glyph") == pytest.approx(expected, abs=2)
    assert page.labels("other-target") == ["Next pace"]


def test_a_failed_lesion_is_drawn_to_size_until_withdrawn(page, show):
    show([step(three_touches(), request={"failed_lesions": [lesion()]}, next_touch=point(TOP)),
          step(request={"withdrawn_lesion_ids": [1]}, next_touch=point(TOP))], GLOBE, [])
    assert page.find_all(".marks .lesion") == [] and not page.shows("#pace-counts")
    page.find("#step-back").click()
    expected = page.on_screen(BURNT)
    assert page.place(".lesion .ball") == pytest.approx(expected, abs=2)
    width = page.find(f"{FIRST} .lesion .ball").rect["width"]
    assert width / page.pixels_per_mm() == pytest.approx(8, abs=1)
    assert page.labels("lesion") == ["Failed lesion"] and page.labels("lesion", SECOND) == []
    assert page.text("#lesion-count") == "1"


def test_of_many_lesions_those_behind_the_wall_do_not_seem_to_lie_on_it(page, show):
    places = [place for place in globe.spread(60) if abs(place[2]) > 10]
    show([step(request={"failed_lesions": list(map(lesion, places))}, **AT_TOP)], GLOBE, [])
    page.aim("From +z")
    page.wait_for_rest()
    drawn = page.find_all(f"{FIRST} .marks .lesion:not(.far-side)")
    assert len(drawn) == sum(place[2] > 0 for place in places) == 20


def test_those_before_a_move_follow_it_and_those_after_stay(page, show):
    # No touch tells where in the record the move came.
    move = pb.FrameMove(first_touch_id=1, first_pace_id=3, first_lesion_id=2, motion=MOTION)
    show([step(request={"paces": paces(1, 0.8), "failed_lesions": [lesion()]}, **AT_TOP),
          step(request={"paces": paces(0.5), "failed_lesions": [lesion(PLACES[3])]}, **AT_TOP),
          step(frame_moves=[move], **AT_TOP)], None, [])
    assert page.rows("#facts")["Move"].endswith("Noticed, from pace 3")
    assert count(page.colour_at(moved(PLACES[0])), PERFECT) == 9
    assert count(page.colour_at(PLACES[0]), POOR) == 9
    rows = page.pick("Lesion 1")
    assert numbers(rows["Place, mm"]) == pytest.approx(moved(BURNT), abs=0.06)
    assert numbers(rows["Place as read"]) == pytest.approx(BURNT, abs=0.06)
    assert "Place as read" not in page.pick("Lesion 2")


def test_each_declared_move_of_unknown_size_makes_earlier_ones_stale(page, tell):
    tell([step(request={"paces": paces(0.99), "failed_lesions": [lesion()]}),
          step(request={"frame_moved": True, "paces": paces(0.9)}),
          step(request={"frame_moved": True, "paces": paces(0.8)})])
    page.find("#list-points").click()
    assert [row[3] for row in page.listed()] == ["Stale", "", "Stale", "Stale"]
    assert page.text("#best-match") == "80%"
    page.find("#step-back").click()
    assert page.text("#best-match") == "90%"
