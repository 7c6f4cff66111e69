"""Drives headless Firefox. Debian has no geckodriver, so this speaks Marionette, the protocol behind it."""
import base64
import json
import os
import socket
import subprocess
import tempfile
from pathlib import Path

from browsing import INSECURE_HOST, AnyPage, program
from harness import PATIENCE, wait_until

PREFERENCES = {
    "marionette.port": 0,  # any free one, which Firefox then writes into the profile

    # No name but a loopback one resolves, and the services that would ask for one are off.
    "network.dns.disabled": True,
    "network.dns.localDomains": INSECURE_HOST,
    "network.trr.mode": 5,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "app.normandy.enabled": False,
    "app.update.disabledForTesting": True,
    "browser.newtabpage.enabled": False,
    "browser.region.network.url": "",
    "browser.safebrowsing.downloads.enabled": False,
    "browser.safebrowsing.malware.enabled": False,
    "browser.safebrowsing.phishing.enabled": False,
    "browser.startup.page": 0,
    "datareporting.policy.dataSubmissionEnabled": False,
    "dom.push.connection.enabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "toolkit.telemetry.enabled": False,

    "dom.security.https_first": False,
    "dom.ipc.processPrelaunch.enabled": False,
    "fission.autostart": False,
    "gfx.color_management.mode": 0,
    "media.autoplay.default": 0,
}


class Firefox:
    """One browser with a fresh profile. Its methods are named as those of Selenium's drivers."""

    def __init__(self):
        self._profile = tempfile.TemporaryDirectory()
        profile = Path(self._profile.name)
        lines = [f"user_pref({json.dumps(key)}, {json.dumps(value)});\n" for key, value in PREFERENCES.items()]
        (profile / "user.js").write_text("".join(lines))

        self._process = subprocess.Popen(
            [program("firefox-esr", "firefox"), "--headless", "--marionette", "--no-remote", "--profile", profile],
            env=os.environ | {"HOME": str(profile), "MOZ_CRASHREPORTER_DISABLE": "1",
                              "MOZ_REMOTE_SETTINGS_DEVTOOLS": "1"},
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        try:
            self._connect(profile / "MarionetteActivePort")
        except BaseException:
            self._process.kill()
            raise

    def _connect(self, port_file):
        port = wait_until(lambda: port_file.exists() and port_file.read_text().strip(), 2 * PATIENCE)
        with socket.create_connection(("127.0.0.1", int(port)), 2 * PATIENCE) as connection:
            self._wire = connection.makefile("rwb")
        self._receive()  # its greeting

        # A page with a stream in an <img> may never finish loading.
        self.command("WebDriver:NewSession", pageLoadStrategy="eager", timeouts={"script": PATIENCE * 1000})

    def _receive(self):
        """A message is its length in decimal, a colon, and JSON."""
        length = b""
        while (byte := self._wire.read(1)) != b":":
            assert byte, "Firefox hung up"
            length += byte
        return json.loads(self._wire.read(int(length)))

    def command(self, name, **parameters):
        """Any of Marionette's commands, which are WebDriver's."""
        message = json.dumps([0, 0, name, parameters]).encode()
        self._wire.write(b"%d:%s" % (len(message), message))
        self._wire.flush()

        _, _, error, result = self._receive()
        assert not error, f"{name}: {error['error']}: {error['message']}"
        return result["value"] if isinstance(result, dict) and "value" in result else result

    def get(self, url):
        self.command("WebDriver:Navigate", url=url)

    def execute_script(self, script, *arguments):
        return self.command("WebDriver:ExecuteScript", script=script, args=arguments)

    def execute_async_script(self, script, *arguments):
        return self.command("WebDriver:ExecuteAsyncScript", script=script, args=arguments)

    def get_screenshot_as_png(self):
        return base64.b64decode(self.command("WebDriver:TakeScreenshot", full=False))

    def quit(self):
        self._wire.close()
        self._process.terminate()
        try:
            self._process.wait(PATIENCE)
        finally:
            self._process.kill()
            self._profile.cleanup()


class FirefoxPage(AnyPage):
    def resize(self, width, height):
        """Of the page, without the window's bars."""
        bars = self.run("return [outerWidth - innerWidth, outerHeight - innerHeight]")
        self.driver.command("WebDriver:SetWindowRect", width=width + bars[0], height=height + bars[1])

    def _perform(self, kind, actions):
        self.driver.command("WebDriver:PerformActions", actions=[{"type": kind, "id": kind, "actions": actions}])

    def drag(self, *places, selector="#picture", seconds=0):
        points = [self._point(place, selector) for place in places]
        first, *rest = [{"type": "pointerMove", "x": round(point["x"]), "y": round(point["y"]),
                         "duration": round(1000 * seconds)} for point in points]
        self._perform("pointer", [first, {"type": "pointerDown", "button": 0}, *rest,
                                  {"type": "pointerUp", "button": 0}])

    def keys(self, *keys):
        self._perform("key", [{"type": kind, "value": key} for key in "".join(keys) for kind in ("keyDown", "keyUp")])
