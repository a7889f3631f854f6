"""What the page makes of a moved patient, a changed reference and a doubted shell."""

import numpy as np
import pytest
from selenium.webdriver import Keys

import globe
from browser import FIRST, MARKUP, PURPLE, RED, coloured, count, numbers
from globe import TOP
from records import GLOBE, MOTION, moved, point, step, true_map
from support.api import pb, touch

HIS = globe.on_wall([-0.5, -0.4, 1])
PLACES = [globe.on_wall(way) for way in [[0.6, 0, 1], [0, 0.6, 1], [0.1, -0.6, 1]]]
STALE_GREY = (184, 184, 184)


def opening(**request):
    touches = [touch(*place, lat_ms) for place, lat_ms in zip(PLACES, [-20, 0, 40])]
    return step(touches, request=request, next_touch=point(TOP))


def his(label="His"):
    return [pb.Zone(id=1, centre=point(HIS), radius_mm=4, label=label)]


def wall_centre(page):
    """Of the coloured disc, in pixels."""
    rows, columns = np.nonzero(coloured(page.map_pixels()))
    return np.array([columns.min() + columns.max(), rows.min() + rows.max()]) / 2


def test_the_shell_and_earlier_touches_follow_a_move_from_the_step_that_knows_of_it(page, show):
    late = [touch(*moved(globe.on_wall([-0.6, 0.3, 1])), 10)]
    move = pb.FrameMove(first_touch_id=4, motion=MOTION, doubt_mm=2.5)
    warning = pb.Warning(code=pb.WARNING_CODE_ANATOMY_SET_ASIDE,
                         detail=pb.WARNING_DETAIL_FRAME_MOVED, message="The patient moved.")
    show([opening(), step(late, next_touch=point(TOP)),
          step(next_touch=point(TOP), frame_moves=[move], warnings=[warning],
               anatomy_fit=pb.AnatomyFit(trust=1, motion=MOTION))],
         GLOBE, [true_map(GLOBE, 1), true_map(GLOBE, 3)])
    assert page.rows("#facts") == {"Move": "13 mm ±2.5 mm\nNoticed, from touch 4"}
    assert page.text("#warnings") == "The patient moved."
    assert page.text("#zone-alert") == "" and not page.shows("#stale-key")
    assert count(page.colour_at(moved(PLACES[0])), RED) == 9
    assert count(page.colour_at(moved(PLACES[2])), PURPLE) == 9
    assert wall_centre(page) == pytest.approx(page.on_screen(moved(np.zeros(3))), abs=3)

    rows = page.pick("Touch 1")
    assert numbers(rows["Place, mm"]) == pytest.approx(moved(PLACES[0]), abs=0.06)
    assert numbers(rows["Place as read"]) == pytest.approx(PLACES[0], abs=0.06)
    assert "Place as read" not in page.pick("Touch 4")

    page.find("#step-back").click()
    assert page.rows("#facts") == {}
    assert count(page.colour_at(PLACES[0]), RED) == 9
    assert wall_centre(page) == pytest.approx(page.on_screen(np.zeros(3)), abs=3)


def test_a_shell_that_came_after_the_move_stays_and_an_earlier_map_is_not_shown(page, show):
    move = pb.FrameMove(first_touch_id=4, declared=True, motion=MOTION)
    fit = pb.AnatomyFit(trust=1, motion=pb.Motion(pivot={}, turn_rad={}, shift_mm={}))
    after = {"next_touch": point(TOP), "frame_moves": [move]}
    last = true_map(GLOBE, 5)
    last.anatomy_sequence = 4
    show([opening(),
          step(request={"frame_moved": True}, anatomy_fit=pb.AnatomyFit(motion=MOTION), **after),
          step(anatomy_fit=pb.AnatomyFit(motion=MOTION), **after),
          step(request={"anatomy": GLOBE}, anatomy_fit=fit, **after),
          step(anatomy_fit=fit, **after)],
         GLOBE, [true_map(GLOBE, 1), true_map(GLOBE, 3), last])
    page.aim("From +z")
    assert wall_centre(page) == pytest.approx(page.on_screen(np.zeros(3)), abs=3)
    page.find("#step-back").click()  # Its map is that of step 3, on the shell from before the move.
    assert wall_centre(page) == pytest.approx(page.on_screen(moved(np.zeros(3))), abs=3)
    page.find("#step").send_keys(Keys.LEFT, Keys.LEFT)
    assert page.text("#map-origin").startswith("No fitted map")


