/* From the world to the frame. Matrices are relative to the eye, which is subtracted in double precision, and
 * put the frame's top row first, so that reading it back needs no flip. Knows nothing of GL. */
#pragma once

#include <cglm/types.h>

#include "render/pixel_box.h"
#include "scene/view.h"

typedef struct {
    mat4 matrix; /* from world axes about the eye to clip space */
    double eye[3];
    double right[3], up[3], forward[3]; /* unit vectors */
    double half_width, half_height;     /* of what is seen, in metres; in perspective, at a distance of 1 */
    double near, far;
    bool perspective;
    int width, height; /* in pixels */
} Projection;

void projection_init(Projection *projection, const View *view, int width, int height);

/* `to_eye` takes an object's own space to world axes about the eye; `to_clip` goes on to clip space. */
void projection_of_pose(const Projection *projection, const Pose *pose, mat4 to_eye, mat4 to_clip);
/* The least and greatest distance along the line of sight. */
void projection_depths(const Projection *projection, const ViewItem *item, double depths[2]);
/* Clip x, y and w of a world point. */
void projection_of_point(const Projection *projection, const double point[3], double out[3]);
/* The same for a corner of the item's bounds, numbered as by box_corner. */
void projection_of_corner(const Projection *projection, const ViewItem *item, int corner, double out[3]);
/* The metres that one pixel covers at that depth. */
double projection_pixel_size(const Projection *projection, double depth);

/* A box that holds nothing, for projection_include_point to grow. */
PixelBox projection_empty_box(const Projection *projection);
/* Grows `box` to hold a point, with a margin, within the frame. */
void projection_include_point(const Projection *projection, const double point[3], PixelBox *box);
/* The same for an item. */
void projection_include(const Projection *projection, const ViewItem *item, PixelBox *box);

/* Where the frame's four corners meet the plane through `point`. False if any misses it. */
bool projection_footprint(const Projection *projection, const double point[3], const double normal[3],
                          double corners[4][3]);

/* A corner of its bounds, in the world. */
void item_corner(const ViewItem *item, int corner, double out[3]);

/* Column `axis` of a row-major matrix: where it takes that axis. */