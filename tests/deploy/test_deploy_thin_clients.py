"""A page's whole way to a scene, through HAProxy to a cluster and through nginx."""
import pytest

from harness import Client, Server, decode, read_part, wait_until
from nginx import behind_nginx
from proxied import TOKEN, Cluster
from socket_client import Socket
from video import read_box

POND = {"pond": {"type": "water"}}
SMALL = "width=64&height=36"
ELSEWHERE = {"Origin": "https://blog.test"}
TOUCH = {"u": 0.5, "v": 0.8}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as running:
        for number in range(3):
            running.start_node(f"slosh-{number}", durable=False)
        running.start_proxy()
        yield running


@pytest.fixture(scope="module")
def scenes(cluster):
    """One on each node."""
    owned = {cluster.owner(f"pond-{number}"): f"pond-{number}" for number in range(30)}
    assert owned.keys() == cluster.nodes.keys()
    return {node: cluster.public.scene(POND, name) for node, name in owned.items()}


def token_for(client, scene):
    return client.post("/v1/tokens", {"scene": scene.name, "allow": ["watch", "touch"]}).json["token"]


def use_as_a_page_does(scene, token):
    """`scene` has the server's token, and the page only the scoped one."""
    page = Client(scene.client.port)
    assert b"<slosh-view" in page.get(f"/embed/{scene.name}?token={token}").body
    assert b"customElements" in page.get("/embed.js", headers=ELSEWHERE).body

    touched = page.post(f"{scene.path}/touch?token={token}", TOUCH, headers=ELSEWHERE)
    assert touched.json["object"] == "pond" and "Access-Control-Allow-Origin" in touched.headers
    page.delete(f"{scene.path}?token={token}", status=403)

    with Socket(scene, page, ELSEWHERE, token=token, format="h264", width=64, height=36) as socket:
        assert socket.next("picture")["key"]
        assert socket.ask(touch=TOUCH)["object"] == "pond"
        tick = scene.step(3)
        socket.next("picture", where=lambda picture: picture["tick"] == tick)

    with page.open(f"{scene.path}/stream.mpng?{SMALL}&token={token}") as stream:
        found, picture = read_part(stream)
        assert found == tick and decode(picture).shape == (36, 64, 4)
    with page.open(f"{scene.path}/stream.mp4?{SMALL}&token={token}") as stream:
        assert [read_box(stream)[0] for _ in range(4)] == ["ftyp", "moov", "moof", "mdat"]


def test_a_token_from_any_node_opens_a_scene_on_each(cluster, scenes):
    for scene in scenes.values():
        use_as_a_page_does(scene, token_for(cluster.public, scene))
        for node in cluster.nodes.values():
            Client(cluster.public.port, token_for(node, scene)).post(scene.path + "/touch", TOUCH)


def test_a_render_of_a_live_scene_goes_to_its_owner(cluster, scenes):
    for node, scene in scenes.items():
        for path in ("render.png", "sheet.json") * 2:
            clip = "&duration=0.1" if path == "sheet.json" else ""
            assert cluster.public.get(f"/v1/{path}?{SMALL}{clip}&scene={scene.name}").headers["Slosh-Node"] == node
    cluster.public.get(f"/v1/render.png?{SMALL}&example=pond")


def test_closing_passes_through_the_proxy_both_ways(cluster):
    scene = cluster.public.scene(POND, "closing")
    node = cluster.nodes[cluster.owner("closing")]
    with Socket(scene, format="none") as stays:
        Socket(scene, format="none").drop()
        wait_until(lambda: node.metric("sockets") == 1)

        cluster.public.delete(scene.path)
        assert stays.end()["status"] == 404 and stays.close_code == 4404


def test_the_manuals_settings_for_nginx_carry_everything():
    with Server(env={"SLOSH_TOKEN": TOKEN}, token=TOKEN) as server, behind_nginx(server) as proxy:
        scene = proxy.scene(POND)
        use_as_a_page_does(scene, token_for(proxy, scene))

        own_page = {"Host": "water.test:8443", "Origin": "https://water.test:8443"}
        with Socket(scene, headers=own_page, format="none") as socket:
            assert socket.ask(step={})