def test_a_move_that_is_not_yet_measured_is_not_called_small(page, tell):
    move = pb.FrameMove(first_touch_id=4, declared=True, motion=MOTION, doubt_mm=21)
    tell([opening(), step(request={"frame_moved": True}, frame_moves=[move])])
    assert page.rows("#facts") == {"Move": "Up to 34 mm\nDeclared, from touch 4"}


def plotted_ms(page):
    """The earliest LAT at each step, read off the plot by its own axis."""
    high, low = (numbers(end.text)[0] for end in page.find_all("#plot .earliest .end"))
    rules = page.find_all("#plot .earliest line")
    top, bottom = (float(rule.get_attribute("y1")) for rule in rules)
    corners = page.find("#plot .earliest path").get_attribute("d")[1:].replace("h0", "").split("L")
    return [np.interp(float(corner.split()[1]), [top, bottom], [high, low]) for corner in corners]


def test_each_stretch_of_times_is_brought_to_the_latest_reference(page, tell):
    # The reference changes by 30 ms and then by -5, so the first touches gain 25 in all.
    first = pb.ReferenceChange(first_touch_id=4, declared=True, shift_ms=30, sd_ms=3)
    both = [pb.ReferenceChange(first_touch_id=4, declared=True, shift_ms=25, sd_ms=3),
            pb.ReferenceChange(first_touch_id=5, shift_ms=-5, sd_ms=2)]
    page.resize(1024, 900)
    tell([opening(),
          step([touch(*HIS, 8)], request={"reference_changed": True}, reference_changes=[first]),
          step([touch(*TOP, 4)], reference_changes=both)])
    assert (page.text("#earliest"), page.ticks()[0], page.ticks()[-1]) == ("3 ms", "3", "65")
    assert plotted_ms(page) == pytest.approx([5, 3, 3], abs=0.1)
    assert page.rows("#facts") == {
        "Last new reference": "Earlier LATs −5 ±2 ms\nNoticed, from touch 5"}
    assert [mark.get_attribute("class") for mark in page.find_all("#plot .change")] == [
        "change declared", "change noticed"]

    page.find("#step-back").click()
    assert (page.text("#earliest"), page.ticks()[-1]) == ("8 ms", "70")
    assert page.rows("#facts") == {
        "New reference": "Earlier LATs +30 ±3 ms\nDeclared, from touch 4"}
    rows = page.pick("Touch 1")
    assert (rows["LAT"], rows["LAT as read"]) == ("10.0 ms", "−20.0 ms")
    page.find("#step-back").click()
    assert page.text("#earliest") == "−20 ms" and "LAT as read" not in page.rows("#picked-facts")


@pytest.mark.parametrize("declaration, name, why", [
    ("frame_moved", "Move", "before a move"),
    ("reference_changed", "New reference", "earlier reference")])
def test_touches_from_before_a_change_of_unknown_size_are_stale(page, show, declaration, name, why):
    show([opening(), step(request={declaration: True}), step([touch(*HIS, 15)])], GLOBE, [])
    assert page.rows("#facts") == {name: "Size not known\nDeclared, from touch 4"}
    assert page.text("#earliest") == "15 ms" and page.shows("#stale-key")
    assert ("shell is drawn where it lay" in page.text("#map-caveats")) == (name == "Move")
    page.aim("From +z")
    pixels = page.map_pixels()
    assert count(pixels, RED) == count(pixels, PURPLE) == 0 and count(pixels, STALE_GREY) > 20
    page.pick("Touch 3")
    assert why in page.text("#picked-doubt")
    page.pick("Touch 4")
    assert page.text("#picked-doubt") == ""

    page.find("#step-back").click()
    assert page.text("#earliest") == "–"
    page.find("#step-back").click()
    assert count(page.map_pixels(), RED) > 50 and not page.shows("#stale-key")


