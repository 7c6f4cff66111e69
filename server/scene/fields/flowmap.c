#include "scene/fields/flowmap.h"

enum { UNIFORM, SWIRL, NORTH };
static const char *const presets[] = {"uniform", "swirl", "north", NULL};

static const Field asset_fields_of_flowmap[] = {
    ASSET(Flowmap, asset, "an image: red is the flow along U, and green along V", .required = true), {0}};
static const Field vector_field = {.name = "flowmap", .count = 2, .min = -1e6, .max = 1e6};

static bool parse_flowmap(const Field *field, const cJSON *json, void *value, Error *error) {
    Flowmap *flowmap = value;
    *flowmap = (Flowmap){.preset = -1};
    if (cJSON_IsObject(json))
        return fields_parse(asset_fields_of_flowmap, json, NULL, flowmap, error);
    if (cJSON_IsArray(json))
        return field_tuple.parse(&vector_field, json, flowmap->vector, error);
    return field_read_choice("flowmap", presets, json, &flowmap->preset, error) ||
           error_invalid(error, "%s; or give a vector [u, v], or {\"asset\": NAME}", error->detail);
}

static cJSON *print_flowmap(const Field *field, const void *value) {
    const Flowmap *flowmap = value;
    if (flowmap->preset >= 0)
        return cJSON_CreateString(presets[flowmap->preset]);
    return *flowmap->asset ? fields_print(asset_fields_of_flowmap, flowmap)
                           : cJSON_CreateDoubleArray(flowmap->vector, 2);
}

static cJSON *flowmap_schema(const Field *field) {
    cJSON *schema =
        field_schema_any_of(field_schema_of_choices(presets), fields_schema(asset_fields_of_flowmap));
    json_push(json_get(schema, "anyOf"), field_tuple.schema(&vector_field));
    return schema;
}

const FieldKind field_flowmap = {"flowmap", parse_flowmap, print_flowmap, flowmap_schema};

/* No byte lies exactly halfway, so both that are nearest mean still water. */
static double flow_of_byte(uint8_t byte) {
    return byte == 127 || byte == 128 ? 0 : byte / 127.5 - 1;
}

/* Bilinear. UVs outside 0..1 repeat the image. */
static void sample_image(const Image *image, const float uv[2], double flow[2]) {
    double u = uv[0] < 0 || uv[0] > 1 ? uv[0] - floorf(uv[0]) : uv[0],
           v = uv[1] < 0 || uv[1] > 1 ? uv[1] - floorf(uv[1]) : uv[1];
    double x = clamp(u * image->width - 0.5, 0, image->width - 1),
           y = clamp((1 - v) * image->height - 0.5, 0, image->height - 1);
    int column = (int)x, row = (int)y;
    const uint8_t *pixel = image->pixels + 4 * ((size_t)row * (size_t)image->width + (size_t)column);
    size_t right = column + 1 < image->width ? 4 : 0,
           below = row + 1 < image->height ? 4 * (size_t)image->width : 0;
    for (int c = 0; c < 2; c++, pixel++) {
        double upper =
            flow_of_byte(pixel[0]) + (flow_of_byte(pixel[right]) - flow_of_byte(pixel[0])) * (x - column);
        double lower = flow_of_byte(pixel[below]) +
                       (flow_of_byte(pixel[below + right]) - flow_of_byte(pixel[below])) * (x - column);
        flow[c] = upper + (lower - upper) * (y - row);
    }
}

/* Anticlockwise about the middle and a little inward, with a calm eye. */
static void sample_swirl(const float uv[2], double flow[2]) {
    double x = 2 * uv[0] - 1, y = 2 * uv[1] - 1, speed = 0.95 / sqrt(x * x + y * y + 0.02);
    flow[0] = speed * (-y - 0.3 * x);
    flow[1] = speed * (x - 0.3 * y);
}

void flowmap_sample(const Flowmap *flowmap, const Asset *image, const float uv[2], double flow[2]) {
    flow[0] = flowmap->preset == UNIFORM ? 1 : flowmap->vector[0];
    flow[1] = flowmap->preset == NORTH ? 1 : flowmap->vector[1];
    if (image)
        sample_image(&image->image, uv, flow);
    else if (flowmap->preset == SWIRL)
        sample_swirl(uv, flow);
    double squared = flow[0] * flow[0] + flow[1] * flow[1];
    for (int i = 0; i < 2 && squared > 1; i++)
        flow[i] /= sqrt(squared);
}
