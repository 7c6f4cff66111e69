#include "scene/fields/mesh.h"

static const char *const shapes[] = {"sphere", "box", "cylinder", "bottle", "flask", "plane", "quad", NULL};

static const Field spec_fields[] = {
    CHOICE(MeshSpec, shape, NULL, shapes, "A built-in shape: centred, and 1 across at its widest."),
    INTEGER(MeshSpec, segments, NULL, 1, 100000,
            "How finely a shape or profile is divided: along an edge, or around."),
    FIELD(MeshSpec, profile, Points, field_points, NULL,
          "Pairs of [radius, y], turned about Y. Open ends are closed.", .count = MOST_POINTS,
          .min = -WORLD_EDGE, .max = WORLD_EDGE),
    ASSET(MeshSpec, asset, "An OBJ asset, used as it is: neither centred nor scaled."),
    {0},
};

static bool parse_mesh(const Field *field, const cJSON *json, void *value, Error *error) {
    MeshSpec *spec = value;
    if (!cJSON_IsObject(json)) {
        *spec = (MeshSpec){.segments = NAN};
        return field_read_choice("mesh", shapes, json, &spec->shape, error);
    }
    if (!fields_parse(spec_fields, json, NULL, spec, error))
        return false;
    if ((spec->shape >= 0) + (spec->profile.count > 0) + (*spec->asset != '\0') != 1)
        return error_invalid(
            error,
            "a mesh needs exactly one of shape, profile and asset; in a PATCH, set the old one to null");
    if (*spec->asset && field_given(spec->segments))
        return error_invalid_at(error, "segments", "segments is for a shape or a profile, not for an asset");
    for (int i = 0; i < spec->profile.count; i++) {
        if (spec->profile.at[i][0] < 0)
            return error_invalid(error, "a radius must be 0 or more, not %g", spec->profile.at[i][0]) ||
                   error_within_index(error, 0) || error_within_index(error, (size_t)i) ||
                   error_within(error, "profile");
    }
    return true;
}

static cJSON *print_mesh(const Field *field, const void *value) {
    const MeshSpec *spec = value;
    return spec->shape >= 0 && !field_given(spec->segments) ? cJSON_CreateString(shapes[spec->shape])
                                                            : fields_print(spec_fields, spec);
}

static cJSON *mesh_schema(const Field *field) {
    return field_schema_any_of(field_schema_of_choices(shapes), fields_schema(spec_fields));
}

const FieldKind field_mesh = {"mesh", parse_mesh, print_mesh, mesh_schema};

static int segments_of(const MeshSpec *spec) {
    return field_given(spec->segments) ? (int)spec->segments : 0;
}

static bool build(const void *context, Mesh *mesh, Error *error) {
    const MeshSpec *spec = context;
    if (spec->shape >= 0)
        return mesh_from_shape(mesh, (MeshShape)spec->shape, segments_of(spec), error);
    return mesh_from_profile(mesh, spec->profile.at, (size_t)spec->profile.count, segments_of(spec), error);
}

bool mesh_use(Object *object, const MeshSpec *spec, const AssetSet *assets, Error *error) {
    if (*spec->asset)
        return asset_set_use(assets, spec->asset, ASSET_MESH, &object->assets[0], error) ||
               error_within(error, "asset") || error_within(error, "mesh");
    Buffer recipe = {0};
    buffer_u32(&recipe, (uint32_t)spec->shape);
    buffer_u32(&recipe, (uint32_t)segments_of(spec));
    buffer_append(&recipe, spec->profile.at, (size_t)spec->profile.count * sizeof spec->profile.at[0]);
    object->assets[0] = asset_from_recipe(&recipe, build, spec, error);
    buffer_free(&recipe);
    if (!object->assets[0])
        error->pointer[0] = '\0';
    return object->assets[0] || error_within(error, "mesh");
}

Box mesh_bounds(const Object *object) {
    const Mesh *mesh = &object->assets[0]->mesh;
    return (Box){{mesh->low[0], mesh->low[1], mesh->low[2]}, {mesh->high[0], mesh->high[1], mesh->high[2]}};
}
