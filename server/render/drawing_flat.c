/* What the passes that draw flat items share. */
#include "render/pass.h"

/* The room that a smoothed edge needs. */
#define EDGE_PIXELS 1.5
/* An axis that points nearly at the eye counts as showing this share of its length. */
#define LEAST_SEEN 0.1
/* A flat item lies down if its normal has this much y. */
#define LYING_SINE 0.75

/* One unit along an axis spans `seen` metres across the line of sight, and a pixel spans at most `pixel`. */
void drawing_edge_margin(const Drawing *drawing, const ViewItem *item, double margin[3]) {
    const Projection *projection = &drawing->projection;
    double depths[2];
    projection_depths(projection, item, depths);
    double pixel = projection_pixel_size(projection, depths[1]);

    double linear[3][3];
    pose_linear(&item->pose, linear);
    for (int axis = 0; axis < 3; axis++) {
        Vector along = matrix_column(linear, axis);
        double seen = hypot(vector_dot(along, vector_of(projection->right)),
                            vector_dot(along, vector_of(projection->up)));
        double least = fmax(LEAST_SEEN * fabs(item->pose.scale[axis]), 1e-9);
        margin[axis] = EDGE_PIXELS * pixel / fmax(seen, least);
    }
}

bool item_is_upright(const ViewItem *item) {
    const double *turn = item->pose.rotation;
    bool turned_about_z = turn[0] == 0 && turn[1] == 0;
    return turned_about_z && item->bounds.low[2] == item->bounds.high[2];
}

bool item_lies_down(const ViewItem *item) {
    bool faces_z = item->bounds.low[2] == item->bounds.high[2];
    if (!faces_z && item->bounds.low[1] != item->bounds.high[1])
        return false;

    double turn[3][3];
    quaternion_to_matrix(item->pose.rotation, turn);
    return fabs(matrix_column(turn, faces_z ? 2 : 1).y) > LYING_SINE;
}

bool drawing_reaches_solids(const Drawing *drawing, const ViewItem *item) {
    return drawing->has_depth && !item_is_upright(item);
}

const char *drawing_cut_variant(const Drawing *drawing) {
    return drawing->treatment.is_cut ? " CUT" : "";
}

/* A point p of the item is at `linear` p + position, so the plane n . x + d is (n `linear`) . p + n .
 * position + d. */
static void set_cut(const Drawing *drawing, const ViewItem *item) {
    double linear[3][3];
    pose_linear(&item->pose, linear);
    Vector normal = vector_of(drawing->treatment.cut);
    double at_origin = vector_dot(normal, vector_of(item->pose.position)) + drawing->treatment.cut[3];

    uniform_set(drawing->programs, "cut_plane", vector_dot(normal, matrix_column(linear, 0)),
                vector_dot(normal, matrix_column(linear, 1)), vector_dot(normal, matrix_column(linear, 2)),
                at_origin);
}

void drawing_flat_quad(Drawing *drawing, const ViewItem *item, bool opaque) {
    if (drawing->treatment.is_cut)
        set_cut(drawing, item);
    if (opaque && drawing_reaches_solids(drawing, item)) {
        glDepthMask(GL_TRUE);
        glPolygonOffset(1, 4); /* pushed back a little, so that a pattern laid on it shows */
        glEnable(GL_POLYGON_OFFSET_FILL);
    }

    drawing_quad(drawing);

    glDepthMask(GL_FALSE);
    glDisable(GL_POLYGON_OFFSET_FILL);
}
