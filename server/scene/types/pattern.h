/* The `pattern` type: Voronoi and Worley noise, pixel by pixel. It is a function of time, with no motion of
 * its own. Its assets are the mesh and the gradient's image. */
#pragma once

#include "scene/fields/gradient.h"
#include "scene/fields/mesh.h"

enum { PATTERN_DISTANCE, PATTERN_NORMALIZED, PATTERN_EDGES, PATTERN_CELLS, PATTERN_CAUSTICS };

typedef struct {
    int mode;
    double dimensions, cell_size, jitter, radius;
    Triple scroll;
    int motion; /* a CellMotion */
    double speed, desync, travel, period, distortion, focus;
    Color color, border_color;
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
