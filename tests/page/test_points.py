"""The numbers at the points, the list of points, and the colour bar."""

import numpy as np
import pytest
from selenium.webdriver import ActionChains, Keys

import globe
from browser import FIRST, SECOND, numbers, strongest
from globe import FOCUS, TOP
from records import GLOBE, located, point, step
from support.api import pb, touch


def test_each_trusted_touch_in_sight_has_its_lat_beside_it(page, show):
    places = [globe.on_wall(way) for way in [[0.6, 0, 1], [-0.5, 0.5, 1], [0, -1, 1], [0.3, 1, -2]]]
    show([step([touch(*place, lat_ms) for place, lat_ms in zip(places, [-12.4, 7, 99, 40])],
               next_touch=point(TOP), distrusted_touch_ids=[3])])
    expected = page.on_screen(places[1])
    assert page.numbers() == ["−12", "7"]
    assert np.linalg.norm(page.place(".numbers text:last-child") - expected) < 16
    page.aim("From −z")
    assert page.numbers() == ["40"]
    page.switch("#show-numbers")
    assert page.numbers() == page.numbers(SECOND) == []


def test_numbers_on_a_dense_map_neither_overlap_nor_leave_the_view(page, show):
    show([located([globe.reading(place) for place in globe.spread(3_000)])])
    assert len(page.numbers(SECOND)) > 10
    script = """return [...document.querySelectorAll(arguments[0])].map(element => {
        const {left, top, right, bottom} = element.getBoundingClientRect();
        return [left, top, right, bottom]})"""
    view, *boxes = np.array(page.driver.execute_script(script, f"{SECOND}, {SECOND} .numbers text"))
    starts, ends = np.hsplit(np.array(boxes), 2)
    assert (starts > view[:2] - 2).all() and (ends < view[2:] + 2).all()
    overlaps = (starts[:, None] < ends).all(axis=2) & (ends[:, None] > starts).all(axis=2)
    assert overlaps.sum() == len(boxes)


def test_the_list_holds_every_point_and_picks_one(page, show):
    paces = [pb.Pace(position=point(TOP), match=match) for match in [0.7, 0.96]]
    lesion = pb.Lesion(centre=point(FOCUS), radius_mm=4, label="RF 1")
    show([step([touch(*FOCUS, 5, label="P1"), touch(*TOP, -20)], request={"paces": paces}),
          step([touch(*-TOP, 30)], request={"failed_lesions": [lesion]}, distrusted_touch_ids=[3])],
         GLOBE, [])
    assert not page.shows("#points")
    page.find("#list-points").click()
    assert page.shows(FIRST) and not page.shows(SECOND)  # The screen is small.
    assert page.listed() == [["Lesion 1", "", "r 4.0 mm", "RF 1"],
                             ["Touch 3", "2", "30 ms", "Distrusted"],
                             ["Touch 2", "1", "−20 ms", ""], ["Touch 1", "1", "5 ms", "P1"],
                             ["Pace 2", "", "96%", ""], ["Pace 1", "", "70%", ""]]
    page.find("#point-order [value=best]").click()
    assert [row[0] for row in page.listed()] == ["Touch 2", "Touch 1", "Touch 3", "Pace 2",
                                                 "Pace 1", "Lesion 1"]
    page.find_all("#point-rows button")[3].send_keys(Keys.ENTER)
    assert page.text("#picked-title") == page.driver.switch_to.active_element.text == "Pace 2"
    page.wait(lambda: page.find_all(f"{FIRST} .marks .picked"))
    page.find("#step-back").click()
    assert len(page.listed()) == 4


def test_a_long_list_comes_in_parts(page, tell):
    tell([step([globe.reading(place) for place in globe.spread(450)])])
    page.find("#list-points").click()
    for row_count in [200, 400]:
        assert len(page.listed()) == row_count
        page.find("#more-points").click()
    assert page.listed()[-1][0] == "Touch 1" and not page.shows("#more-points")


def test_the_ends_of_the_colour_bar_can_be_dragged(page, show):
    def drag(from_share, to_share):
        bar = page.find("#scale-bar")
        width = bar.rect["width"]
        (ActionChains(page.driver, duration=0)
         .move_to_element_with_offset(bar, round((from_share - 0.5) * width), 0).click_and_hold()
         .move_by_offset(round((to_share - from_share) * width), 0).release().perform())
        return numbers(page.text("#scale-title")[5:-3].replace(" to", ","))

    show([located()])
    ticks = page.ticks()
    # The axis runs from -40 to 95 ms. At 8 mm from the focus the wave comes at -28 ms.
    assert strongest(page.ray([8])) == "r"
    assert drag(1, 0.2) == pytest.approx([-40, -13], abs=2)
    assert strongest(page.ray([8])) == "g" and page.ticks() == ticks
    assert page.find_all("#range [aria-pressed=true]") == []
    assert drag(0, 0.1) == pytest.approx([-26.5, -13], abs=2)
    assert strongest(page.ray([8])) == "r"
    early_ms, late_ms = drag(0.1, 0.9)
    assert early_ms < late_ms == pytest.approx(-13, abs=2)

    page.find("#range [value='']").click()
    assert page.text("#scale-title") == "LAT, ms"
