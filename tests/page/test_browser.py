"""The page in a real browser, fed by the real server."""

import signal
from urllib.parse import urlsplit

import numpy as np
import pytest
from selenium.webdriver import ActionChains, Keys

import globe
from browser import FIRST, MARKUP, PURPLE, RED, count
from support.api import pb, touch

HTTP = ("--http", "127.0.0.1:0")
PAPER = pb.SessionOptions(strategy=pb.STRATEGY_COUPLED)
FOUR = [touch(-20, 0, 0, -30), touch(20, 0, 0, 50), touch(0, 20, 0, 10), touch(0, -20, 5, 20)]
# A scrap of wall, which can hide no touch and has no colour to speak of.
SCRAP = pb.Anatomy(vertices_mm=[0, 0, -9, 1, 0, -9, 0, 1, -9], triangles=[0, 1, 2])


@pytest.fixture
def server(start_server):
    return start_server(*HTTP)


def send_each(guide, touches):
    return [guide.send([one]).proposal for one in touches]


def show_four(page, server, **fields):
    guide = server.guide(server.create(options=PAPER, **fields))
    send_each(guide, FOUR)
    page.open(server, guide.session_id)
    page.wait_for_text("#touch-count", "4")
    return guide


def colourfulness(pixels):
    return int(np.ptp(pixels, axis=2).max())


def test_streamed_touches_and_the_target_appear(page, server):
    page.open(server)
    page.wait_for_text("#status", "No session yet")
    assert "not a medical device" in page.text("#notice")

    guide = server.guide(server.create(label="Room 1"))
    page.wait_for_text("#label", "Room 1")
    send_each(guide, FOUR[:2])
    page.wait_for_text("#touch-count", "2")
    pixels = page.map_pixels()
    assert count(pixels, RED) > 50 and count(pixels, PURPLE) > 50
    assert page.text("#status") == "Needs more touches"
    assert not page.labels("target")

    proposal = send_each(guide, FOUR[2:])[-1]
    page.wait_for_text("#touch-count", "4")
    page.wait_for_rest()
    distance_mm = np.linalg.norm(globe.xyz(proposal.next_touch) - globe.xyz(FOUR[-1].position))
    assert page.labels("target")
    assert page.millimetres("#distance") == pytest.approx(distance_mm, abs=0.5)
    assert page.text("#status") == "Searching"
    assert page.ticks() == ["−30", "−10", "10", "30", "50"]

    loaded = page.driver.execute_script(
        "return performance.getEntriesByType('resource').map(entry => entry.name)")
    assert loaded and all(url.startswith(server.page) for url in loaded)


def test_the_last_ten_touches_are_set_off(page, server):
    guide = server.guide(server.create(options=PAPER, anatomy=SCRAP))
    # Only the first is purple. The rest keep well away from it, and so does the advice.
    guide.send([touch(-40, 0, 0, 100)] + [touch(40, 4 * i, 0, 0) for i in range(9)])
    page.open(server, guide.session_id)
    page.wait_for_map(1)
    page.switch("#show-numbers")

    def white_beside_purple():
        pixels = page.map_pixels()
        assert count(pixels, PURPLE) > 0
        y, x = np.median(np.argwhere(np.abs(pixels - PURPLE).max(axis=2) < 8), axis=0).astype(int)
        return count(pixels[y - 15:y + 15, x - 15:x + 15], (255, 255, 255))

    assert white_beside_purple() > 20
    guide.send([touch(40, 36, 0, 0)])
    page.wait_for_map(2)
    assert white_beside_purple() == 0


def test_a_search_ends_as_located_and_can_be_stepped_through(page, server):
    guide = server.guide(server.create(anatomy=globe.anatomy(2_000)))
    page.open(server, guide.session_id)
    proposals = send_each(guide, map(globe.reading, globe.spread(3)))
    while proposals[-1].status != pb.SEARCH_STATUS_LOCATED:
        assert len(proposals) < 60
        proposals += send_each(guide, [globe.reading(globe.xyz(proposals[-1].next_touch))])
    page.wait_for_text("#touch-count", str(len(proposals)))
    assert not page.shows("#review")

    server.close(guide.session_id)
    page.wait_for_text("#liveness", "Ended")
    page.wait_for_rest()
    assert page.text("#status") == "Located, not checked"
    assert page.millimetres("#radius") == pytest.approx(proposals[-1].radius95_mm, abs=0.5)
    assert page.labels("source") == ["Likely source | not checked"] and not page.labels("target")
    assert len(page.find_all("#plot path")) == 2

    page.find("#step").send_keys(Keys.HOME, Keys.RIGHT)
    page.find("#step-on").click()
    page.wait_for_text("#step-text", f"Step 3 of {len(proposals)}")
    page.wait_for_rest()
    assert (page.text("#status"), page.text("#touch-count")) == ("Searching", "3")
    assert page.millimetres("#radius") == pytest.approx(proposals[2].radius95_mm, abs=0.5)
    assert page.labels("target")


