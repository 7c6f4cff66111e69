"""Timelines, steps and batches that look costly and are not, and those that are."""
from harness import Server


def test_short_lived_bodies_count_only_while_they_live():
    body = {"type": "body", "radius": 0.1, "lifetime": 1}
    timeline = [
        {"at": index / 10, "op": "put", "object": f"b{index}", "value": body | {"position": [index % 10 - 5, 4]}}
        for index in range(800)
    ]
    with Server("--max-work", 10**9) as server:
        scene = server.scene({"w": {"type": "water"}}, timeline=timeline)
        assert scene.step(4000) == 4000
        assert len(scene.document()["objects"]) <= 11


def test_a_scene_that_comes_to_rest_can_be_stepped_and_rendered_far_ahead(server):
    document = {"objects": {"w": {"type": "water"}}, "timeline": [{"at": 1, "op": "impact", "object": "w", "x": 0}]}
    assert server.scene(**document).step(10**12) == 10**12
    assert server.render(document, 16, 9, time=10**7).any()


def swaps(kind, shape, segments):
    timeline = [
        {"at": index / 50, "op": "patch", "object": "o", "value": {"mesh": {"shape": shape, "segments": count}}}
        for index, count in enumerate(segments)
    ]
    return {"clock": "manual", "objects": {"o": {"type": kind}}, "timeline": timeline}


def test_a_thousand_swaps_between_two_meshes_build_each_once():
    """Building one for each swap would be over the limit on work."""
    with Server("--max-work", 10**9) as server:
        scene = server.scene(**swaps("surface", "plane", [300, 301] * 500))
        assert scene.step(999) == 999
        assert scene.document()["objects"]["o"]["mesh"]["segments"] == 301

        server.delete(scene.path)
        assert server.metric('memory_bytes{use="scenes"}') == 0


def test_a_timeline_that_takes_too_long_to_check_is_stopped_and_changes_nothing():
    with Server("--max-job-seconds", 1) as server:
        scene = server.scene({"w": {"type": "water"}})
        before = scene.document()
        document = swaps("container", "sphere", list(range(60, 160)) * 80)
        for method in ("PUT", "PATCH"):
            problem = server.request(method, scene.path, document, status=422)
            assert "--max-job-seconds" in problem.json["detail"]
        assert scene.document() == before


def test_a_batch_that_takes_too_long_to_apply_is_stopped_and_changes_nothing():
    with Server("--max-job-seconds", 1, "--max-springs", 2000000) as server:
        scene = server.scene({"w": {"type": "water", "springs": 2000000}, "old": {"type": "sprite"}})
        before = scene.document()
        commands = [
            {"op": "delete", "object": "old"},
            {"op": "put", "object": "new", "value": {"type": "body"}},
            {"op": "transform", "object": "w", "position": [0, 1]},
            *[{"op": "impact", "object": "w", "x": 0, "radius": 100}] * 8000,
        ]
        assert "--max-job-seconds" in server.post(scene.path + "/commands", commands, status=422).json["detail"]
        assert scene.document() == before
