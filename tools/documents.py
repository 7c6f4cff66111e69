"""The scene schema in the three forms that a generated client needs: as it is put, patched and given back."""
from collections.abc import Callable

from json_shapes import NUMBER, TEXT, Json, array, by_name, one_of, record, ref, said

NULL: Json = {"type": "null"}
KEYS_OF_TYPE = {"array": ("items", "minItems", "maxItems"),
                "object": ("properties", "additionalProperties", "required", "dependentRequired")}


def with_parts(schema: Json, change: Callable[[Json], Json]) -> Json:
    """A copy in which `change` has been applied to each schema that it directly holds."""
    copy = dict(schema)
    for key in ("items", "additionalProperties", "propertyNames"):
        if isinstance(schema.get(key), dict):
            copy[key] = change(schema[key])
    for key in ("anyOf", "oneOf", "prefixItems"):
        if key in schema:
            copy[key] = [change(part) for part in schema[key]]
    if "properties" in schema:
        copy["properties"] = {name: change(part) for name, part in schema["properties"].items()}
    return copy


def without(schema: Json, *keys: str) -> Json:
    return {key: value for key, value in schema.items() if key not in keys}


def any_of(options: list[Json]) -> Json:
    return options[0] if len(options) == 1 else {"anyOf": options}


def one_type_each(schema: Json) -> Json:
    """Generators misread a list of types whose keywords stand side by side."""
    options = [{"type": kind} | {key: schema[key] for key in KEYS_OF_TYPE.get(kind, ()) if key in schema}
               for kind in schema["type"]]
    return {"anyOf": options} | without(schema, "type", *KEYS_OF_TYPE["array"], *KEYS_OF_TYPE["object"])


def as_put(schema: Json) -> Json:
    """The same schema, in words that generators read rightly."""
    schema = with_parts(schema, as_put)

    if "$ref" in schema:
        schema["$ref"] = schema["$ref"].replace("#/$defs/", "#/components/schemas/")
    if "const" in schema:
        schema["enum"] = [schema.pop("const")]
    if "enum" in schema and all(isinstance(choice, str) for choice in schema["enum"]):
        schema["type"] = "string"
    if isinstance(schema.get("type"), list):
        schema = one_type_each(schema)

    # Some take a field with a `default` to be required, and others send it, which would override a preset.
    if "default" in schema:
        schema["x-default"] = schema.pop("default")
    return schema


def is_field_table(schema: Json) -> bool:
    """Whether it is an object of fields, and not a vector or a colour that is written as an object."""
    return any("x-kind" in field for field in schema.get("properties", {}).values())


def plain(schema: Json) -> Json:
    """Without the notes for forms, which the schema as it is put has already."""
    return {key: value for key, value in with_parts(schema, plain).items() if not key.startswith("x-")}


def or_null(schema: Json) -> Json:
    options = schema.get("anyOf", [without(schema, "description")])
    notes = {key: schema[key] for key in ("description", "x-kind") if key in schema}
    return {"anyOf": [*options, NULL]} | notes


def as_patched(schema: Json) -> Json:
    """In a merge patch no field is required, and null restores one's default."""
    if "anyOf" in schema:
        return schema | {"anyOf": [as_patched(option) for option in schema["anyOf"]]}
    if not is_field_table(schema):
        return without(schema, "required", "dependentRequired")

    fields = {name: field if name == "type" else or_null(as_patched(field))
              for name, field in schema["properties"].items()}
    return without(schema, "required") | {"properties": fields}


def joined(schemas: dict[str, Json]) -> Json:
    """One schema that takes what any of these does, field by field. Each is under the name of an object type.

    A plain union would not do: where no field is required, a wrong value passes as another type's unknown field.
    """
    options = [(kind, without(option, "description", "x-default"))
               for kind, schema in schemas.items() for option in schema.get("anyOf", [schema])]
    tables = {kind: option for kind, option in options if is_field_table(option)}
    others = [plain(option) for _, option in options if not is_field_table(option)]
    forms = [option for index, option in enumerate(others) if option not in others[:index]]

    if tables:
        names = dict.fromkeys(name for table in tables.values() for name in table["properties"])
        fields = {name: joined({kind: table["properties"][name] for kind, table in tables.items()
                                if name in table["properties"]}) for name in names}
        forms.insert(0, {"type": "object", "additionalProperties": False, "properties": fields})

    meanings = {schema["description"]: kind for kind, schema in schemas.items() if "description" in schema}
    lines = [meaning if len(meanings) == 1 else f"On a {kind}: {meaning}" for meaning, kind in meanings.items()]
    return said(any_of(forms), "\n".join(lines)) if lines else any_of(forms)


