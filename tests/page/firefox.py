"""Firefox on a virtual screen, without which it has no WebGL.

Debian has no geckodriver, so this speaks Firefox's own Marionette protocol: each message is its
length, a colon, and JSON.
"""

import base64
import contextlib
import io
import json
import os
import socket
import subprocess

import numpy as np
from PIL import Image

from support.server import PATIENCE_S, wait_until

PREFERENCES = {
    "marionette.port": 0,
    "webgl.force-enabled": True,
    "ui.prefersReducedMotion": 1,
    # It must reach nothing but the server under test, which it is given by address.
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
}


class Firefox:
    def __init__(self, stream):
        self._stream = stream
        self._receive()
        self.call("NewSession")
        self.call("SetWindowRect", width=1100, height=800)

    def call(self, command, **parameters):
        text = json.dumps([0, 1, f"WebDriver:{command}", parameters]).encode()
        self._stream.write(b"%d:%s" % (len(text), text))
        self._stream.flush()
        _, _, error, result = self._receive()
        assert error is None, error
        return result.get("value")

    def run(self, script, *arguments):
        return self.call("ExecuteScript", script=script, args=arguments)

    def text(self, selector):
        return self.run("return document.querySelector(arguments[0])?.innerText", selector)

    def click(self, selector):
        self.call("ElementClick", id=self._id_of(selector))

    def pixels(self, selector):
        wait_until(lambda: self.text("canvas:not([aria-busy=false])") is None)
        png = base64.b64decode(self.call("TakeScreenshot", id=self._id_of(selector)))
        return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), dtype=int)

    def _id_of(self, selector):
        [element] = self.call("FindElement", using="css selector", value=selector).values()
        return element

    def _receive(self):
        length = b""
        while (byte := self._stream.read(1)) != b":":
            assert byte, "Firefox hung up"
            length += byte
        return json.loads(self._stream.read(int(length)))


@contextlib.contextmanager
def _running(command, **options):
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextlib.contextmanager
def start_firefox(profile):
    profile.mkdir()
    (profile / "user.js").write_text("".join(
        f"user_pref({json.dumps(name)}, {json.dumps(value)});\n"
        for name, value in PREFERENCES.items()))
    port_file = profile / "MarionetteActivePort"
    with contextlib.ExitStack() as stack:
        screen = stack.enter_context(_running(
            ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x900x24", "-nolisten", "tcp"],
            stdout=subprocess.PIPE, text=True))
        env = {"DISPLAY": f":{screen.stdout.readline().strip()}", "HOME": str(profile),
               "PATH": os.environ["PATH"]}
        stack.enter_context(_running(["firefox-esr", "--marionette", "--profile", profile],
                                     env=env, stdout=subprocess.DEVNULL))
        wait_until(lambda: port_file.exists() and port_file.read_text())
        link = stack.enter_context(
            socket.create_connection(("127.0.0.1", int(port_file.read_text())), PATIENCE_S))
        yield Firefox(stack.enter_context(link.makefile("rwb")))
