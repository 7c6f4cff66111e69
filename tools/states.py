"""What the server says of a running scene: each `state`, and the events.

The OpenAPI document and the reference are both made from this, and tests hold real answers to it.
"""
from json_shapes import COUNT, FLAG, NUMBER, TEXT, Json, array, by_name, one_of, record, ref, said, word

VECTOR = array(NUMBER, 3)
TICK = said(COUNT, "The ticks since the scene began.")
TIME = said(NUMBER, "Scene time, in seconds.")
MOVING = said(FLAG, "Whether its buffer changes, which it can while it is `asleep`.")
AFLOAT = said(FLAG, "With `floats_on`: whether it is on that basin.")

EVERY_OBJECT = {
    "position": said(VECTOR, "Where it is now."),
    "rotation": said(VECTOR, "How it is turned now, in degrees about x, y and z."),
    "scale": said(VECTOR, "Its scale now."),
    "asleep": said(FLAG, "Whether it is at rest, and needs no ticks."),
}

# For each type, what it always adds to that, and what it may add.
ADDED: dict[str, tuple[Json, Json]] = {
    "water": ({"moving": MOVING, "drops": said(COUNT, "The drops and bubbles that are alive.")}, {}),
    "container": ({"level": said(NUMBER, "The y of the liquid's surface, above the vessel's position."),
                   "wobble": said(array(NUMBER, 2), "How steeply the surface falls along x and along z."),
                   "fill": said(NUMBER, "The share that it holds now."),
                   "volume": said(NUMBER, "The m³ that it holds now.")},
                  {"color": said(array(NUMBER, 4), "If it is `open`: the liquid's red, green, blue and alpha now."),
                   "afloat": AFLOAT}),
    "surface": ({"moving": MOVING}, {}),
    "body": ({"velocity": said(VECTOR, "In m/s."),
              "angular_velocity": said(NUMBER, "In degrees a second, anticlockwise."),
              "submerged": said(NUMBER, "The share of it that is under water."),
              "mass": said(NUMBER, "Its density times its area.")}, {}),
    "sprite": ({}, {"afloat": AFLOAT}),
    "basin": ({"moving": MOVING, "drops": said(COUNT, "The drops in flight.")}, {}),
}

LIQUID = {
    "in_flight": said(NUMBER, "The m³ that have been poured and are still falling."),
    "lost": said(NUMBER, "The m³ that have missed every vessel, or fallen into a water or a basin."),
}

SCENE_STATE = record({
    "tick": TICK, "time": TIME,
    "hash": said(TEXT | {"pattern": "^[0-9a-f]{16}$"}, "A digest of all simulation state."),
    "liquid": record(LIQUID)})

ASSET_STATE = record(
    {"media_type": said(TEXT, "What the file was found to be."), "bytes": said(COUNT, "The file's size.")},
    {"width": said(COUNT, "Of a picture, in pixels."), "height": said(COUNT, "Of a picture, in pixels."),
     "vertices": said(COUNT, "Of a mesh."), "triangles": said(COUNT, "Of a mesh."),
     "bounds": said(array(VECTOR, 2), "A mesh's lowest and highest corners.")})

VALUES = {
    "count": said(COUNT, "How many values there are."),
    "values": said(array(NUMBER), "Heights above rest, in metres: one for each spring, cell or vertex."),
}
ALONG_X = {
    "x0": said(NUMBER, "The x of the first value."),
    "dx": said(NUMBER, "The step in x from one value to the next."),
}
ALONG_Z = {
    "z0": said(NUMBER, "The z of the first row."),
    "dz": said(NUMBER, "The step in z from one row to the next."),
    "rows": said(COUNT, "`values` holds this many rows, one after another."),
    "columns": said(COUNT, "The values in a row."),
}
BUFFERS = {"water": VALUES | ALONG_X, "basin": VALUES | ALONG_X | ALONG_Z, "surface": VALUES}

FLAT_DROPS = said(array(array(NUMBER, 6)), "Each is `[x, y, vx, vy, radius, age]`.")
DROPS = said(array(array(NUMBER, 8)), "Each is `[x, y, z, vx, vy, vz, radius, age]`.")
PARTICLES = {"water": dict.fromkeys(("spray", "rain", "bubble", "cavity", "foam"), FLAT_DROPS),
             "basin": dict.fromkeys(("spray", "rain"), DROPS)}

POURED = record({"color": array(NUMBER, 4), "drops": DROPS, "splash": DROPS})

STATE_EVENT = record({
    "tick": TICK, "time": TIME,
    "liquid": record(LIQUID | {"streams": said(
        array(POURED), "For each vessel that pours: its `color`, its `drops` from the oldest to the one at the lip, "
                       "and the beads of its `splash`. A drop or bead is `[x, y, z, vx, vy, vz, radius, age]`.")}),
    "objects": said(by_name(ref("event_object")),
                    "By name: each one's `type`, with the members of its `state` beside that, and any "
                    "`displacement` and `particles`.")})

SPLASH_EVENT = record(
    {"tick": said(COUNT, "When it happened."), "object": said(TEXT, "The water or basin."),
     "x": said(NUMBER, "Where, in the world."), "y": said(NUMBER, "Where, in the world."),
     "impulse": said(NUMBER, "As in an impact."), "radius": said(NUMBER, "As in an impact.")},
    {"z": said(NUMBER, "On a basin."), "body": said(TEXT, "The body that caused it, if one did.")})

END_EVENT = record({}, {"detail": said(TEXT, "Why, if the stream failed.")})


def object_state(kind: str) -> Json:
    always, sometimes = ADDED.get(kind, ({}, {}))
    return record(EVERY_OBJECT | always, sometimes)


def typed_state(kind: str, with_buffer: bool = False) -> Json:
    """An object's part of a message."""
    always, sometimes = ADDED.get(kind, ({}, {}))
    if with_buffer and kind in BUFFERS:
        always = always | {"displacement": record(BUFFERS[kind])}
    if kind in PARTICLES:
        sometimes = sometimes | {"particles": said(record(PARTICLES[kind]), "With `spray` or `rain`.")}
    return record({"type": word(kind)} | EVERY_OBJECT | always, sometimes)


def schemas(kinds: list[str]) -> Json:
    events = {"state": STATE_EVENT, "splash": SPLASH_EVENT, "end": END_EVENT}
    any_event = {"oneOf": [record({"event": word(name), "data": ref(f"{name}_event")}) for name in events]}
    return {
        "scene_state": SCENE_STATE,
        "asset_state": ASSET_STATE,
        **{f"{kind}_state": object_state(kind) for kind in kinds},
        "object_state": {"anyOf": [ref(f"{kind}_state") for kind in kinds]},
        "displacement": record({"tick": TICK} | VALUES, ALONG_X | ALONG_Z),
        **{f"event_{kind}": typed_state(kind, with_buffer=True) for kind in kinds},
        "event_object": one_of("type", {kind: f"event_{kind}" for kind in kinds}),
        **{f"{name}_event": schema for name, schema in events.items()},
        "event": said(any_event, "One Server-Sent Event, with its data parsed as JSON."),
    }