def as_given(schema: Json) -> Json:
    """An answer has every field that has a default, and its vectors are arrays."""
    schema = with_parts(schema, as_given)

    if "anyOf" in schema:
        options = [option for option in schema["anyOf"] if option.get("type") != "object" or is_field_table(option)]
        if schema.get("x-kind") in ("rotation", "scale", "size"):
            options = [array(NUMBER)]
        return without(schema, "anyOf") | any_of(options)

    if is_field_table(schema):
        fields = {name: field for name, field in schema["properties"].items() if field.get("x-kind") != "ignored"}
        always = [name for name, field in fields.items() if "x-default" in field or field.get("x-kind") == "group"]
        return schema | {"properties": fields, "required": schema.get("required", []) + always}
    return schema


def with_fields(schema: Json, required: Json, optional: Json) -> Json:
    names = list(dict.fromkeys([*schema.get("required", []), *required]))
    return schema | {"properties": schema["properties"] | required | optional} | ({"required": names} if names else {})


def kinds_of(scene_schema: Json) -> list[str]:
    return [option["$ref"].split("/")[-1] for option in scene_schema["$defs"]["object"]["oneOf"]]


def put_schemas(scene_schema: Json) -> Json:
    found = {"scene": as_put(without(scene_schema, "$schema", "$defs"))}
    found |= {name: as_put(definition) for name, definition in scene_schema["$defs"].items()}

    found["object"] |= one_of("type", {kind: kind for kind in kinds_of(scene_schema)})
    timed = {"type": "object", "required": ["at"], "properties": {"at": NUMBER}}
    found["scene"]["properties"]["timeline"]["items"] = {"allOf": [ref("command"), timed]}
    for command in found["command"]["anyOf"]:
        if command["properties"]["op"]["enum"] == ["patch"]:
            command["properties"]["value"] = ref("object_patch")
    return found


def patch_schemas(put: Json, kinds: list[str]) -> Json:
    merging = "An RFC 7386 merge patch. null restores a default"
    scene = with_fields(plain(as_patched(put["scene"])), {},
                        {"objects": or_null(by_name(or_null(ref("object_patch")))),
                         "assets": or_null(by_name(or_null(ref("asset"))))})
    return {
        "object_patch": said(plain(joined({kind: as_patched(put[kind]) for kind in kinds})), f"{merging}."),
        "scene_patch": said(scene, f"{merging}, or removes an object or an asset."),
    }


def live_schemas(put: Json, kinds: list[str]) -> Json:
    asset = record({}, {"uri": said(TEXT, "A data: URI, unless the asset is only listed."),
                        "state": ref("asset_state")})
    scene = with_fields(plain(as_given(put["scene"])),
                        {"objects": by_name(ref("live_object")), "assets": by_name(asset), "state": ref("scene_state")},
                        {"name": said(TEXT, "In the answer to a POST, which may have made it up.")})
    return {
        **{f"live_{kind}": with_fields(plain(as_given(put[kind])), {"state": ref(f"{kind}_state")}, {})
           for kind in kinds},
        "live_object": one_of("type", {kind: f"live_{kind}" for kind in kinds}),
        "live_scene": scene,
        "created_scene": {"allOf": [ref("live_scene"),
                                    {"type": "object", "required": ["name"], "properties": {"name": TEXT}}]},
    }


def schemas(scene_schema: Json) -> Json:
    kinds = kinds_of(scene_schema)
    put = put_schemas(scene_schema)
    return put | patch_schemas(put, kinds) | live_schemas(put, kinds)
