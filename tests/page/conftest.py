import pytest

from browser import Browser


@pytest.fixture(scope="session")
def chromium():
    browser = Browser("--force-prefers-reduced-motion")
    yield browser
    browser.driver.quit()


@pytest.fixture
def page(chromium):
    chromium.resize(1024, 700)
    yield chromium
    chromium.driver.get("about:blank")
    assert chromium.errors() == []
