import pytest

from browser import NO_ANTIALIASING, Browser
from records import GLOBE, save, true_map


@pytest.fixture(scope="session")
def chromium():
    browser = Browser("--force-prefers-reduced-motion")
    browser.run_in_new_pages(NO_ANTIALIASING)
    yield browser
    browser.driver.quit()


@pytest.fixture
def page(chromium):
    chromium.resize(1024, 700)
    yield chromium
    chromium.driver.get("about:blank")
    assert chromium.errors() == []


@pytest.fixture
def show(page, tmp_path):
    """Opens a record that is made up, as a saved file."""
    def open_saved(steps, anatomy=GLOBE, maps=None, **session):
        maps = [true_map(anatomy, len(steps))] if maps is None else maps
        page.driver.get(save(tmp_path / "record.html", steps, anatomy, maps, **session))
        page.wait_for_text("#liveness", "Saved record")
        page.wait_for_rest()
    return open_saved


@pytest.fixture
def tell(page, tmp_path):
    """The same in a browser with no WebGL, for a test that reads only words and figures."""
    def open_saved(steps, **session):
        with page.without_webgl():
            page.driver.get(save(tmp_path / "record.html", steps, **session))
            page.wait_for_text("#liveness", "Saved record")
    return open_saved