def test_a_distrusted_touch_is_counted_and_kept_off_the_scale(page, server):
    guide = server.guide(server.create(anatomy=globe.anatomy(2_000)))
    readings = [globe.reading(point) for point in globe.spread(40)]
    send_each(guide, readings)
    answer = guide.send([globe.reading(-globe.FOCUS + 1, error_ms=-200)])
    assert list(answer.proposal.distrusted_touch_ids) == list(answer.touch_ids)

    page.open(server, guide.session_id)
    page.wait_for_text("#distrusted-count", "1")
    earliest = f"{min(reading.lat_ms for reading in readings):.0f}".replace("-", "−")
    assert (page.text("#earliest"), page.ticks()[0]) == (f"{earliest} ms", earliest)


def test_a_reentry_is_named_and_has_no_source(page, server):
    guide = server.guide(server.create(anatomy=globe.anatomy(2_000)))

    # A wave that circles the z axis once in 240 ms.
    def circling(place):
        x, y, z = globe.on_wall(place)
        return touch(x, y, z, 120 * np.arctan2(y, x) / np.pi)

    proposals = send_each(guide, map(circling, globe.spread(10)))
    while proposals[-1].status != pb.SEARCH_STATUS_NOT_FOCAL:
        assert len(proposals) < 80 and proposals[-1].status != pb.SEARCH_STATUS_LOCATED
        proposals += send_each(guide, [circling(globe.xyz(proposals[-1].next_touch))])

    page.open(server, guide.session_id)
    page.wait_for_text("#status", "Looks like re-entry")
    page.wait(lambda: page.labels("seam"))
    assert page.labels("target") and not page.find_all(".marks .source")


def test_retractions_and_corrections_are_honoured_at_every_step(page, server):
    guide = show_four(page, server)
    guide.send(retracted_touch_ids=[1])
    page.wait_for_text("#touch-count", "3")
    assert (page.text("#earliest"), page.ticks()[0]) == ("10 ms", "10")

    proposal = guide.send(corrections=[touch(5, -40, 5, -70, id=4)]).proposal
    page.wait_for_text("#earliest", "−70 ms")
    distance_mm = np.linalg.norm(globe.xyz(proposal.next_touch) - [5, -40, 5])
    assert page.millimetres("#distance") == pytest.approx(distance_mm, abs=0.5)

    server.close(guide.session_id)
    page.wait_for_text("#status", "Not located")
    for touch_count, earliest in [("3", "10 ms"), ("4", "−30 ms")]:
        page.find("#step-back").click()
        assert (page.text("#touch-count"), page.text("#earliest")) == (touch_count, earliest)


def test_a_lost_server_is_shown_and_found_again(page, server, start_server):
    guide = show_four(page, server)
    assert not page.shows("#warning")
    server.kill()
    page.wait(lambda: "Connection lost" in page.text("#warning"))
    assert colourfulness(page.map_pixels()) < 16

    again = start_server("--http", urlsplit(server.page).netloc, "--data-dir", server.data_dir)
    again.guide(guide.session_id, guide.sequence).send([touch(9, 9, 9, 0)])
    page.wait_for_text("#touch-count", "5")
    assert not page.shows("#warning")
    assert colourfulness(page.map_pixels()) > 150


def test_a_server_that_falls_silent_counts_as_lost(page, server):
    show_four(page, server)
    server.process.send_signal(signal.SIGSTOP)
    try:
        page.wait(lambda: "Connection lost" in page.text("#warning"))
    finally:
        server.process.send_signal(signal.SIGCONT)
    page.wait(lambda: not page.shows("#warning"))


def test_labels_full_of_markup_are_text(page, server):
    anatomy = globe.with_neighbour(100, [70, 0, 0], [MARKUP, "RV"])
    guide = show_four(page, server, label=MARKUP, anatomy=anatomy)
    guide.send([touch(0, 0, 30, 0, label=MARKUP)],
               avoid=[pb.Zone(centre=pb.Point(y=-30), radius_mm=4, label=MARKUP)])
    page.wait_for_map(5)
    page.find("#last").click()
    page.find("#list-points").click()
    page.find("#open-sessions").click()
    page.wait_for_rest()
    for selector in ["#label", "#session-list b", "#chambers bdi", "#last-detail",
                     "#picked-facts dd", ".labels .zone b", "#point-rows td:last-child"]:
        assert page.find(selector).get_attribute("textContent").endswith(MARKUP)
        assert page.find_all(f"{selector} *") == []
    assert page.driver.title == "nexttouch"


