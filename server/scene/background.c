#include "scene/background.h"

static const Field background_fields[] = {
    COLOR(Background, top, "\"#1668d8\"", "The colour at the top of the frame."),
    COLOR(Background, bottom, "\"#a8ecff\"", "The colour at the bottom."),
    ASSET(Background, image, "An image that covers the frame, centred and cropped to fit, over the colours."),
    {0},
};

static bool parse_background(const Field *field, const cJSON *json, void *value, Error *error) {
    Background *background = value;
    if (cJSON_IsObject(json))
        return fields_parse(background_fields, json, NULL, background, error);

    Color color;
    if (!field_color.parse(field, json, &color, error))
        return false;

    *background = (Background){.top = color, .bottom = color};
    return true;
}

static cJSON *print_background(const Field *field, const void *value) {
    const Background *background = value;

    bool is_one_color = color_equal(&background->top, &background->bottom) && !*background->image;
    if (is_one_color)
        return field_color.print(field, &background->top);
    return fields_print(background_fields, background);
}

static cJSON *background_schema(const Field *field) {
    return field_schema_any_of(field_color.schema(field), fields_schema(background_fields));
}

const FieldKind field_background = {"background", parse_background, print_background, background_schema};
