"""The page in headless Chromium, as its user sees it."""

import io
import os
import shutil

import numpy as np
from PIL import Image
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.utils import is_connectable
from selenium.webdriver.support.wait import WebDriverWait

from support.server import PATIENCE_S

FLAGS = ["--headless", "--use-angle=swiftshader", "--enable-unsafe-swiftshader",
         "--disable-background-networking", "--disable-component-update", "--disable-sync",
         "--disable-quic", "--no-first-run", "--no-proxy-server", "--disable-dev-shm-usage",
         "--remote-debugging-pipe",  # The driver would otherwise look up localhost.
         "--host-resolver-rules=MAP * ~NOTFOUND , EXCLUDE 127.0.0.1"]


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
        self.wait(lambda: self.find("#map").get_attribute("aria-busy") == "false")

    def map_pixels(self):
        """The map's RGB pixels, as they are on screen."""
        self.wait_for_rest()
        image = Image.open(io.BytesIO(self.find("#map").screenshot_as_png))
        return np.asarray(image.convert("RGB"), dtype=int)

    def errors(self):
        """What the console has reported since the last call, failed connections apart."""
        return [entry["message"] for entry in self.driver.get_log("browser")
                if entry["source"] != "network"]
