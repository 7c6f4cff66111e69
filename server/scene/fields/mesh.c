#include "scene/fields/mesh.h"

/* In the order of MeshShape. */
static const char *const shapes[] = {"sphere", "box",     "cylinder", "bottle", "flask", "plane",
                                     "quad",   "tumbler", "jar",      "goblet", NULL};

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

static bool check_one_source(const MeshSpec *spec, Error *error) {
    bool has_shape = spec->shape >= 0;
    bool has_profile = spec->profile.count > 0;
    bool has_asset = *spec->asset != '\0';

    if (has_shape + has_profile + has_asset != 1)
        return error_invalid(
            error,
            "a mesh needs exactly one of shape, profile and asset; in a PATCH, set the old one to null");
    if (has_asset && field_given(spec->segments))
        return error_invalid_at(error, "segments", "segments is for a shape or a profile, not for an asset");
    return true;
}

static bool check_radii(const Points *profile, Error *error) {
    for (int i = 0; i < profile->count; i++) {
        double radius = profile->at[i][0];
        if (radius >= 0)
            continue;

        error_format(error, ERROR_INVALID, "a radius must be 0 or more, not %g", radius);
        error_prefix_index(error, 0);
        return error_within_index(error, (size_t)i);
    }
    return true;
}

static bool parse_mesh(const Field *field, const cJSON *json, void *value, Error *error) {
    MeshSpec *spec = value;
    if (!cJSON_IsObject(json)) {
        *spec = (MeshSpec){.segments = NAN};
        return field_read_choice("mesh", shapes, json, &spec->shape, error);
    }

    if (!fields_parse(spec_fields, json, NULL, spec, error))
        return false;
    if (!check_one_source(spec, error))
        return false;
    if (!check_radii(&spec->profile, error))
        return error_within(error, "profile");
    return true;
}

static cJSON *print_mesh(const Field *field, const void *value) {
    const MeshSpec *spec = value;

    bool is_only_a_name = spec->shape >= 0 && !field_given(spec->segments);
    if (is_only_a_name)
        return cJSON_CreateString(shapes[spec->shape]);
    return fields_print(spec_fields, spec);
}

static cJSON *mesh_schema(const Field *field) {
    return field_schema_any_of(field_schema_of_choices(shapes), fields_schema(spec_fields));
}

const FieldKind field_mesh = {"mesh", parse_mesh, print_mesh, mesh_schema};

/* 0 asks for the default. */
static int segments_of(const MeshSpec *spec) {
    return field_given(spec->segments) ? (int)spec->segments : 0;
}

static bool build(const void *context, Mesh *mesh, Error *error) {
    const MeshSpec *spec = context;
    if (spec->shape >= 0)
        return mesh_from_shape(mesh, (MeshShape)spec->shape, segments_of(spec), error);
    return mesh_from_profile(mesh, spec->profile.at, (size_t)spec->profile.count, segments_of(spec), error);
}

static bool use_built_mesh(const MeshSpec *spec, Asset **out, Error *error) {
    Buffer recipe = {0};
    buffer_u32(&recipe, (uint32_t)spec->shape);
    buffer_u32(&recipe, (uint32_t)segments_of(spec));
    buffer_append(&recipe, spec->profile.at, (size_t)spec->profile.count * sizeof spec->profile.at[0]);

    *out = asset_from_recipe(&recipe, build, spec, error);
    buffer_free(&recipe);
    if (*out)
        return true;

    /* A builder's pointer names its own arguments, which need not stand in the document. */
    error->pointer[0] = '\0';
    return false;
}

static bool use_mesh(const MeshSpec *spec, const AssetSet *assets, Asset **out, Error *error) {
    if (!*spec->asset)
        return use_built_mesh(spec, out, error);

    if (!asset_set_use(assets, spec->asset, ASSET_MESH, out, error))
        return error_within(error, "asset");
    return true;
}

bool mesh_use(Object *object, const MeshSpec *spec, const AssetSet *assets, Error *error) {
    if (!use_mesh(spec, assets, &object->assets[0], error))
        return error_within(error, "mesh");
    return true;
}

Box mesh_bounds(const Object *object) {
    const Mesh *mesh = &object->assets[0]->mesh;

    Box box;
    vector_put(box.low, vector_load(mesh->low));
    vector_put(box.high, vector_load(mesh->high));
    return box;
}
