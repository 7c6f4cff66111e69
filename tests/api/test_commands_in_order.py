"""A command is checked against what precedes it, and whatever was accepted can be read again."""
import numpy as np
import pytest

from harness import DATA, Scene, Server
from pictures import data_uri, encode

BOX = {"b": {"type": "body", "shape": "box"}}
WATER = {"w": {"type": "water"}}
PNG = encode(np.zeros((2, 3, 3)))


def transform(**fields):
    return {"op": "transform", "object": "b"} | fields


def patch(name="b", **value):
    return {"op": "patch", "object": name, "value": value}


def put(name, **value):
    return {"op": "put", "object": name, "value": value}


def in_turn(commands):
    return [command | {"at": (index + 1) / 10} for index, command in enumerate(commands)]


def assert_reads_again(server, scene):
    server.put("/v1/scenes/restored/snapshot", server.get(scene.path + "/snapshot").body)
    assert Scene(server, "restored").hash() == scene.hash()
    document = server.get(scene.path + "?assets=embed").json
    assert server.put("/v1/scenes/copy", document).json["objects"].keys() == document["objects"].keys()


UNFIT = [
    [transform(scale=[2, 1]), patch(shape="circle")],
    [transform(scale=[2, 1], duration=5), patch(shape="circle")],
    [transform(scale=0.01), patch(size=0.01)],
    [transform(scale=1000), patch(size=1000)],
    [patch(density=2), transform(scale=[2, 1]), transform(position=[1, 1]), patch(shape="circle")],
    [put("b", type="body", size=1), transform(scale=[1, 3]), patch(size=None)],
    [patch(shape="circle"), transform(scale=[2, 1])],
]
FIT = [
    [transform(scale=[2, 1]), transform(scale=3), patch(shape="circle")],
    [transform(scale=[2, 1]), transform(scale=3, duration=1), patch(shape="circle")],
    [transform(scale=[2, 1]), patch(shape="circle", scale=2)],
    [transform(scale=0.01), transform(scale=0.1), patch(size=5000)],
    [patch(shape="circle"), patch(shape="box"), transform(scale=[2, 1])],
    [transform(scale=[2, 1]), put("b", type="body"), patch(radius=1)],
    [put("b", type="sprite"), transform(position=[4, 5]), patch(type="container", size=None, material=None)],
]


@pytest.mark.parametrize("commands", UNFIT)
def test_a_command_must_fit_what_those_before_it_leave(server, commands):
    scene = server.scene(BOX)
    before = scene.document()
    last = f"/{len(commands) - 1}/"

    assert server.post(scene.path + "/commands", commands, status=422).json["pointer"].startswith(last)
    assert scene.document() == before


@pytest.mark.parametrize("commands", UNFIT)
def test_in_a_timeline_such_a_command_does_nothing(server, commands):
    """The first release took these scene files, so they still open."""
    whole, without = (server.scene(BOX, gravity=0, timeline=in_turn(listed)) for listed in (commands, commands[:-1]))
    for scene in (whole, without):
        scene.step(50 * len(commands) + 100)
    assert whole.document()["objects"] == without.document()["objects"]
    assert_reads_again(server, whole)


@pytest.mark.parametrize("commands", FIT)
def test_a_batch_or_a_timeline_does_what_its_commands_do_one_by_one(server, commands):
    batched, single = server.scene(BOX, gravity=0), server.scene(BOX, gravity=0)
    server.post(batched.path + "/commands", commands)
    for command in commands:
        server.post(single.path + "/commands", [command])
    assert batched.document() == single.document()
    assert_reads_again(server, batched)

    timed = server.scene(BOX, gravity=0, timeline=in_turn(commands)[::-1])
    timed.step(100)
    single.step(100)
    fields = [scene.document()["objects"]["b"] | {"state": None} for scene in (timed, single)]
    assert fields[0] == fields[1]


def test_a_patch_must_fit_where_a_glide_will_end(server):
    scene = server.scene(BOX)
    scene.transform("b", scale=[2, 1], duration=10)
    server.patch(scene.of("b"), {"shape": "circle"}, status=422)
    server.patch(scene.path, {"objects": {"b": {"shape": "circle"}}}, status=422)


