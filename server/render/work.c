/* What a frame will cost, from what the passes say of their items. */
#include "base/limits.h"
#include "render/pass.h"
#include "render/renderer.h"

#define TRIANGLE_WORK 600

static double item_work(const Projection *projection, const ViewItem *item) {
    const Pass *pass = passes[pass_of(item)];
    PixelBox box = projection_empty_box(projection);
    projection_include(projection, item, &box);

    double work = pass->pixel_work * pixel_box_area(box);
    work += pass->frame_work * projection->width * projection->height;
    if (pass->triangles)
        work += TRIANGLE_WORK * pass->triangles(item);
    return work;
}

bool renderer_check_work(const View *view, int width, int height, Error *error) {
    Projection projection;
    projection_init(&projection, view, width, height);

    double work = 0;
    for (size_t i = 0; i < view->item_count; i++)
        work += item_work(&projection, &view->items[i]);

    if (!limit_check(LIMIT_WORK, work, ERROR_INVALID, error))
        return error_invalid(error, "this frame is too much to draw: %s", error->detail);
    return true;
}
