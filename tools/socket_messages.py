"""The WebSocket's text messages. OpenAPI has no place for them on the route, so they are components alone."""
import states
from json_shapes import COUNT, FLAG, NUMBER, TEXT, Json, array, by_name, one_of, record, ref, said, word

ID: Json = {"anyOf": [NUMBER, TEXT]}
OPEN: Json = {"type": "object", "additionalProperties": True}
PROBLEM = {"status": COUNT, "title": TEXT, "detail": TEXT}
BINARY = {"seq": COUNT, "bytes": said(COUNT, "The length of the binary message that follows."), "tick": COUNT}


def from_server(kinds: list[str]) -> dict[str, tuple[Json, Json]]:
    """For each type of message, the members that it always has, and those that it may."""
    objects = by_name({"oneOf": [states.typed_state(kind) for kind in kinds]})
    state = states.STATE_EVENT["properties"] | {"objects": objects, "splashes": array(ref("splash_event"))}
    return {
        "hello": ({"scene": TEXT, "settings": ref("socket_settings"), "allow": array(TEXT)}, {"max_side": COUNT}),
        "picture": (BINARY | {"format": TEXT, "width": COUNT, "height": COUNT, "transparent": FLAG},
                    {"key": FLAG, "codec": TEXT, "timestamp": said(NUMBER, "In microseconds.")}),
        "state": ({"seq": COUNT} | state, {}),
        "buffer": (BINARY | {"object": TEXT, "count": COUNT}, states.ALONG_X | states.ALONG_Z),
        "probe": ({"seq": COUNT}, {}),
        "answer": ({"id": ID, "result": OPEN}, {}),
        "error": (PROBLEM, {"id": ID, "pointer": TEXT}),
        "end": (PROBLEM, {}),
    }


def schemas(kinds: list[str], settings: Json, requests: Json) -> Json:
    """`settings` is the schema of the route's query, and `requests` has that of each member a client may send."""
    messages = {name: record({"type": word(name)} | always, sometimes)
                for name, (always, sometimes) in from_server(kinds).items()}
    asking = [record({member: schema}, {"id": ID})
              for member, schema in ({"watch": ref("socket_settings")} | requests).items()]
    return {
        "socket_settings": settings,
        **{f"socket_{name}": schema for name, schema in messages.items()},
        "socket_message": one_of("type", {name: f"socket_{name}" for name in messages}),
        "socket_request": {"oneOf": [record({"ack": COUNT}), *asking]},
    }
