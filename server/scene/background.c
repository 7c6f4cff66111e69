#include "scene/background.h"

#include "scene/fields/keyed.h"

static const Field background_fields[] = {
    COLOR(Background, top, "\"#1668d8\"", "The colour at the top of the frame."),
    COLOR(Background, bottom, "\"#a8ecff\"", "The colour at the bottom."),
    ASSET(Background, image, "An image that covers the frame, centred and cropped to fit, over the colours."),
    {0},
};

/* Whether it has a top, a bottom or an image, rather than being one colour. */
static bool has_fields(const cJSON *json) {
    return cJSON_IsObject(json) && !keyed_has_any(json, "rgba");
}

static bool parse_background(const Field *field, const cJSON *json, void *value, Error *error) {
    Background *background = value;
    if (has_fields(json))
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

/* One colour and a set of fields replace each other whole. */
static cJSON *background_merge_base(const Field *field, const cJSON *shown, const cJSON *patch) {
    if (!has_fields(patch))
        return field_color.merge_base(field, shown, patch);

    cJSON *base = has_fields(shown) ? cJSON_Duplicate(shown, true) : cJSON_CreateObject();
    fields_prepare_patch(background_fields, base, base, patch);
    return base;
}

const FieldKind field_background = {"background", parse_background, print_background, background_schema,
                                    background_merge_base};
