"""The page in headless Chromium, as its user sees it."""

import contextlib
import io
import os
import shutil

import numpy as np
from PIL import Image
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.utils import is_connectable
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from globe import TOP
from support.server import PATIENCE_S

FLAGS = ["--headless", "--use-angle=swiftshader", "--enable-unsafe-swiftshader",
         "--disable-background-networking", "--disable-component-update", "--disable-sync",
         "--disable-quic", "--no-first-run", "--no-proxy-server", "--disable-dev-shm-usage",
         "--disable-gpu-compositing",  # On an emulated GPU, that costs more than the map itself.
         "--remote-debugging-pipe",  # The driver would otherwise look up localhost.
         "--host-resolver-rules=MAP * ~NOTFOUND , EXCLUDE 127.0.0.1"]
# Smooth edges cost an emulated GPU a third of each frame. The test in Firefox keeps them.
NO_ANTIALIASING = """{
    const canvas = HTMLCanvasElement.prototype, getContext = canvas.getContext;
    canvas.getContext = function (kind, options) {
        return getContext.call(this, kind, {...options, antialias: false});
    };
}"""
FIRST, SECOND = "#first-view", "#second-view"
RED, PURPLE = (240, 40, 35), (160, 65, 228)
MARKUP = '<img src=x onerror="document.title=1"></script><!--<script>&amp; "\'\n\ndata: {}'


def count(pixels, colour):
    return int((np.abs(pixels - colour).max(axis=2) < 8).sum())


def coloured(pixels):
    """Which pixels are far from any grey."""
    return np.ptp(pixels, axis=-1) > 70


def numbers(text):
    return [float(part) for part in text.replace("−", "-").split(", ")]


def strongest(pixels):
    """For each pixel, r, g or b."""
    return "".join("rgb"[i] for i in pixels.argmax(axis=1))


class DriverService(Service):
    """Reaches the driver by its address. A bare system has no /etc/hosts to name localhost."""

    @property
    def service_url(self):
        return f"http://127.0.0.1:{self.port}"

    def is_connectable(self):
        return is_connectable(self.port, "127.0.0.1")


class Browser:
    def __init__(self, *flags):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        options.accept_insecure_certs = True
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        options.ignore_local_proxy_environment_variables()
        for flag in [*FLAGS, *flags, *(["--no-sandbox"] if os.geteuid() == 0 else [])]:
            options.add_argument(flag)
        self.driver = webdriver.Chrome(service=DriverService(shutil.which("chromedriver")),
                                       options=options)

    def resize(self, width, height):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})

    def run_in_new_pages(self, source):
        return self.driver.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument",
                                           {"source": source})

    @contextlib.contextmanager
    def without_webgl(self):
        """Pages that open meanwhile have their words alone, at a sixth of the cost."""
        script = self.run_in_new_pages("HTMLCanvasElement.prototype.getContext = () => null")
        try:
            yield
        finally:
            self.driver.execute_cdp_cmd("Page.removeScriptToEvaluateOnNewDocument", script)
        assert all("WebGL context" in error for error in self.errors())

    def open(self, server, session_id=None):
        self.driver.get(server.page + (f"#session={session_id}" if session_id else ""))

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def find_all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def text(self, selector):
        """The visible text: none, if the element is hidden."""
        return self.find(selector).text

    def shows(self, selector):
        return self.find(selector).is_displayed()

    def wait(self, condition):
        try:
            WebDriverWait(self.driver, PATIENCE_S, 0.05).until(lambda _: condition())
        except Exception as error:
            raise AssertionError(f"The page says:\n{self.text('body')}") from error

    def wait_for_text(self, selector, text):
        self.wait(lambda: self.text(selector) == text)

    def wait_for_rest(self):
        self.wait(lambda: not self.find_all("canvas:not([aria-busy=false])"))

    def wait_for_map(self, step):
        self.wait(lambda: f"as of step {step}." in self.text("#map-origin"))
        self.wait_for_rest()

    def map_pixels(self, view=FIRST):
        """A view's RGB pixels, as they are on screen."""
        self.wait_for_rest()
        image = Image.open(io.BytesIO(self.find(view).screenshot_as_png))
        return np.asarray(image.convert("RGB"), dtype=int)

    def labels(self, kind, view=FIRST):
        """The texts of the labels on one kind of mark, with their lines joined."""
        self.wait_for_rest()
        script = "return [...document.querySelectorAll(arguments[0])].map(p => p.innerText)"
        texts = self.driver.execute_script(script, f"{view} .labels .{kind}")
        return [" | ".join(text.splitlines()) for text in texts]

    def place(self, selector, view=FIRST):
        """The centre of a shape over a view, in pixels from the view's top left corner."""
        self.wait_for_rest()
        shape, whole = self.find(f"{view} {selector}").rect, self.find(view).rect
        return np.array([shape["x"] + shape["width"] / 2 - whole["x"],
                         shape["y"] + shape["height"] / 2 - whole["y"]])

    def pixels_per_mm(self, view=FIRST):
        """By the view's own ruler."""
        self.wait_for_rest()
        length_mm = float(self.text(f"{view} .ruler").split()[0])
        return self.driver.execute_script(
            "return arguments[0].getBoundingClientRect().width",
            self.find(f"{view} .ruler i")) / length_mm

    def on_screen(self, place):
        """Seen from +z, by the mark of the target, which has to be at TOP."""
        self.aim("From +z")
        return self.place(".target .glyph") + (place - TOP)[:2] * [1, -1] * self.pixels_per_mm()

    def colour_at(self, place):
        """The nine pixels round a place, as `on_screen` finds it."""
        x, y = np.round(self.on_screen(place)).astype(int)
        return self.map_pixels()[y - 1:y + 2, x - 1:x + 2]

    def ray(self, lengths_mm, view=SECOND):
        """The pixels that lie these lengths above the source mark, on screen."""
        x, y = self.place(".source .glyph", view)
        rows = y - np.asarray(lengths_mm) * self.pixels_per_mm(view)
        return self.map_pixels(view)[rows.astype(int), int(x)]

    def numbers(self, view=FIRST):
        """The numbers at the points."""
        self.wait_for_rest()
        return self.texts(f"{view} .numbers text")

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
        return self.driver.execute_script(script, selector)

    def listed(self):
        """The list of points, as a list of cells for each row."""
        cells = self.texts("#point-rows :is(th, td)")
        return [cells[i:i + 4] for i in range(0, len(cells), 4)]

    def pick(self, name):
        """Steps to the card of a point, such as "Touch 3", and returns its rows."""
        self.find("#last").click()
        while self.text("#picked-title") != name:
            self.find("#picked-on").click()
        return self.rows("#picked-facts")

    def aim(self, name, view=FIRST):
        Select(self.find(f"{view} select")).select_by_visible_text(name)

    def switch(self, selector):
        """Presses a switch in the Display menu."""
        for part in ["#display-menu summary", selector, "#display-menu summary"]:
            self.find(part).click()

    def rows(self, selector):
        """A description list, as a dictionary."""
        names, values = self.find_all(f"{selector} dt"), self.find_all(f"{selector} dd")
        return {name.text: value.text for name, value in zip(names, values)}

    def millimetres(self, selector):
        return float(self.text(selector).removesuffix(" mm"))

    def ticks(self):
        return self.texts("#scale-ticks span")

    def errors(self):
        """What the console has reported since the last call, failed connections apart."""
        return [entry["message"] for entry in self.driver.get_log("browser")
                if entry["source"] != "network"]
