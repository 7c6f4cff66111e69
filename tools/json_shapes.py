"""Short ways to write JSON Schemas for the OpenAPI document."""
from typing import Any

Json = dict[str, Any]

NUMBER: Json = {"type": "number"}
COUNT: Json = {"type": "integer", "minimum": 0}
TEXT: Json = {"type": "string"}
FLAG: Json = {"type": "boolean"}


def ref(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


def array(items: Json, length: int = 0) -> Json:
    return {"type": "array", "items": items} | ({"minItems": length, "maxItems": length} if length else {})


def record(required: Json, optional: Json | None = None) -> Json:
    return {"type": "object", "required": list(required), "additionalProperties": False,
            "properties": required | (optional or {})}


def by_name(values: Json) -> Json:
    return {"type": "object", "additionalProperties": values}


def word(*choices: str) -> Json:
    return {"type": "string", "enum": list(choices)}


def said(schema: Json, description: str) -> Json:
    return schema | {"description": description}


def one_of(key: str, components: dict[str, str]) -> Json:
    """`components` names the schema for each value of the member `key`."""
    mapping = {value: ref(name)["$ref"] for value, name in components.items()}
    return {"oneOf": [ref(name) for name in components.values()],
            "discriminator": {"propertyName": key, "mapping": mapping}}
