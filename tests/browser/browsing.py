"""Drives pages in headless Chromium, and holds what Firefox shares with it."""
import http.server
import os
import shutil
import threading
import time

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

from harness import decode, wait_until

# Both browsers take this name for 127.0.0.1, and a page from it is not a secure context.
INSECURE_HOST = "insecure.test"

# Debian's command is a script that stays the browser's parent, so ending it would leave the browser running.
HEADLESS_SHELLS = ["/usr/lib/chromium/chromium-headless-shell", "chromium-headless-shell"]

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync", "--disable-dev-shm-usage", "--force-color-profile=srgb",
         "--disable-smooth-scrolling", "--no-proxy-server", f"--host-resolver-rules=MAP {INSECURE_HOST} 127.0.0.1"]

# 16 m across and 9 m high, so that a place in the picture is easily worked out.
CAMERA = {"position": [0, 0, 10], "height": 9}
POND = {"pond": {"type": "water", "position": [0, -2.5], "width": 16, "springs": 161}}
BOTTLE = {"bottle": {"type": "container", "scale": 2}}


def program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    assert found, f"{names[0]} is not on PATH; tools/packages lists what the tests need"
    return found


def start_chromium(tabbed=False):
    """The shell leaves out the browser's own windows, which take over a quarter of the time. It never hides a page."""
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium", "chromium-browser") if tabbed else program(*HEADLESS_SHELLS)
    for flag in FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    options.page_load_strategy = "eager"  # a page with a stream in an <img> may never finish loading
    return webdriver.Chrome(service=Service(program("chromedriver")), options=options)


def spot(x, y):
    """Where CAMERA shows a point, in shares of the picture from its top left."""
    return 0.5 + x / 16, 0.5 - y / 9


class AnyPage:
    """What works in either browser. Each also has `resize`, `drag` and `keys`."""

    def __init__(self, driver):
        self.driver = driver
        self.expected_errors = []

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def count(self, selector):
        return self.run("return document.querySelectorAll(arguments[0]).length", selector)

    def text(self, selector):
        return self.run("return document.querySelector(arguments[0])?.textContent ?? ''", selector)

    def wait_for_text(self, selector, part):
        wait_until(lambda: part in self.text(selector))

    def open(self, scene):
        self.driver.get(f"{scene.client.url}/#/scenes/{scene.name}")
        self.wait_for_link("live")

    def wait_for_link(self, status):
        wait_until(lambda: self.count(f"#stage[data-link={status}]"))

    def box(self, selector):
        """Scrolls to an element, and gives its place in the window."""
        wait_until(lambda: self.count(selector))
        return self.run("""const element = document.querySelector(arguments[0]);
                           element.scrollIntoView({block: "nearest"});
                           return element.getBoundingClientRect().toJSON();""", selector)

    def _point(self, place, selector):
        box = self.box(selector)
        return {"x": box["x"] + place[0] * box["width"], "y": box["y"] + place[1] * box["height"]}

    def pixels(self, selector="#picture"):
        """What is on the screen there, as rows of RGB."""
        box = self.box(selector)
        left, top, right, bottom = (max(0, round(box[side])) for side in ("left", "top", "right", "bottom"))
        return decode(self.driver.get_screenshot_as_png())[top:bottom, left:right, :3]


class Page(AnyPage):
    """In Chromium."""

    def devtools(self, command, **parameters):
        return self.driver.execute_cdp_cmd(command, parameters)

    def resize(self, width, height, phone=False):
        self.devtools("Emulation.setDeviceMetricsOverride", width=width, height=height, mobile=phone,
                      deviceScaleFactor=1)
        self.devtools("Emulation.setTouchEmulationEnabled", enabled=phone)

    def find(self, selector):
        return wait_until(lambda: self.driver.find_elements(By.CSS_SELECTOR, selector))[0]

    def click(self, selector):
        element = self.find(selector)
        self.run("arguments[0].scrollIntoView({block: 'center'})", element)
        element.click()

    def control(self, label):
        """The inspector's control with this accessible name, its section unfolded."""
        element = self.find(f'#fields [aria-label="{label}"]')
        self.run("""arguments[0].closest('details')?.setAttribute('open', '');
                    arguments[0].scrollIntoView({block: 'center'})""", element)
        return element

    def enter(self, label, text):
        self.control(label).send_keys(Keys.CONTROL, "a", Keys.NULL, Keys.BACKSPACE, text, Keys.TAB)

    def choose(self, menu, value):
        menu.find_element(By.CSS_SELECTOR, f'option[value="{value}"]').click()

    def keys(self, *keys):
        webdriver.ActionChains(self.driver).send_keys(*keys).perform()

    def tab_to(self, selector):
        for _ in range(80):
            if self.run("return document.activeElement.matches(arguments[0])", selector):
                return
            self.keys(Keys.TAB)
        raise AssertionError(f"Tab never reaches {selector}")

    def mouse(self, kind, place, selector="#picture", shift=False):
        self.devtools("Input.dispatchMouseEvent", type=f"mouse{kind}", button="left", clickCount=1,
                      buttons=int(kind != "Released"), modifiers=8 * shift, **self._point(place, selector))

    def drag(self, *places, seconds=0, **options):
        """With one place, a click. Each move takes `seconds`."""
        self.mouse("Pressed", places[0], **options)
        for place in places[1:]:
            time.sleep(seconds)
            self.mouse("Moved", place, **options)
        self.mouse("Released", places[-1], **options)

    def touch(self, *places, selector="#picture"):
        for index, place in enumerate(places):
            self.devtools("Input.dispatchTouchEvent", type="touchMove" if index else "touchStart",
                          touchPoints=[self._point(place, selector)])
        self.devtools("Input.dispatchTouchEvent", type="touchEnd", touchPoints=[])

    def pixels(self, selector="#picture"):
        """Of the whole element, even if the window is smaller."""
        return decode(self.find(selector).screenshot_as_png)[..., :3]

    def errors(self):
        """What the console has complained of since the last call, beyond what the test expects."""
        messages = [entry["message"] for entry in self.driver.get_log("browser") if entry["level"] == "SEVERE"]
        return [message for message in messages if not any(part in message for part in self.expected_errors)]


class OtherSite:
    """Another origin: a second loopback port that serves one page."""

    def __init__(self):
        self.html = ""
        site = self

        class Handler(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                self.send_response(200)
                self.send_header("Content-Type", "text/html")
                self.end_headers()
                self.wfile.write(f"<!doctype html><title>Other</title>{site.html}".encode())

            def log_message(self, *_):
                pass

        self._server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        self.insecure_url = f"http://{INSECURE_HOST}:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()

    def close(self):
        self._server.shutdown()
        self._server.server_close()
