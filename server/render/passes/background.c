/* A colour or a gradient, under a picture that covers the frame. */
#include "media/image/srgb.h"
#include "render/passes/sprite.h"

static void clear_to(Drawing *drawing, const Color *color) {
    if (!drawing_claim(drawing))
        return;

    float alpha = (float)color->a;
    glClearColor(srgb_to_linear((float)color->r) * alpha, srgb_to_linear((float)color->g) * alpha,
                 srgb_to_linear((float)color->b) * alpha, alpha);
    glClear(GL_COLOR_BUFFER_BIT);
}

static bool draw_colors(Drawing *drawing) {
    const Background *background = &drawing->view->background;
    if (color_equal(&background->top, &background->bottom)) {
        clear_to(drawing, &background->top);
        return true;
    }

    if (!program_use(drawing->programs, "screen", "GRADIENT", drawing->error))
        return false;
    uniform_color(drawing->programs, "top", &background->top);
    uniform_color(drawing->programs, "bottom", &background->bottom);

    glDisable(GL_BLEND);
    drawing_quad(drawing);
    glEnable(GL_BLEND);
    return true;
}

/* The picture keeps its shape, and runs off two sides of the frame. */
static bool draw_picture(Drawing *drawing, const Asset *picture) {
    double frame_aspect = (double)drawing->projection.width / drawing->projection.height;
    double wider = (double)picture->image.width / picture->image.height / frame_aspect;
    return sprite_draw_on_screen(drawing, picture, fmax(wider, 1), fmax(1 / wider, 1));
}

static bool has_opaque_picture(const View *view) {
    return view->background_image && view->background_image->image.opaque;
}

bool background_draw(Drawing *drawing) {
    if (has_opaque_picture(drawing->view))
        clear_to(drawing, &(Color){0, 0, 0, 1});
    else if (!draw_colors(drawing))
        return false;

    const Asset *picture = drawing->view->background_image;
    if (!picture)
        return true;
    return draw_picture(drawing, picture);
}

bool background_is_opaque(const View *view) {
    bool opaque_colors = view->background.top.a == 1 && view->background.bottom.a == 1;
    return opaque_colors || has_opaque_picture(view);
}
