#include "scene/fields/gradient.h"

#include <assert.h>

#include "media/image/srgb.h"

static const char *const presets[] = {"water", "infrared", "magic", NULL};

/* In the order of their names. */
static const char *const preset_stops[] = {
    "[[0.05,\"#06286e\"],[0.3,\"#0a5cb0\"],[0.52,\"#0f9cc4\"],"
    "[0.7,\"#3fd4d0\"],[0.84,\"#a8f4e8\"],[0.96,\"#ffffff\"]]",

    "[[0.12,\"#000000\"],[0.3,\"#4a0408\"],[0.48,\"#c8140a\"],"
    "[0.64,\"#ff7000\"],[0.8,\"#ffd21e\"],[0.95,\"#fff8d8\"]]",

    "[[0.05,\"#ffffff\"],[0.28,\"#ff8cd4\"],[0.46,\"#d23cc8\"],[0.64,\"#6a1cb8\"],[0.9,\"#10104e\"]]",
};

static const Field image_fields[] = {
    ASSET(Gradient, asset, "an image", .required = true),
    {0},
};

static bool parse_stop(const cJSON *json, double least_position, GradientStop *stop, Error *error) {
    static const char position_name[] = "a stop's position, which may not be less than the one before,";
    static const Field color_field = {.name = "a stop's second part"};

    if (!cJSON_IsArray(json) || cJSON_GetArraySize(json) != 2)
        return error_invalid(error, "a stop must be [position, colour], not %s", json_summary(json).text);

    if (!field_read_number(position_name, json->child, least_position, 1, &stop->position, error))
        return error_within_index(error, 0);
    if (!field_color.parse(&color_field, json->child->next, &stop->color, error))
        return error_within_index(error, 1);
    return true;
}

static bool parse_stops(const cJSON *json, Gradient *gradient, Error *error) {
    int count = cJSON_GetArraySize(json);
    if (count < 1 || count > GRADIENT_STOPS)
        return error_invalid(error, "a gradient must have 1 to %d stops, not %d", GRADIENT_STOPS, count);

    double least_position = 0;
    for (const cJSON *item = json->child; item; item = item->next) {
        GradientStop *stop = &gradient->stops[gradient->count];
        if (!parse_stop(item, least_position, stop, error))
            return error_within_index(error, (size_t)gradient->count);

        least_position = stop->position;
        gradient->count++;
    }
    return true;
}

static bool parse_preset(const cJSON *json, Gradient *gradient, Error *error) {
    if (!field_read_choice("gradient", presets, json, &gradient->preset, error))
        return error_invalid(error, "%s; or give a list of [position, colour] stops, or {\"asset\": NAME}",
                             error->detail);

    cJSON *stops = cJSON_Parse(preset_stops[gradient->preset]);
    if (!stops)
        return error_no_memory(error);

    bool parsed = parse_stops(stops, gradient, error);
    cJSON_Delete(stops);
    return parsed;
}

static bool parse_gradient(const Field *field, const cJSON *json, void *value, Error *error) {
    Gradient *gradient = value;
    *gradient = (Gradient){.preset = -1};

    if (!json)
        return true;
    if (cJSON_IsObject(json))
        return fields_parse(image_fields, json, NULL, gradient, error);
    if (cJSON_IsArray(json))
        return parse_stops(json, gradient, error);
    return parse_preset(json, gradient, error);
}

static cJSON *print_gradient(const Field *field, const void *value) {
    const Gradient *gradient = value;
    if (!gradient_given(gradient))
        return NULL;
    if (gradient->preset >= 0)
        return cJSON_CreateString(presets[gradient->preset]);
    if (*gradient->asset)
        return fields_print(image_fields, gradient);

    cJSON *stops = cJSON_CreateArray();
    for (int i = 0; i < gradient->count; i++) {
        cJSON *stop = cJSON_CreateArray();
        json_push(stop, cJSON_CreateNumber(gradient->stops[i].position));
        json_push(stop, field_color.print(field, &gradient->stops[i].color));
        json_push(stops, stop);
    }
    return stops;
}

