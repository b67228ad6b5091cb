"""A real Firefox for the tests, worked through Marionette, its built-in remote control.

Playwright drives only its own patched Firefox. A message here is its length, a colon and JSON.
"""

import json
import os
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager

import pytest

NAMES = ("firefox-esr", "firefox")
PATIENCE_SECONDS = 120

_PREFERENCES = {
    "marionette.port": 0,  # Firefox chooses one, and writes it into the profile.
    "browser.download.folderList": 2,
    "browser.download.alwaysOpenPanel": False,
    "browser.download.viewableInternally.enabledTypes": "",
    "dom.events.testing.asyncClipboard": True,  # A page may read the clipboard without asking.
    "fission.autostart": False,  # It starts fewer processes.
    "dom.ipc.processPrelaunch.enabled": False,
    # Firefox must send nothing anywhere.
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "browser.safebrowsing.downloads.enabled": False,
}


class Firefox:
    def __init__(self, stream, downloads):
        self.stream, self.downloads = stream, downloads
        self._receive()  # the greeting
        self.send("NewSession", timeouts={"implicit": 1000 * PATIENCE_SECONDS})

    def _receive(self):
        length = b"".join(iter(lambda: self.stream.read(1) or b":", b":"))
        return json.loads(self.stream.read(int(length)))

    def send(self, command, **parameters):
        message = json.dumps([0, 1, f"WebDriver:{command}", parameters]).encode()
        self.stream.write(b"%d:%s" % (len(message), message))
        self.stream.flush()
        _, _, error, result = self._receive()
        assert error is None, error
        return result.get("value")

    def find(self, selector):
        """The id of the first element that matches, once there is one."""
        [found] = self.send("FindElement", using="css selector", value=selector).values()
        return found

    def click(self, selector):
        self.send("ElementClick", id=self.find(selector))

    def evaluate(self, expression):
        return self.send("ExecuteScript", script=f"return {expression}", args=[])

    def saved(self, selector, name):
        """Press a button, and give the file of that name once Firefox has saved it."""
        self.click(selector)
        return _wait_for(self.downloads / name)


def _wait_for(file):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (file.exists() and file.stat().st_size):
        assert time.monotonic() < deadline, f"No {file.name}, only {[*file.parent.iterdir()]}"
        time.sleep(0.05)
    return file


@contextmanager
def running_firefox(folder):
    """The one in GENESIM_TEST_FIREFOX, or on PATH. Its profile and downloads are in `folder`."""
    program = os.environ.get("GENESIM_TEST_FIREFOX") or next(
        filter(None, map(shutil.which, NAMES)), None
    )
    if program is None:
        pytest.skip("Firefox is neither on PATH nor named in GENESIM_TEST_FIREFOX")
    profile, downloads = folder / "profile", folder / "downloads"
    profile.mkdir()
    downloads.mkdir()
    preferences = _PREFERENCES | {"browser.download.dir": str(downloads)}
    (profile / "user.js").write_text(
        "".join(f"user_pref({json.dumps(pair)[1:-1]});\n" for pair in preferences.items())
    )
    command = [program, "--headless", "--marionette", "--no-remote", "--profile", profile]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, env=os.environ | {"HOME": str(folder)}, **quiet) as process:
        try:
            port = int(_wait_for(profile / "MarionetteActivePort").read_text())
            with socket.create_connection(("127.0.0.1", port), 2 * PATIENCE_SECONDS) as connection:
                yield Firefox(connection.makefile("rwb"), downloads)
        finally:
            process.terminate()
