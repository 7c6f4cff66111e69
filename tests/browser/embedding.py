"""Pages of another origin that hold <slosh-view>."""
import numpy as np

from browsing import CAMERA, POND
from harness import wait_until

VIEW = "slosh-view"
SKY, PAPER = (32, 192, 64), (250, 200, 160)

# Before the element is defined: keeps its events, what it sends, and its sockets.
RECORDER = """<link rel="icon" href="data:,"><body style="margin: 0; background: rgb(250, 200, 160)"><script>
  const seen = { status: [], frame: [], touch: [], state: [], sent: [] };
  const sockets = [];
  for (const name of ["status", "frame", "touch", "state"])
    addEventListener("slosh-" + name, ({ detail }) => seen[name].push({ ...detail, canvas: null }));
  window.WebSocket = class extends WebSocket {
    constructor(url) { super(url); sockets.push(this); }
    send(text) { seen.sent.push(JSON.parse(text)); super.send(text); }
  };
  Object.assign(window, { seen, sockets });
</script>"""


def token_for(scene, *allow, **fields):
    wish = {"scene": scene.name, "allow": allow or ["watch", "touch"]} | fields
    return scene.client.post("/v1/tokens", wish).json["token"]


def pond(server, **fields):
    return server.scene(POND, **{"camera": CAMERA, "background": "#20c040"} | fields)


def tag(scene, attributes="", token=None, style="width: 320px"):
    token = token_for(scene) if token is None else token
    url = scene.client.url + scene.path
    return f'<slosh-view src="{url}" token="{token}" style="{style}" {attributes}></slosh-view>'


def visit(page, site, server, html, before="", secure=True):
    site.html = f'{RECORDER}{before}<script src="{server.url}/embed.js"></script>{html}'
    page.driver.get(site.url if secure else site.insecure_url)


def show(page, site, scene, attributes="", before="", **options):
    visit(page, site, scene.client, tag(scene, attributes, **options), before)
    wait_for(page, "live")


def wait_for(page, status, count=1):
    wait_until(lambda: page.count(f"{VIEW}[status={status}]") == count)


def seen(page, kind):
    return page.run("return window.seen[arguments[0]]", kind)


def last_frame(page, *keys):
    frame = page.run("return window.seen.frame.at(-1)") or {}
    return tuple(frame.get(key) for key in keys)


def on_view(page, code):
    """Runs code that knows the element as `view`, and its shadow tree's parts by `part(name)`."""
    return page.run("""const view = document.querySelector("slosh-view");
                       const part = (name) => view.shadowRoot.querySelector(`[part=${name}]`);""" + code)


def is_near(pixel, colour, levels=4):
    return np.abs(pixel - np.array(colour)).max() <= levels
