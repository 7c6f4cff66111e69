/* What a frame will cost, from what the passes say of their items. */
#include "base/limits.h"
#include "render/pass.h"
#include "render/renderer.h"

#define FRAME_PIXEL_WORK 5 /* for the background, and for reading back */

/* An item's box shows three faces at most, and those that it hides cover the same pixels again. So it covers
 * half of the six faces' areas on the screen, and a face's area is half the cross product of its diagonals.
 * INFINITY if it reaches behind the eye. */
static double outline_area(const Projection *projection, const ViewItem *item) {
    Vector pixels[8];
    for (int corner = 0; corner < 8; corner++) {
        double clip[3];
        projection_of_corner(projection, item, corner, clip);
        if (clip[2] <= 0)
            return INFINITY;
        pixels[corner] =
            (Vector){clip[0] / clip[2] * projection->width / 2, clip[1] / clip[2] * projection->height / 2};
    }

    double area = 0;
    for (int axis = 0; axis < 3; axis++) {
        int along = 1 << (axis + 1) % 3, across = 1 << (axis + 2) % 3; /* bits of a corner's number */
        for (int side = 0; side < 2; side++) {
            const Vector *face = pixels + (side << axis);
            Vector rising = vector_sub(face[along + across], face[0]);
            Vector falling = vector_sub(face[along], face[across]);
            area += fabs(vector_cross(rising, falling).z) / 4;
        }
    }
    return area;
}

static double covered_pixels(const Projection *projection, const ViewItem *item) {
    PixelBox box = projection_empty_box(projection);
    projection_include(projection, item, &box);
    if (pixel_box_is_empty(box))
        return 0;

    double edges = 2.0 * (box.right - box.left + box.bottom - box.top);
    return fmin(pixel_box_area(box), outline_area(projection, item) + edges);
}

double renderer_work(const View *view, int width, int height, int samples) {
    Projection projection;
    projection_init(&projection, view, width, height);

    double frame_pixels = (double)width * height;
    double work = FRAME_PIXEL_WORK * frame_pixels;
    double smoothed_pixels = 0;
    for (size_t i = 0; i < view->item_count; i++) {
        const ViewItem *item = &view->items[i];
        Cost cost = passes[pass_of(item)]->cost(&projection, view, item);
        double covered = covered_pixels(&projection, item);
        if (samples > 1 && cost.triangles > 0) {
            cost.pixel += SAMPLES_WORK;
            smoothed_pixels += covered;
        }

        work += cost.setup + cost.vertex_work + TRIANGLE_WORK * cost.triangles;
        work += cost.pixel * (1 + cost.repeats) * covered + cost.frame_pixel * frame_pixels;
    }
    return work + SAMPLES_WORK * fmin(smoothed_pixels, frame_pixels);
}

bool renderer_check_work(double work, Error *error) {
    if (!limit_check(LIMIT_WORK, work, ERROR_INVALID, error))
        return error_invalid(error, "this frame is too much to draw: %s", error->detail);
    return true;
}
