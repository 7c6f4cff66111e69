"""Random requests for one scene. Fields and their extremes come from the JSON Schema, so new ones join too."""
import io
import json
import random

import numpy as np
from PIL import Image

from harness import ROOT
from pictures import data_uri, encode, torus_obj

SCHEMA = json.loads((ROOT / "api/scene.schema.json").read_text())
DEFINITIONS = SCHEMA["$defs"]
TYPES = [choice["$ref"].split("/")[-1] for choice in DEFINITIONS["object"]["oneOf"]]
OBJECT_NAMES = ["a", "b", "c", "d", "e.1"]


def saved_as(kind):
    file = io.BytesIO()
    Image.new("RGB", (5, 3), "teal").save(file, kind)
    return file.getvalue()


IMAGES = [encode(np.arange(64).reshape(4, 4, 4) * 4), encode(np.zeros((1, 1))), *map(saved_as, ("JPEG", "GIF", "WEBP"))]
MESHES = [
    torus_obj(around=6, across=4),
    b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n",
    b"v 0 0 0\nv 1e-4 0 0\nv 0 1e5 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n",
]
ASSETS = {"image": IMAGES, "mesh": MESHES, "either": IMAGES + MESHES}


class RandomScene:
    """`document` is the scene as it last stood, or None; most requests are made to suit it."""

    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.document = None
        self.wildness = self.chance.choice([0.05, 0.2, 0.6])  # how often a number is an extreme one

    def happens(self, probability):
        return self.chance.random() < probability

    def number(self, schema):
        low, high = schema.get("minimum", -1e9), schema.get("maximum", 1e9)
        if self.happens(self.wildness):
            sign = self.chance.choice([-1, 1])
            choices = [low, high, 0, sign * 5e-324, sign * 1e-30, sign * 10 ** self.chance.uniform(-9, 9)]
            value = self.chance.choice([*choices, np.nextafter(low, high), np.nextafter(high, low)])
        else:
            value = self.chance.choice([self.chance.uniform(max(low, -4), min(high, max(low, 0) + 4)), 1, 2])
        value = min(max(value, low), high)
        return round(value) if schema["type"] == "integer" else float(value)

    def array(self, schema):
        if "prefixItems" in schema:
            return [self.value(item) for item in schema["prefixItems"]]
        fewest = schema.get("minItems", 0)
        count = self.chance.randint(fewest, min(schema.get("maxItems", 4), fewest + 3))
        return [self.value(schema["items"]) for _ in range(count)]

    def members(self, schema, patch=False):
        fields = {key: field for key, field in schema.get("properties", {}).items() if field.get("x-kind") != "ignored"}
        keys = self.chance.sample(sorted(fields), min(len(fields), self.chance.randint(1, 4)))
        if patch:
            return {key: None if self.happens(0.1) else self.value(fields[key], key) for key in keys}
        return {key: self.value(fields[key], key) for key in [*schema.get("required", []), *keys]}

    def text(self, schema, key):
        if schema.get("pattern", "").startswith("^#"):
            return "#" + self.chance.randbytes(self.chance.choice([3, 4])).hex()
        if "examples" in schema:
            return self.chance.choice(schema["examples"])
        if key == "description":
            return self.chance.choice(["", "'\"\\\n\u00e9\U0001f30a", "x" * schema["maxLength"]])
        return self.chance.choice(OBJECT_NAMES)

    def value(self, schema, key=None):
        if schema.get("$ref") == "#/$defs/asset_name":
            return self.chance.choice(["image", "either"] if key == "image" else sorted(ASSETS))
        if "$ref" in schema:
            return self.value(DEFINITIONS[schema["$ref"].split("/")[-1]], key)
        if "const" in schema:
            return schema["const"]
        if "enum" in schema:
            return self.chance.choice(schema["enum"])
        if choices := schema.get("anyOf") or schema.get("oneOf"):
            return self.value(self.chance.choice(choices), key)
        if isinstance(schema["type"], list):  # the others are other spellings of the first
            return self.value(schema | {"type": schema["type"][0]}, key)
        if schema["type"] in ("number", "integer"):
            return self.number(schema)
        if schema["type"] == "boolean":
            return self.happens(0.5)
        if schema["type"] == "string":
            return self.text(schema, key)
        return {"array": self.array, "object": self.members}[schema["type"]](schema)

    def object(self):
        return self.value(DEFINITIONS[self.chance.choice(TYPES)])

    def command(self, types, name):
        """`types` gives each object's type, and follows the command."""
        forms = {form["properties"]["op"]["const"]: form for form in DEFINITIONS["command"]["anyOf"]}
        op = self.chance.choice([*sorted(forms), "patch", "patch", "transform"]) if name in types else "put"
        if op == "put":
            fields = {"value": self.object()}
            types[name] = fields["value"]["type"]
        elif op == "patch":
            fields = {"value": self.members(DEFINITIONS[types[name]], patch=True)}
        else:
            fields = self.members(DEFINITIONS.get(f"{types[name]}_{op}", forms[op]))
            fields.pop("at", None)
        if op == "delete":
            del types[name]
        return fields | {"op": op, "object": name}

    def commands(self):
        """Mostly on one object, since a command is checked against what those before it leave."""
        types = {name: each["type"] for name, each in self.document["objects"].items()}
        names = [self.chance.choice(OBJECT_NAMES)] * 3 + [self.chance.choice(OBJECT_NAMES)]
        return [self.command(types, self.chance.choice(names)) for _ in range(self.chance.randint(1, 4))]

    def scene_patch(self):
        fields = {key: field for key, field in SCHEMA["properties"].items() if field.get("x-kind") != "subtree"}
        del fields["clock"]  # only a manual one can be compared
        return self.members({"properties": fields}, patch=True)

    def first_document(self):
        return {
            "clock": "manual",
            "objects": {name: {"type": self.chance.choice(TYPES)} for name in OBJECT_NAMES[:4]},
            "assets": {name: data_uri(files[0]) for name, files in ASSETS.items()},
        }

    def timeline(self):
        now = self.document["state"]["time"]
        commands = [each | {"at": now + self.chance.choice([0, 0.02, 0.1, 0.5])} for each in self.commands()]
        return {"timeline": commands, "loop": self.chance.choice([0, 0.1, 1])}

    def request(self):
        """A method, a path under the scene's, and a body."""
        if self.document is None:
            return "PUT", "", self.first_document()
        name, asset = self.chance.choice(OBJECT_NAMES), self.chance.choice(sorted(ASSETS))
        kind = self.document["objects"].get(name, {"type": TYPES[0]})["type"]
        weights_and_makers = [
            (8, lambda: ("POST", "/commands", self.commands())),
            (5, lambda: ("POST", "/step", {"ticks": self.chance.choice([1, 2, 7, 30, 120])})),
            (2, lambda: ("PUT", f"/objects/{name}", self.object())),
            (2, lambda: ("PATCH", f"/objects/{name}", self.members(DEFINITIONS[kind], patch=True))),
            (1, lambda: ("PATCH", "", {"objects": {name: self.members(DEFINITIONS[kind], patch=True)}})),
            (2, lambda: ("PATCH", "", self.scene_patch())),
            (3, lambda: ("PATCH", "", self.timeline())),
            (2, lambda: ("PUT", f"/assets/{asset}", self.chance.choice(ASSETS[asset]))),
            (0.5, lambda: ("DELETE", f"/assets/{asset}", None)),
        ]
        weights, makers = zip(*weights_and_makers)
        return self.chance.choices(makers, weights)[0]()
