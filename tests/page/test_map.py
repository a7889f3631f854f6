"""What the page draws and says of records that are made up, in a saved file."""

import numpy as np
import pytest
from selenium.webdriver import ActionChains, Keys

import globe
from browser import FIRST, MARKUP, SECOND, coloured, strongest
from records import GLOBE, axes, located, point, save, step, three_touches, true_map
from support.api import pb

FOCUS = globe.FOCUS
OUTWARD = FOCUS / globe.RADIUS_MM


def seen_mm(after_ms):
    """How far from the focus the wave is by then, seen from straight above the focus."""
    arc_mm = np.asarray(after_ms) * globe.SPEED_MM_PER_MS
    return globe.RADIUS_MM * np.sin(arc_mm / globe.RADIUS_MM)


def test_colours_and_isochrones_lie_where_the_wave_is(page, show):
    show([located()])
    assert (page.ticks()[0], page.ticks()[-1]) == ("−40", "95")
    assert "lines every 10 ms" in page.text(f"{FIRST} .ruler")
    page.find("#range [value='20']").click()
    first_ms = min(true_map(GLOBE, 1).lat_ms)
    assert page.text("#scale-title") == f"LAT, −{-first_ms:.0f} to −{-first_ms - 20:.0f} ms"
    start_ms = first_ms - globe.FIRST_MS
    assert strongest(page.ray(seen_mm(start_ms + np.array([3, 9, 17])))) == "rgb"

    lengths_mm = np.arange(seen_mm(start_ms + 8), seen_mm(start_ms + 12), 0.05)
    darkest_mm = lengths_mm[page.ray(lengths_mm)[:, 1].argmin()]
    assert darkest_mm == pytest.approx(seen_mm(start_ms + 10), abs=0.4)


def test_a_guess_is_grey(page, show):
    def sd_ms(vertex):
        return 2 if np.linalg.norm(vertex - FOCUS) < 9 else 30

    show([located()], maps=[true_map(GLOBE, 1, sd_ms)])
    assert list(coloured(page.ray([5, 13]))) == [True, False]


def test_the_probability_shows_the_regions_that_hold_the_source(page, show):
    show([located()])
    page.find("#layer [value=probability]").click()
    assert page.text("#region-list").split() == ["50%", "80%", "95%"]
    # For a normal distribution in a plane, they end at 1.18, 1.79 and 2.45 deviations of 4 mm.
    inner, middle, outer, outside = page.ray([3.5, 6, 8.5, 11.5])
    assert inner[1] > middle[1] + 50 > outer[1] + 100
    assert list(coloured(np.array([middle, outer, outside]))) == [True, True, False]


def test_the_wave_plays_and_stops(page, show):
    show([located()])
    still = page.map_pixels(SECOND)
    # The test gives the time and the frames. Left to run, the wave would take every cycle there is.
    page.driver.execute_script("""
        performance.now = () => window.nowMs ?? 0;
        requestAnimationFrame = draw => { window.draw = draw; return 1; };""")
    page.find("#wave").click()
    # In 3 s it crosses 1.15 times the scale's 135 ms, so by now it is 14 ms from its start.
    page.driver.execute_script("nowMs = 3000 * 14 / (1.15 * 134.6); draw()")
    behind, front, ahead = page.ray(seen_mm([3, 13, 16]))
    assert front.min() > 150 > behind.min() and ahead.max() < 90 < behind.max()
    page.find("#wave").click()
    assert (page.map_pixels(SECOND) == still).all()


def test_one_view_takes_the_room_of_two(page, show):
    show([located()])
    page.switch("#two-views")
    assert not page.shows(SECOND) and page.find(f"{FIRST} canvas").size["width"] > 600


def test_a_map_is_never_shown_for_an_earlier_step_nor_called_advice(page, show):
    steps = [step(three_touches()), *(step([globe.reading([1, i, 0])]) for i in range(3))]
    show(steps, maps=[true_map(GLOBE, 2), true_map(GLOBE, 4)])
    assert "as of step 4. They are not the advice" in page.text("#map-origin")
    page.find("#step-back").click()
    assert "as of step 2, not step 3" in page.text("#map-origin")
    assert page.text("#given") == "Advice given at step 3"
    assert coloured(page.map_pixels()).sum() > 20_000
    page.find("#step").send_keys(Keys.HOME)
    assert page.text("#map-origin").startswith("No fitted map")
    assert coloured(page.map_pixels()).sum() < 1_000