static cJSON *gradient_schema(const Field *field) {
    static const char stop_schema[] = "{\"type\":\"array\",\"minItems\":2,\"maxItems\":2,\"prefixItems\":["
                                      "{\"type\":\"number\",\"minimum\":0,\"maximum\":1},"
                                      "{\"$ref\":\"#/$defs/color\"}]}";

    cJSON *schema = field_schema_any_of(field_schema_of_choices(presets), fields_schema(image_fields));
    field_schema_add_option(schema, field_schema_of_array(cJSON_Parse(stop_schema), 1, GRADIENT_STOPS));
    return schema;
}

const FieldKind field_gradient = {"gradient", parse_gradient, print_gradient, gradient_schema};

bool gradient_use(Object *object, const Gradient *gradient, const AssetSet *assets, Error *error) {
    if (asset_set_use(assets, gradient->asset, ASSET_IMAGE, &object->assets[1], error))
        return true;

    error_prefix_key(error, "asset");
    error_prefix_key(error, "gradient");
    return error_within(error, "material");
}

bool gradient_is_opaque(const Gradient *gradient, const Asset *image) {
    if (image && !image->image.opaque)
        return false;

    for (int i = 0; i < gradient->count; i++) {
        if (gradient->stops[i].color.a != 1)
            return false;
    }
    return true;
}

static int count_stops(const Gradient *gradient, const Asset *image) {
    if (!image)
        return gradient->count;
    return (int)fmax(image->image.width, image->image.height);
}

/* Each pixel along the image's middle is a stop, at its centre. */
static GradientStop stop_of_pixel(const Image *image, int index) {
    int count = image->width;
    int x = index;
    int y = image->height / 2;
    if (image->height > image->width) {
        count = image->height;
        x = image->width / 2;
        y = count - 1 - index;
    }

    const uint8_t *pixel = image->pixels + 4 * ((size_t)y * (size_t)image->width + (size_t)x);
    Color color = {pixel[0] / 255.0, pixel[1] / 255.0, pixel[2] / 255.0, pixel[3] / 255.0};
    return (GradientStop){.position = (index + 0.5) / count, .color = color};
}

/* A stop in the form that blends: linear and premultiplied. */
typedef struct {
    double position;
    float color[4];
} LinearStop;

static LinearStop linear_stop(const Gradient *gradient, const Asset *image, int index) {
    GradientStop stop = image ? stop_of_pixel(&image->image, index) : gradient->stops[index];

    float alpha = (float)stop.color.a;
    float red = srgb_to_linear((float)stop.color.r) * alpha;
    float green = srgb_to_linear((float)stop.color.g) * alpha;
    float blue = srgb_to_linear((float)stop.color.b) * alpha;
    return (LinearStop){stop.position, {red, green, blue, alpha}};
}

static void blend_stops(const LinearStop *low, const LinearStop *high, double position, float out[4]) {
    float share = 1;
    if (high->position > low->position)
        share = (float)clamp((position - low->position) / (high->position - low->position), 0, 1);

    for (int channel = 0; channel < 4; channel++)
        out[channel] = low->color[channel] + (high->color[channel] - low->color[channel]) * share;
}

void gradient_sample(const Gradient *gradient, const Asset *image, float (*colors)[4], int count) {
    assert(count >= 2);
    int stop_count = count_stops(gradient, image);

    int high_index = 0;
    LinearStop high = linear_stop(gradient, image, high_index);
    LinearStop low = high;

    for (int i = 0; i < count; i++) {
        double position = (double)i / (count - 1);
        while (position > high.position && high_index + 1 < stop_count) {
            high_index++;
            low = high;
            high = linear_stop(gradient, image, high_index);
        }

        blend_stops(&low, &high, position, colors[i]);
    }
}
