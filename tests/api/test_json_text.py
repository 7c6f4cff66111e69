"""JSON as people and shells write it, and the hints for what they misspell."""
import gzip
import json
import random

import numpy as np
import pytest

from harness import slosh
from pictures import encode

DOCUMENT = {
    "clock": "manual",
    "description": 'é // /* "kept" */ ,] \\u 🌊',
    "objects": {"w": {"type": "water", "position": [1, -2.5]}, "s": {"type": "sprite", "material": {}}},
}
ASIDES = ["", " ", "\r\n", '// é "}\n', "//\r", "/**/", "/* ' ,\n] // **/", "/*/ */"]


def with_asides(value, chance):
    def aside():
        return chance.choice(ASIDES)

    if isinstance(value, dict):
        ends, items = "{}", [f"{aside()}{json.dumps(k)}{aside()}:{with_asides(v, chance)}" for k, v in value.items()]
    elif isinstance(value, list):
        ends, items = "[]", [with_asides(item, chance) for item in value]
    else:
        return aside() + json.dumps(value, ensure_ascii=chance.random() < 0.5) + aside()
    trailing = chance.choice(["", ","]) if items else ""
    return aside() + ends[0] + ",".join(items) + trailing + aside() + ends[1] + aside()


def test_comments_and_trailing_commas_change_nothing(server):
    clean = server.put("/v1/scenes/asides", DOCUMENT).json
    assert clean["description"] == DOCUMENT["description"]
    for seed in range(40):
        text = with_asides(DOCUMENT, random.Random(seed)) + "// no newline follows"
        assert server.put("/v1/scenes/asides", text.encode("utf-16" if seed % 4 == 0 else "utf-8")).json == clean, text


@pytest.mark.parametrize(
    "text, line, column, cause",
    [
        ('/* é\n é */ {"seed": 1, // é\n/* éé */ "loop": [1,], "x" 2}', 3, 28, "expected ',' or ':'"),
        ('{"seed": 1} /* open', 1, 13, "comment is not closed"),
        ('{"seed": 1, # why\n}', 1, 13, "begins with //"),
        ('{"seed": 1/**/2}', 1, 15, "expected ','"),
        ("// only this", 1, 1, "empty"),
        ('{"a": [,]}', 1, 8, "no value before"),
        ('{"a": [1,/**/,]}', 1, 14, "no value before"),
        ('{"a":,}', 1, 6, "no value before"),
        ('{"seed": 1},', 1, 12, "unexpected"),
        ('{"a": [1}', 1, 9, "expected ']'"),
        ('{"a": True}', 1, 7, "true, false and null"),
        (r'{"a": "art\under.png"}', 1, 11, "write a backslash as"),
        (r'{"art\u12g4": 1}', 1, 6, "four hexadecimal digits"),
        (r'{"a": "\u12"}', 1, 8, "four hexadecimal digits"),
        (r'{"a": "\ud83c!"}', 1, 8, "surrogate"),
        (r'{"a": "\udf0a"}', 1, 8, "surrogate"),
        (r'{"a": "art\"}', 1, 14, "write a backslash as"),
        ('{"a": Infinity}', 1, 7, "no NaN or Infinity"),
        ("```json\n{}\n```", 1, 1, "Markdown"),
        ('{"a": \u200b1}', 1, 7, "invisible"),
        ("'{seed:1}'", 1, 1, "cmd.exe"),
        ("{seed:1}", 1, 2, "the shell removed them"),
        (r"{\"seed\": 1}", 1, 2, "backslash before it"),
        ("{“seed”: 1}", 1, 2, "curly quote"),
        ('{"a": ‘b’}', 1, 7, "curly quote"),
        ('{"a”: "b"}', 1, 11, "curly quote"),
    ],
)
def test_an_error_has_its_true_place_and_cause(server, text, line, column, cause):
    detail = server.put("/v1/scenes/bad", text.encode(), status=400).json["detail"]
    assert f"line {line}, column {column}:" in detail and cause in detail


@pytest.mark.parametrize(
    "file, cause",
    [
        (encode(np.zeros((4, 4, 3)), "JPEG").replace(b"\0", b""), "a JPEG picture, not JSON"),
        (encode(np.zeros((4, 4, 3))), "a PNG picture, not JSON"),
        (gzip.compress(b"{}"), "a gzip archive, not JSON"),
        (rb"{\rtf1\ansi \{\}}", "(RTF) document, not JSON"),
        (bytes(range(256)), "a binary file, not JSON"),
    ],
    ids=range(5),
)
def test_another_kind_of_file_is_named(file, cause):
    assert cause in slosh("check", "-", input=file, status=1).stderr


def test_a_windows_path_that_happens_to_be_valid_json_is_explained():
    scene = rb'{"assets": {"a": {"uri": "art\tiles.png"}}}'
    assert "write / between folders" in slosh("check", "-", input=scene, status=1).stderr


@pytest.mark.parametrize(
    "field, meant",
    [
        ("postion", "position"),
        ("widht", "width"),
        ("pos", "position"),
        ("SCALE", "scale"),
        ("springs_count", "springs"),
        ("duration", None),
        ("fill", None),
        ("q", None),
    ],
)
def test_only_a_near_name_is_offered(server, field, meant):
    scene = server.scene({"w": {"type": "water"}})
    detail = server.patch(scene.of("w"), {field: 1}, status=422).json["detail"]
    assert (f'did you mean "{meant}"' in detail) if meant else ("did you mean" not in detail)


def test_near_names_in_a_transform_and_on_the_command_line(server):
    path = server.scene({"c": {"type": "container"}}).of("c") + "/transform"
    far = server.put(path, {"fill": 1}, status=422).json["detail"]
    assert "did you mean" not in far and "scale" in far
    assert 'did you mean "rotation"' in server.put(path, {"rotate": 1}, status=422).json["detail"]
    assert "did you mean --size?" in slosh("render", "pond", "--sise=1280x720", status=2).stderr
    for arguments in (["render", "pond", "--zzz"], ["paint"]):
        assert "did you mean" not in slosh(*arguments, status=2).stderr
