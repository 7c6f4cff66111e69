"""What a page of another origin can do with the server."""
from browsing import POND
from harness import Server

ATTEMPTS = """
const [scene, done] = arguments;
const impacts = scene + "/objects/pond/impacts";
const worked = (promise) => promise.then(() => true, () => false);

async function readPixels(crossOrigin) {
  const image = Object.assign(new Image(), { crossOrigin, src: scene + "/frame.png?width=32&height=18" });
  await image.decode();
  const pen = document.createElement("canvas").getContext("2d");
  pen.drawImage(image, 0, 0);
  pen.getImageData(0, 0, 1, 1);
}

function readEvent() {
  const source = new EventSource(scene + "/events");
  return new Promise((resolve, reject) => {
    source.addEventListener("state", resolve);
    source.onerror = reject;
  }).finally(() => source.close());
}

(async () => done({
  document: await worked(fetch(scene).then((response) => response.json())),
  events: await worked(readEvent()),
  pixels: await worked(readPixels(null)) || await worked(readPixels("anonymous")),
  patch: await worked(fetch(scene, { method: "PATCH", body: '{"gravity": 1}' })),
  // Needs no permission to be sent, so only the server can stop it.
  blind: await worked(fetch(scene + "/step", { method: "POST", mode: "no-cors", body: '{"ticks": 3}' })),
  impact: await worked(fetch(impacts, { method: "POST", body: '{"x": 0}' })),
}))();
"""


def attempt(page, site, scene):
    page.driver.get(site.url)
    results = page.driver.execute_async_script(ATTEMPTS, scene.client.url + scene.path)
    del results["blind"]  # its answer is opaque; the scene's tick tells
    return results


def assert_shut_out(page, site, server):
    page.expected_errors = ["CORS", "Failed to load resource"]
    scene = server.scene(POND)
    before = scene.document()
    results = attempt(page, site, scene)
    assert not any(results.values()), results
    assert scene.document() == before


def test_another_origin_can_neither_read_nor_change(page, server, other_site):
    assert_shut_out(page, other_site, server)


def test_cors_for_one_origin_admits_no_other(page, server, other_site):
    with Server("--cors", server.url) as strict:
        assert_shut_out(page, other_site, strict)


def test_cors_admits_the_named_origin(page, other_site):
    with Server("--cors", other_site.url) as server:
        scene = server.scene(POND)
        results = attempt(page, other_site, scene)
        assert all(results.values()), results
        assert (scene.tick(), scene.document()["gravity"]) == (3, 1)
