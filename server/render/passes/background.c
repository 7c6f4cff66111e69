#include "media/image/srgb.h"
#include "render/pass.h"

static bool draw_colors(Drawing *drawing) {
    const Color *top = &drawing->view->background.top, *bottom = &drawing->view->background.bottom;
    float alpha = (float)top->a;
    if (color_equal(top, bottom)) {
        glClearColor(srgb_to_linear((float)top->r) * alpha, srgb_to_linear((float)top->g) * alpha,
                     srgb_to_linear((float)top->b) * alpha, alpha);
        glClear(GL_COLOR_BUFFER_BIT);
        return true;
    }
    if (!program_use(drawing->programs, "screen", "GRADIENT", drawing->error))
        return false;
    uniform_color(drawing->programs, "top", top);
    uniform_color(drawing->programs, "bottom", bottom);
    glDisable(GL_BLEND);
    drawing_quad();
    glEnable(GL_BLEND);
    return true;
}

bool background_draw(Drawing *drawing) {
    const Asset *asset = drawing->view->background_image;
    if (!(asset && asset->image.opaque) && !draw_colors(drawing))
        return false;
    if (!asset)
        return true;
    double frame_aspect = (double)drawing->projection.width / drawing->projection.height;
    double wider = (double)asset->image.width / asset->image.height / frame_aspect;
    if (asset->image.opaque) {
        glClearColor(0, 0, 0, 1);
        glClear(GL_COLOR_BUFFER_BIT);
    }
    return sprite_draw_on_screen(drawing, asset, fmax(wider, 1), fmax(1 / wider, 1));
}
