#include "scene/fields/gradient.h"

#include "media/image/srgb.h"

static const char *const presets[] = {"water", "infrared", "magic", NULL};
static const char *const preset_stops[] = {
    "[[0.05,\"#06286e\"],[0.3,\"#0a5cb0\"],[0.52,\"#0f9cc4\"],[0.7,\"#3fd4d0\"],[0.84,\"#a8f4e8\"],[0.96,\"#"
    "ffffff\"]]",
    "[[0.12,\"#000000\"],[0.3,\"#4a0408\"],[0.48,\"#c8140a\"],[0.64,\"#ff7000\"],[0.8,\"#ffd21e\"],[0.95,\"#"
    "fff8d8\"]]",
    "[[0.05,\"#ffffff\"],[0.28,\"#ff8cd4\"],[0.46,\"#d23cc8\"],[0.64,\"#6a1cb8\"],[0.9,\"#10104e\"]]",
};

static const Field asset_fields_of_gradient[] = {ASSET(Gradient, asset, "an image", .required = true), {0}};

static bool parse_stop(const Field *field, const cJSON *json, Gradient *gradient, Error *error) {
    GradientStop *stop = &gradient->stops[gradient->count];
    if (!cJSON_IsArray(json) || cJSON_GetArraySize(json) != 2)
        return error_invalid(error, "a stop must be [position, colour], not %s", json_summary(json).text);
    double least = gradient->count > 0 ? stop[-1].position : 0;
    if (!field_read_number("a stop's position, which may not be less than the one before,", json->child,
                           least, 1, &stop->position, error))
        return error_within_index(error, 0);
    return field_color.parse(&(Field){.name = "a stop's second part"}, json->child->next, &stop->color,
                             error) ||
           error_within_index(error, 1);
}

static bool parse_stops(const Field *field, const cJSON *json, Gradient *gradient, Error *error) {
    if (cJSON_GetArraySize(json) < 1 || cJSON_GetArraySize(json) > GRADIENT_STOPS)
        return error_invalid(error, "a gradient must have 1 to %d stops, not %d", GRADIENT_STOPS,
                             cJSON_GetArraySize(json));
    for (const cJSON *stop = json->child; stop; stop = stop->next, gradient->count++) {
        if (!parse_stop(field, stop, gradient, error))
            return error_within_index(error, (size_t)gradient->count);
    }
    return true;
}

static bool parse_gradient(const Field *field, const cJSON *json, void *value, Error *error) {
    Gradient *gradient = value;
    gradient->preset = -1;
    gradient->count = 0;
    gradient->asset[0] = '\0';
    if (!json)
        return true;
    if (cJSON_IsObject(json))
        return fields_parse(asset_fields_of_gradient, json, NULL, gradient, error);
    if (cJSON_IsArray(json))
        return parse_stops(field, json, gradient, error);
    if (!field_read_choice("gradient", presets, json, &gradient->preset, error))
        return error_invalid(error, "%s; or give a list of [position, colour] stops, or {\"asset\": NAME}",
                             error->detail);
    cJSON *stops = cJSON_Parse(preset_stops[gradient->preset]);
    bool ok = stops ? parse_stops(field, stops, gradient, error) : error_no_memory(error);
    cJSON_Delete(stops);
    return ok;
}

static cJSON *print_gradient(const Field *field, const void *value) {
    const Gradient *gradient = value;
    if (gradient->preset >= 0)
        return cJSON_CreateString(presets[gradient->preset]);
    if (*gradient->asset)
        return fields_print(asset_fields_of_gradient, gradient);
    cJSON *stops = gradient->count > 0 ? cJSON_CreateArray() : NULL;
    for (int i = 0; i < gradient->count; i++) {
        cJSON *stop = cJSON_CreateDoubleArray(&gradient->stops[i].position, 1);
        json_push(stop, field_color.print(field, &gradient->stops[i].color));
        json_push(stops, stop);
    }
    return stops;
}

static cJSON *gradient_schema(const Field *field) {
    cJSON *schema =
        field_schema_any_of(field_schema_of_choices(presets), fields_schema(asset_fields_of_gradient));
    json_push(json_get(schema, "anyOf"),
              cJSON_Parse("{\"type\":\"array\",\"minItems\":1,\"maxItems\":32,\"items\":{\"type\":\"array\","
                          "\"minItems\":2,\"maxItems\":2,"
                          "\"prefixItems\":[{\"type\":\"number\",\"minimum\":0,\"maximum\":1},{\"$ref\":\"#/"
                          "$defs/color\"}]}}"));
    return schema;
}

const FieldKind field_gradient = {"gradient", parse_gradient, print_gradient, gradient_schema};

bool gradient_use(Object *object, const Gradient *gradient, const AssetSet *assets, Error *error) {
    return asset_set_use(assets, gradient->asset, ASSET_IMAGE, &object->assets[1], error) ||
           error_within(error, "asset") || error_within(error, "gradient") || error_within(error, "material");
}

bool gradient_is_opaque(const Gradient *gradient, const Asset *image) {
    bool opaque = !image || image->image.opaque;
    for (int i = 0; i < gradient->count; i++)
        opaque &= gradient->stops[i].color.a == 1;
    return opaque;
}

static GradientStop pixel_stop(const Image *image, int index, int count) {
    bool upright = image->height > image->width;
    size_t x = (size_t)(upright ? image->width / 2 : index),
           y = (size_t)(upright ? count - 1 - index : image->height / 2);
    const uint8_t *pixel = image->pixels + 4 * (y * (size_t)image->width + x);
    return (GradientStop){(index + 0.5) / count,
                          {pixel[0] / 255.0, pixel[1] / 255.0, pixel[2] / 255.0, pixel[3] / 255.0}};
}

static double read_stop(const Gradient *gradient, const Asset *image, int index, int count, float color[4]) {
    GradientStop stop = image ? pixel_stop(&image->image, index, count) : gradient->stops[index];
    const double channels[] = {stop.color.r, stop.color.g, stop.color.b};
    color[3] = (float)stop.color.a;
    for (int c = 0; c < 3; c++)
        color[c] = srgb_to_linear((float)channels[c]) * color[3];
    return stop.position;
}

void gradient_sample(const Gradient *gradient, const Asset *image, float (*colors)[4], int count) {
    int stops = image ? (int)fmax(image->image.width, image->image.height) : gradient->count, next = 0;
    float low[4], high[4];
    double from = read_stop(gradient, image, 0, stops, low), to = read_stop(gradient, image, 0, stops, high);
    for (int i = 0; i < count; i++) {
        double at = (double)i / (count - 1);
        while (at > to && next + 1 < stops) {
            from = read_stop(gradient, image, next, stops, low);
            to = read_stop(gradient, image, ++next, stops, high);
        }
        float share = to > from ? (float)clamp((at - from) / (to - from), 0, 1) : 1;
        for (int c = 0; c < 4; c++)
            colors[i][c] = low[c] + (high[c] - low[c]) * share;
    }
}
