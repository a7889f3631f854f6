"""The main path in a second browser."""

import globe
from browser import FIRST, SECOND, coloured
from firefox import start_firefox
from records import save, step, true_map
from support.server import wait_until


def test_a_live_map_and_a_saved_one_are_drawn(start_server, tmp_path):
    server = start_server("--http", "127.0.0.1:0")
    anatomy = globe.anatomy(2_000)
    readings = [globe.reading(point) for point in globe.spread(40)]
    guide = server.guide(server.create(anatomy=anatomy, label="Room 1"))
    with start_firefox(tmp_path / "profile") as firefox:
        firefox.call("Navigate", url=server.page)
        wait_until(lambda: firefox.text("#label") == "Room 1")
        assert not coloured(firefox.pixels(FIRST)).any()
        guide.send(readings)
        wait_until(lambda: "as of step 1." in firefox.text("#map-origin"))
        assert coloured(firefox.pixels(FIRST)).mean() > 0.2
        assert firefox.text(".labels .target").startswith("Next")
        firefox.click("#last")
        assert firefox.text("#picked-title").startswith("Touch")

        url = save(tmp_path / "record.html", [step(readings)], anatomy, [true_map(anatomy, 1)])
        firefox.call("Navigate", url=url)
        wait_until(lambda: firefox.text("#liveness") == "Saved record")
        assert coloured(firefox.pixels(SECOND)).mean() > 0.5