def test_a_moved_zone_has_its_margin_and_an_alert_until_it_is_marked_anew(page, show):
    warnings = [pb.Warning(message="Another."),
                pb.Warning(code=pb.WARNING_CODE_SOURCE_IN_ZONE,
                           detail=pb.WARNING_DETAIL_ZONES_MOVED, message="Said by the alert.")]
    anew = pb.Zone(id=2, centre=point(moved(HIS)), radius_mm=4, label="His")
    move = {"next_touch": point(TOP),
            "frame_moves": [pb.FrameMove(first_touch_id=4, declared=True, motion=MOTION)]}
    show([opening(avoid=his()),
          step(request={"frame_moved": True}, warnings=warnings, **move,
               moved_zones=[pb.MovedZone(zone_id=1, centre=point(moved(HIS)), doubt_mm=3)]),
          step(request={"avoid": [anew], "withdrawn_zone_ids": [1]}, **move)], GLOBE, [])
    assert not page.shows("#zone-alert") and page.find_all(".zone .margin") == []

    page.find("#step-back").click()
    assert page.text("#zone-alert").endswith("Mark them anew: His")
    assert page.texts("#warnings li") == ["Another."]
    expected = page.on_screen(moved(HIS))
    assert page.place(".zone .ball") == pytest.approx(expected, abs=2)
    assert page.labels("zone") == ["Avoid: His | moved, ±3.0 mm"]
    widths = [page.find(f"{FIRST} .zone {part}").rect["width"] for part in [".ball", ".margin"]]
    assert np.array(widths) / page.pixels_per_mm() == pytest.approx([8, 14], abs=1)

    page.find("#step-back").click()
    assert not page.shows("#zone-alert") and page.labels("zone") == ["Avoid: His"]


def test_a_zone_that_no_proposal_moved_is_called_out_all_the_same(page, show):
    with_the_move = pb.Zone(id=2, centre=point(TOP), radius_mm=2, label="Fresh")
    show([opening(avoid=his(MARKUP)),
          step(request={"frame_moved": True, "avoid": [with_the_move]})], GLOBE, [])
    assert page.find("#zone-alert").get_attribute("textContent").endswith(f": {MARKUP[:24]}…")
    assert page.find_all("img") == []
    page.aim("From +z")
    label, = page.labels("displaced")
    assert label.endswith("from before the move")


@pytest.mark.parametrize("trust, words", [
    (0.2, ["Probably not the whole wall", "Chance that it is: 20%"]),
    (0.7, ["Perhaps not the whole wall", "Chance that it is: 70%"]), (0.88, [])])
def test_a_doubted_shell_is_marked_and_put_in_words(page, show, trust, words):
    doubts = [pb.AnatomyDoubt(centre=point(HIS), radius_mm=7),
              *(pb.AnatomyDoubt(centre=point(place - 2 * TOP), radius_mm=2)
                for place in globe.spread(14) / 10)]
    first = opening()
    first.proposal.anatomy_fit.CopyFrom(pb.AnatomyFit(trust=trust, doubts=doubts))
    show([first], GLOBE)
    assert page.rows("#facts")["Shell"].splitlines() == [
        *words, "Touches contradict it in 15 places"]
    expected = page.on_screen(HIS)
    assert page.labels("shell-doubt") == ["Shell in doubt"]
    assert len(page.find_all(f"{FIRST} .marks .shell-doubt")) == 15
    ball = ".shell-doubt:not(.far-side) .ball"
    assert page.place(ball) == pytest.approx(expected, abs=2)
    assert page.find(f"{FIRST} {ball}").rect["width"] / page.pixels_per_mm() == pytest.approx(
        14, abs=1)


def test_the_true_source_is_not_drawn_in_a_frame_that_it_is_not_in(page, show):
    show([opening(), step(request={"frame_moved": True})], GLOBE, [], truth=point(TOP))
    assert len(page.find_all(f"{FIRST} .marks .truth")) == 1
    page.find("#step-back").click()
    page.wait_for_rest()
    assert page.find_all(".marks .truth") == []
