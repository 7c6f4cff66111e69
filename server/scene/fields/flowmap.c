#include "scene/fields/flowmap.h"

#include "scene/fields/keyed.h"

#define SWIRL_SPEED 0.95
#define SWIRL_INWARD 0.3       /* of the speed around */
#define SWIRL_EYE_SQUARED 0.02 /* the radius within which it calms, where the map's half width is 1 */

enum { PRESET_UNIFORM, PRESET_SWIRL, PRESET_NORTH };
static const char *const presets[] = {"uniform", "swirl", "north", NULL};

static const Field image_fields[] = {
    ASSET(Flowmap, asset, "an image: red is the flow along U, and green along V", .required = true),
    {0},
};

static const Field vector_field = {
    .name = "flowmap", .kind = &field_tuple, .count = 2, .min = -1e6, .max = 1e6};

static bool is_vector(const cJSON *json) {
    return cJSON_IsArray(json) || keyed_has_any(json, "xy");
}

static bool parse_flowmap(const Field *field, const cJSON *json, void *value, Error *error) {
    Flowmap *flowmap = value;
    *flowmap = (Flowmap){.preset = -1};

    if (is_vector(json))
        return field_tuple.parse(&vector_field, json, flowmap->vector, error);
    if (cJSON_IsObject(json))
        return fields_parse(image_fields, json, NULL, flowmap, error);

    if (!field_read_choice("flowmap", presets, json, &flowmap->preset, error))
        return error_invalid(error, "%s; or give a vector [u, v], or {\"asset\": NAME}", error->detail);
    return true;
}

static cJSON *print_flowmap(const Field *field, const void *value) {
    const Flowmap *flowmap = value;
    if (flowmap->preset >= 0)
        return cJSON_CreateString(presets[flowmap->preset]);
    if (*flowmap->asset)
        return fields_print(image_fields, flowmap);
    return cJSON_CreateDoubleArray(flowmap->vector, 2);
}

static cJSON *flowmap_schema(const Field *field) {
    cJSON *schema = field_schema_any_of(field_schema_of_choices(presets), fields_schema(image_fields));
    field_schema_add_option(schema, field_tuple.schema(&vector_field));
    return schema;
}

/* A vector and an image replace each other whole. */
static cJSON *flowmap_merge_base(const Field *field, const cJSON *shown, const cJSON *patch) {
    if (is_vector(patch))
        return field_tuple.merge_base(&vector_field, shown, patch);
    if (is_vector(shown))
        return NULL;
    return cJSON_Duplicate(shown, true);
}

const FieldKind field_flowmap = {"flowmap", parse_flowmap, print_flowmap, flowmap_schema, flowmap_merge_base};

bool flowmap_use(Object *object, const Flowmap *flowmap, const AssetSet *assets, Error *error) {
    if (asset_set_use(assets, flowmap->asset, ASSET_IMAGE, &object->assets[2], error))
        return true;

    error_prefix_key(error, "asset");
    error_prefix_key(error, "flowmap");
    return error_within(error, "material");
}

/* 0 to 255 stands for -1 to 1. No byte lies exactly halfway, so both that are nearest mean no flow. */
static double flow_of_byte(uint8_t byte) {
    if (byte == 127 || byte == 128)
        return 0;
    return byte / 127.5 - 1;
}

/* Outside 0..1 the image repeats. */
static double wrap(float coordinate) {
    if (coordinate < 0 || coordinate > 1)
        return coordinate - floorf(coordinate);
    return coordinate;
}

static double blend(double from, double to, double share) {
    return from + (to - from) * share;
}

/* Bilinear, between the centres of pixels. V grows upward, and rows downward. The bytes are numbers and not
 * colours, so no gamma applies to them. */
static void sample_image(const Image *image, const float uv[2], double flow[2]) {
    double x = clamp(wrap(uv[0]) * image->width - 0.5, 0, image->width - 1);
    double y = clamp((1 - wrap(uv[1])) * image->height - 0.5, 0, image->height - 1);
    int column = (int)x;
    int row = (int)y;

    size_t row_bytes = 4 * (size_t)image->width;
    const uint8_t *pixel = image_raw_pixels(image) + (size_t)row * row_bytes + 4 * (size_t)column;
    size_t right = column + 1 < image->width ? 4 : 0;
    size_t below = row + 1 < image->height ? row_bytes : 0;

    for (int channel = 0; channel < 2; channel++) {
        const uint8_t *byte = pixel + channel;
        double upper = blend(flow_of_byte(byte[0]), flow_of_byte(byte[right]), x - column);
        double lower = blend(flow_of_byte(byte[below]), flow_of_byte(byte[below + right]), x - column);
        flow[channel] = blend(upper, lower, y - row);
    }
}

/* Anticlockwise about the middle, along (-y, x), and a little inward, along (-x, -y). Dividing by the radius
 * makes the speed even, and the eye keeps that division away from 0. */
static void sample_swirl(const float uv[2], double flow[2]) {
    double x = 2 * uv[0] - 1;
    double y = 2 * uv[1] - 1;
    double speed = SWIRL_SPEED / sqrt(x * x + y * y + SWIRL_EYE_SQUARED);

    flow[0] = speed * (-y - SWIRL_INWARD * x);
    flow[1] = speed * (x - SWIRL_INWARD * y);
}

void flowmap_sample(const Flowmap *flowmap, const Asset *image, const float uv[2], double flow[2]) {
    flow[0] = flowmap->vector[0];
    flow[1] = flowmap->vector[1];

    if (image)
        sample_image(&image->image, uv, flow);
    else if (flowmap->preset == PRESET_SWIRL)
        sample_swirl(uv, flow);
    else if (flowmap->preset == PRESET_UNIFORM)
        flow[0] = 1;
    else if (flowmap->preset == PRESET_NORTH)
        flow[1] = 1;

    double length_squared = flow[0] * flow[0] + flow[1] * flow[1];
    if (length_squared > 1) {
        flow[0] /= sqrt(length_squared);
        flow[1] /= sqrt(length_squared);
    }
}
