/* The `pattern` type: Voronoi and Worley noise, pixel by pixel. It is a function of time, with no motion of
 * its own. Its assets are the mesh and the gradient's image. */
#pragma once

#include "scene/fields/gradient.h"
#include "scene/fields/mesh.h"

enum { PATTERN_DISTANCE, PATTERN_NORMALIZED, PATTERN_EDGES, PATTERN_CELLS, PATTERN_CAUSTICS };

/* The table in pattern.c gives each field's meaning and unit. */
typedef struct {
    int mode; /* one of the above */
    double dimensions;
    double cell_size;
    double jitter;
    double radius;

    Triple scroll;
    int motion; /* a CellMotion; -1 until it is resolved, if it was left out */
    double speed;
    double desync;
    double travel;
    double period;

    double distortion;
    double focus;
    Color color;
    Color border_color;
    double border_width;
    Gradient gradient;
    double alpha;
} PatternMaterial;

typedef struct {
    Placement placement;
    MeshSpec mesh;
    PatternMaterial material;
} PatternConfig;

extern const ObjectType pattern_type;

/* How far it has scrolled at the view's moment, in cells. */
void pattern_scroll(const PatternMaterial *material, const View *view, double out[3]);
/* In pattern_tile.c. */
bool pattern_tile(const ViewItem *item, const View *view, HeightTile *tile, Error *error);