@pytest.mark.parametrize("anterior", [1, -1], ids=["right-handed", "left-handed"])
def test_views_are_named_by_the_patient(page, show, anterior):
    # The zone is 20 mm to the patient's left of the target, 10 mm higher, and 5 mm further forward.
    zone = pb.Zone(id=1, centre=point([-10, 20, 5 * anterior]), radius_mm=3)
    show([step(three_touches(), request={"avoid": [zone]}, next_touch=point([0, 0, 0]))],
         axes=axes(anterior=[0, 0, anterior]))
    for name, caption, right_mm in [("AP", "AP", 20), ("PA", "PA", -20),
                                    ("LAO", "LAO 45°", 15 * 0.5 ** 0.5),
                                    ("RAO", "RAO 30°", 20 * 0.75 ** 0.5 + 2.5)]:
        page.aim(name)
        offset = page.place(".zone .ball") - page.place(".target .glyph")
        assert offset / page.pixels_per_mm() == pytest.approx([right_mm, -10], abs=0.7), name
        assert page.text(f"{FIRST} .projection") == caption
    assert page.place(".compass .heart")[0] > page.place(".compass .head")[0]

    ActionChains(page.driver).drag_and_drop_by_offset(page.find(FIRST), 40, 0).perform()
    assert page.find(f"{FIRST} select").get_attribute("value") == "free"


def test_without_axes_no_view_claims_to_know_the_patient(page, show):
    show([located()])
    assert "AP" not in page.text(f"{FIRST} select").splitlines()
    assert page.text(f"{FIRST} .compass").split() == ["x", "y", "z"]


def test_chambers_can_be_hidden_and_none_hides_the_close_up(page, show):
    # The second chamber stands straight over the focus, and is grey.
    both = globe.with_neighbour(3_000, 65 * OUTWARD, ["LV", "RV"])
    fitted = true_map(both, 1, lambda vertex: 1 if np.linalg.norm(vertex) < 31 else 50)
    show([located()], both, [fitted])
    assert strongest(page.ray([3, 6])) == "rr" and coloured(page.ray([3, 6])).all()
    assert page.find_all(f"{SECOND} .labels p") == []

    left, right = page.find_all("#chambers button")
    assert (left.text, right.text) == ("LV", "RV")
    left.click()
    assert coloured(page.map_pixels()).sum() < 1_000
    left.click()
    right.click()
    assert coloured(page.map_pixels()).sum() > 20_000


def test_a_fold_over_the_finding_is_cut_away(page, show):
    folded = globe.with_neighbour(3_000, 65 * OUTWARD, [])
    fitted = true_map(folded, 1, lambda vertex: 1 if np.linalg.norm(vertex) < 31 else 50)
    show([located()], folded, [fitted])
    assert coloured(page.ray([3, 6, 9])).all()


def test_a_source_elsewhere_is_no_source_here(page, show):
    show([step(three_touches(), pb.SEARCH_STATUS_NOT_FOCAL, source_estimate=point(FOCUS),
               radius95_mm=3, not_focal_cause=pb.NOT_FOCAL_CAUSE_SOURCE_ELSEWHERE,
               breakthrough=pb.Breakthrough(place=point(FOCUS), look_direction=point(OUTWARD)),
               finding=pb.Finding(ecg_lead_ms=-6, on_wall_probability=0.04))], axes=axes())
    assert (page.text("#status"), page.text("#radius")) == ("Source elsewhere", "–")
    assert "focal" not in page.text("#verdict") + page.text("#legend")
    assert page.rows("#facts") == {"Look for the source": "posterior and inferior",
                                   "Lead on the ECG onset": "6 ms after",
                                   "Chance it is on this wall": "4%"}
    assert page.labels("breakthrough") == ["Breakthrough | look along the arrow"]
    assert page.labels("breakthrough", SECOND) == ["Breakthrough | source lies towards you"]
    assert page.find_all(".marks .source") == []

    page.find("#layer [value=probability]").click()
    assert "No source is shown" in page.text("#map-caveats")
    assert coloured(page.map_pixels(SECOND)).mean() < 0.02


def test_a_second_focus_a_far_target_and_warnings_are_named(page, show):
    other = pb.OtherFocus(place=point(globe.on_wall([1, -0.5, -1])), radius95_mm=12, beat_share=0.2)
    zone = pb.Zone(id=1, centre=point(FOCUS), radius_mm=5, label="His")
    show([step(three_touches(), request={"avoid": [zone]}, next_touch=point(1.3 * FOCUS),
               beyond_anatomy=True, source_estimate=point(FOCUS), radius95_mm=9, other_focus=other,
               source_zone_ids=[1], warnings=[pb.Warning(message=MARKUP)])])
    centre = np.mean([globe.xyz(touch.position) for touch in three_touches()], axis=0)
    distance_mm = np.linalg.norm(1.3 * FOCUS - centre)
    assert page.labels("target") == [f"Next {distance_mm:.0f} mm | off the shell on purpose"]
    assert page.text("#beyond") == "off the shell: the wall may go on past it"
    assert page.labels("source") == ["Best guess"]
    assert page.labels("other-focus")[0].startswith("Second focus | 20% of beats")
    assert page.labels("zone") == ["Avoid: His | holds the estimate"]
    assert page.rows("#facts") == {"Second focus": "20% of beats, ±12 mm"}
    assert page.find("#warnings li").get_attribute("textContent") == MARKUP
    width = page.find(f"{FIRST} .zone .ball").rect["width"]
    assert width / page.pixels_per_mm() == pytest.approx(10, abs=1)