def test_an_open_session_is_left_only_by_choice(page, server):
    first = server.create(label="first")
    page.open(server)
    page.wait_for_text("#label", "first")
    server.create(label="second")
    page.wait_for_text("#open-sessions", "Newer session")
    assert page.text("#label") == "first"

    server.close(first)
    page.wait_for_text("#label", "second")
    page.find("#open-sessions").click()
    assert [name.text for name in page.find_all("#session-list b")] == ["second", "first"]
    page.find_all("#session-list a")[1].click()
    page.wait_for_text("#label", "first")
    assert page.driver.current_url.endswith(f"#session={first}")

    server.stub.DeleteSession(pb.DeleteSessionRequest(session_id=first))
    page.wait_for_text("#warning", "The server has no such session.")


def test_the_view_turns_to_a_target_behind_the_wall(page, server):
    guide = server.guide(server.create(anatomy=globe.anatomy(2_000)))
    send_each(guide, map(globe.reading, globe.spread(6)))
    page.open(server, guide.session_id)
    page.wait_for_text("#touch-count", "6")
    page.wait_for_rest()
    assert "far side" not in page.labels("target")[0]

    # A drag over the map's height is a whole turn. From behind, above or below, the wall hides it.
    half_turn = page.find(FIRST).rect["height"] // 2 - 2
    for drag in [(half_turn, 0), (0, half_turn), (0, -half_turn)]:
        ActionChains(page.driver).drag_and_drop_by_offset(page.find(FIRST), *drag).perform()
        page.wait_for_rest()
        if "far side" in page.labels("target")[0]:
            break
    else:
        pytest.fail("The wall never hid the target")

    for touch_count, point in enumerate(globe.spread(4), start=7):
        guide.send([globe.reading(point)])
        page.wait_for_text("#touch-count", str(touch_count))
        page.wait_for_rest()
        assert "far side" not in page.labels("target")[0]


def test_the_colour_blind_scale_is_a_lasting_choice(page, server):
    show_four(page, server, anatomy=SCRAP)
    page.switch("#colour-blind")
    page.driver.refresh()
    page.wait_for_text("#touch-count", "4")
    page.wait_for_map(4)
    page.aim("From +z")
    pixels = page.map_pixels()
    assert count(pixels, PURPLE) == 0 and count(pixels, (50, 55, 190)) > 50


def test_a_watching_token_is_asked_for_over_tls(page, server, start_server, credentials):
    server.create(label="private")
    server.stop()
    page.open(start_server(*HTTP, *credentials.tls_flags, *credentials.watch_flags,
                           "--data-dir", server.data_dir))
    page.wait(lambda: page.shows("#token"))
    assert page.driver.current_url.startswith("https:") and not page.shows("#token-refused")
    page.find("#token").send_keys("a-token-that-is-wrong", Keys.ENTER)
    page.wait(lambda: page.shows("#token-refused"))
    page.find("#token").send_keys(credentials.watch_token, Keys.ENTER)
    page.wait_for_text("#label", "private")
    assert not page.shows("#warning")


@pytest.mark.parametrize("size", [(1920, 1080), (1024, 768), (768, 1024)])
def test_everything_fits_the_screen(page, server, size):
    page.resize(*size)
    guide = show_four(page, server, label="W" * 200)
    server.close(guide.session_id)
    page.wait_for_text("#liveness", "Ended")
    for selector in ["#open-sessions", "#second-view", "#status", "#last", "#plot", "#key",
                     "#step", "#notice"]:
        box = page.find(selector).rect
        assert 0 <= box["x"] < box["x"] + box["width"] <= size[0] + 1, selector
        assert 0 <= box["y"] < box["y"] + box["height"] <= size[1] + 1, selector


def test_10000_touches_on_50000_vertices_load_and_update(page, server):
    guide = server.guide(server.create(options=PAPER, anatomy=globe.anatomy(50_000)))
    for beat in np.split(np.random.default_rng(1).permutation(globe.spread(10_000)), 500):
        guide.send([globe.reading(point) for point in beat])
    page.open(server, guide.session_id)
    page.wait_for_text("#touch-count", "10000")
    page.wait_for_map(500)
    assert (np.ptp(page.map_pixels(), axis=2) > 150).sum() > 10_000

    guide.send([globe.reading(globe.FOCUS, error_ms=-5)])
    page.wait_for_text("#touch-count", "10001")
    assert page.text("#earliest") == "−45 ms"
    page.wait_for_map(501)
    assert not page.shows("#warning")
