#include "scene/camera.h"

#include <string.h>

#define WIDE (16.0 / 9)
#define LEAST_HEIGHT 1e-4

static const char *const projections[] = {"orthographic", "perspective", NULL};

const Field camera_fields[] = {
    CHOICE(Camera, projection, NULL, projections,
           "Left out, it is perspective if fov is given, else orthographic."),
    VECTOR(Camera, position, NULL, WORLD_EDGE,
           "Where the camera is. Left out, it stands back from the target.", .unit = "m"),
    VECTOR(Camera, target, NULL, WORLD_EDGE, "What it looks at. Left out, it looks along -Z, at the objects.",
           .unit = "m"),
    NUMBER(Camera, height, NULL, LEAST_HEIGHT, 4 * WORLD_EDGE,
           "Orthographic: the whole visible height. Left out, the objects fit.", .unit = "m"),
    NUMBER(Camera, fov, NULL, 1, 170, "Perspective: the vertical field of view. Left out, 40.",
           .unit = "degrees"),
    NUMBER(Camera, min_aspect, NULL, 0, 100,
           "A frame narrower than this width-to-height ratio zooms out, so that the sides stay in view. Left "
           "out, "
           "0, or what the objects need when the camera frames them and there is no water."),
    NUMBER(Camera, max_aspect, "0", 0, 100,
           "A frame wider than this ratio zooms in, so that nothing beyond the sides shows. 0 is no limit."),
    {0},
};

bool camera_check(const Camera *camera, Error *error) {
    double gap[3];
    for (int i = 0; i < 3; i++)
        gap[i] = camera->target[i] - camera->position[i];
    if (triple_dot(gap, gap) < 1e-14) /* false when either is left out */
        return error_invalid_at(error, "target",
                                "the camera's target must differ from its position; give position a z");
    return true;
}

typedef struct {
    double centre[3], back[3]; /* `back` points from the centre to the camera */
    double width, height, depth;
} Fit;

static Fit fit(const Framing *framing) {
    if (box_is_empty(&framing->box))
        return (Fit){.back = {0, 0, 1}, .height = 5.625};
    const Box *box = &framing->box;
    Fit fit = {.back = {0, 0, 1}};
    double size[3];
    for (int i = 0; i < 3; i++) {
        fit.centre[i] = (box->low[i] + box->high[i]) / 2;
        size[i] = box->high[i] - box->low[i];
    }
    if (framing->has_water) {
        /* Water fills the frame from side to side and down to the bottom, with room above for what it
         * mirrors. */
        fit.height = size[1] * 1.03 <= size[0] / WIDE ? size[0] / WIDE : size[1] * 1.25;
        fit.centre[1] = box->low[1] + fit.height / 2;
    } else {
        if (size[1] < 0.3 * size[2]) /* something lying flat would be seen edge-on */
            memcpy(fit.back, (double[]){0, 0.6, 0.8}, sizeof fit.back);
        fit.width = size[0] * 1.25;
        fit.height = fmax(fit.width / WIDE, (size[1] * fit.back[2] + size[2] * fit.back[1]) * 1.25);
    }
    fit.height = clamp(fit.height, LEAST_HEIGHT, 4 * WORLD_EDGE);
    fit.depth = size[2] * fit.back[2] + size[1] * fit.back[1];
    return fit;
}

Camera camera_resolve(const Camera *camera, const Framing *framing) {
    Camera out = *camera;
    Fit shown = fit(framing);
    if (out.projection < 0)
        out.projection = field_given(out.fov) ? PROJECTION_PERSPECTIVE : PROJECTION_ORTHOGRAPHIC;
    bool perspective = out.projection == PROJECTION_PERSPECTIVE;
    bool fitted = !field_given(out.height) && !(perspective && field_given(out.position[0]));
    if (!field_given(out.min_aspect))
        out.min_aspect = fitted ? fmin(shown.width / shown.height, WIDE) : 0;
    if (!field_given(out.height))
        out.height = shown.height;
    if (!field_given(out.fov))
        out.fov = 40;
    double distance =
        shown.depth / 2 + (perspective ? out.height / 2 / tan(out.fov * RADIANS_PER_DEGREE / 2) : 10);
    for (int i = 0; i < 3; i++) {
        if (!field_given(camera->target[0]))
            out.target[i] =
                field_given(camera->position[0]) ? camera->position[i] - (i == 2 ? 10 : 0) : shown.centre[i];
        out.target[i] = clamp(out.target[i], -WORLD_EDGE, WORLD_EDGE);
        if (!field_given(camera->position[0]))
            out.position[i] = clamp(out.target[i] + shown.back[i] * distance, -WORLD_EDGE, WORLD_EDGE);
    }
    /* At the world's very edge the two may have been clamped together. */
    Error ignored;
    if (!camera_check(&out, &ignored))
        out.target[2] += out.target[2] > 0 ? -1 : 1;
    return out;
}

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
    *background = (Background){0};
    if (!field_color.parse(field, json, &background->top, error))
        return false;
    background->bottom = background->top;
    return true;
}

static cJSON *print_background(const Field *field, const void *value) {
    const Background *background = value;
    bool plain = color_equal(&background->top, &background->bottom) && !*background->image;
    return plain ? field_color.print(field, &background->top) : fields_print(background_fields, value);
}

static cJSON *background_schema(const Field *field) {
    return field_schema_any_of(field_color.schema(field), fields_schema(background_fields));
}

const FieldKind field_background = {"background", parse_background, print_background, background_schema};