def test_a_touch_can_be_picked(page, show):
    odd = globe.reading(FOCUS + [0, 7, 3], error_ms=30, label="P17", in_contact=False)
    doubt = pb.Doubt(touch_id=4, cause=pb.DOUBT_CAUSE_POOR_CONTACT)
    show([step(three_touches()), step([odd], distrusted_touch_ids=[4], doubts=[doubt],
                                      source_estimate=point(FOCUS), radius95_mm=5)])
    assert "out of contact" in page.text("#last") and "P17" in page.text("#last")
    page.find("#distrusted-count").click()
    rows = page.rows("#picked-facts")
    assert (rows["Label"], rows["Beat"], rows["Contact"]) == ("P17", "2", "no")
    assert rows["LAT"] == f"{odd.lat_ms:.1f} ms".replace("-", "−")
    assert page.text("#picked-doubt") == "Distrusted: it was out of contact, and does not fit"

    ActionChains(page.driver).click(page.find(SECOND)).perform()  # Touch 1 is in its middle.
    assert (page.text("#picked-title"), page.text("#picked-doubt")) == ("Touch 1", "")
    ActionChains(page.driver).send_keys(Keys.ESCAPE).perform()
    assert not page.shows("#picked")


def test_times_are_coloured_within_their_cycle(page, show):
    wrapped = [globe.reading(FOCUS, error_ms=300), *three_touches()[1:]]
    show([step(wrapped)], options=pb.SessionOptions(cycle_length_ms=300))
    assert (page.text("#earliest"), page.ticks()[0]) == ("−40 ms", "−40")
    assert (page.text("#last-lat"), page.numbers(SECOND)) == ("−40 ms", ["−40"])
    assert page.text("#last-detail").endswith("read as 260 ms")


def test_a_report_names_its_input_its_date_the_chamber_and_the_place(page, show):
    # The source's own chamber is the second, and the middle of both lies elsewhere.
    offset = np.array([0, 70, 0])
    finding = located()
    finding.proposal.source_estimate.CopyFrom(point(FOCUS + offset))
    show([finding], globe.with_neighbour(300, offset, ["LV", MARKUP]), [], input_name=MARKUP,
         axes=axes(), create_time={"seconds": 1_813_060_800})
    name, date = page.texts("#origin")[0].split(" · ")
    assert name == MARKUP and "Jun" in date and "2027" in date
    assert page.texts("#place dd") == [MARKUP, "posterior inferior wall\n18.6, 79.3, −21.7 mm"]


@pytest.mark.parametrize("session, trust", [({}, 1), ({"axes": axes()}, 0.2)],
                         ids=["no axes", "part of a shell"])
def test_a_place_has_no_side_where_that_is_not_known(page, show, session, trust):
    show([located(anatomy_fit=pb.AnatomyFit(trust=trust))], globe.anatomy(300), [], **session)
    assert page.rows("#place") == {"Place": "18.6, 9.3, −21.7 mm"}


def test_a_rough_guess_is_put_on_no_side_of_no_one_chamber(page, show):
    show([step(three_touches(), source_estimate=point(FOCUS), radius95_mm=40)],
         globe.with_neighbour(300, [0, 70, 0], ["LV", "RV"]), [], axes=axes())
    assert page.rows("#place") == {"Chamber": "LV, RV", "Best guess": "18.6, 9.3, −21.7 mm"}


def test_without_webgl_the_figures_still_show(page, tell):
    tell([located()])
    assert page.shows("#no-webgl") and not page.shows(FIRST)
    assert (page.text("#radius"), page.text("#earliest")) == ("2.0 mm", "−40 ms")


def test_touches_of_one_request_are_beats_by_their_numbers(page, tell):
    tell([step([globe.reading(place, beat_number=number)
                for place, number in zip(globe.spread(5), [7, 7, 2, 7, 0])]),
          step([globe.reading(FOCUS, beat_number=7)])])
    assert (page.text("#touch-count"), page.text("#beat-count")) == ("6", "4")


def test_a_record_that_lacks_its_last_step_says_so(page, show):
    show([located()], last_sequence=2)
    assert page.text("#damage") == ("This record is damaged, and lacks 1 step. "
                                    "This is not its last advice.")
    assert not coloured(page.map_pixels()).any()


def test_a_file_that_is_cut_short_says_so(page, tmp_path):
    path = tmp_path / "cut.html"
    url = save(path, [located()], GLOBE)
    path.write_text(path.read_text()[:-500])
    page.driver.get(url)
    page.wait(lambda: "damaged" in page.text("#warning"))
    assert page.text("#status") == "No session"