def test_a_snapshot_of_the_first_release_with_unfit_objects_opens(server):
    """Release 0.1.0 made it, from batches that each scale a body and then patch its shape or size."""
    server.put("/v1/scenes/old/snapshot", (DATA / "unfit-placement/scene.slosh").read_bytes())
    scene = Scene(server, "old")
    assert scene.hash() == "502731bfbdb85377"

    oval = scene.document()["objects"]["oval"]
    assert (oval["shape"], oval["scale"], oval["state"]["scale"]) == ("circle", [2, 2, 1], [2, 1, 1])
    scene.upload("picture", PNG)
    scene.patch("speck", density=3)
    assert_reads_again(server, scene)


IMPACT = {"at": 1, "op": "impact", "object": "w", "x": 0}


@pytest.mark.parametrize("loop", [0, 3])
@pytest.mark.parametrize(
    "objects, command, change",
    [
        (WATER, IMPACT, put("w", type="container")),
        (WATER, IMPACT, put("w", type="sprite")),
        (WATER, patch("w", damping=1) | {"at": 1}, put("w", type="pattern")),
        ({"b": {"type": "sprite"}}, transform(at=1, rotation=30), put("b", type="water")),
        (BOX, transform(at=1, scale=[2, 1]), patch(shape="circle")),
        (BOX, patch(shape="circle") | {"at": 1}, transform(scale=[2, 1])),
    ],
)
def test_get_leaves_out_the_commands_that_no_longer_fit(server, objects, command, change, loop):
    harmless = {"at": 2, "op": "reset", "object": command["object"]}
    scene = server.scene(objects, timeline=[command, harmless], loop=loop)

    server.post(scene.path + "/commands", [change])
    assert scene.document()["timeline"] == [harmless]
    assert_reads_again(server, scene)

    server.put(scene.of(command["object"]), objects[command["object"]])
    assert scene.document()["timeline"] == [command, harmless]


@pytest.mark.parametrize("loop", [0, 3])
@pytest.mark.parametrize(
    "objects, timeline",
    [
        (WATER, [IMPACT, put("w", type="container") | {"at": 2}]),
        (WATER, [IMPACT | {"at": 2}, {"at": 1, "op": "delete", "object": "w"}]),
        ({}, [IMPACT, put("w", type="water") | {"at": 2}]),
        # GET shows this body as a circle, which it is only while it has no size.
        ({"b": {"type": "body"}}, [patch(size=1) | {"at": 1}, transform(at=2, scale=[2, 1])]),
    ],
)
def test_get_can_be_put_back_at_every_point_of_a_timeline(server, objects, timeline, loop):
    scene = server.scene(objects, timeline=timeline, loop=loop)
    for _ in range(5):
        assert_reads_again(server, scene)
        scene.step(45)


def test_get_can_be_put_back_once_an_asset_of_the_timeline_is_gone(server):
    timeline = [patch("s", material={"image": "a"}) | {"at": 1}]
    scene = server.scene({"s": {"type": "sprite"}}, timeline=timeline, assets={"a": data_uri(PNG)})
    assert server.patch(scene.path, {"assets": {"a": None}}).json["timeline"] == []
    assert_reads_again(server, scene)


def test_a_mistake_before_its_put_is_still_found(server):
    timeline = [IMPACT | {"x": "left"}, put("w", type="water") | {"at": 2}]
    for loop in (0, 3):
        problem = server.put("/v1/scenes/early", {"timeline": timeline, "loop": loop}, status=422).json
        assert problem["pointer"] == "/timeline/0/x"


def test_a_command_that_starts_after_the_first_round_is_checked_where_it_falls(server):
    timeline = [IMPACT | {"at": 1.2}, put("w", type="water") | {"at": 0.1}, put("w", type="sprite") | {"at": 0.5}]
    scene = server.scene(timeline=timeline, loop=1)
    scene.step(65)
    assert scene.displacement("w").any()
    assert server.put(scene.path, {"timeline": timeline, "loop": 2}).json["timeline"] == timeline[1:]


def test_get_lists_the_assets_that_one_request_could_not_carry():
    pictures = [encode(np.random.default_rng(seed).integers(0, 256, (128, 128, 3))) for seed in range(3)]
    with Server("--max-body-bytes", 2 * len(pictures[0])) as server:
        scene = server.scene(assets={"0": data_uri(pictures[0])})
        assert "uri" in server.get(scene.path).json["assets"]["0"]

        for index in (1, 2):
            server.patch(scene.path, {"assets": {str(index): data_uri(pictures[index])}})
        server.put(scene.path, server.get(scene.path).body)
        assert [server.get(f"{scene.path}/assets/{index}").body for index in range(3)] == pictures
