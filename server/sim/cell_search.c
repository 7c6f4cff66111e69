/* Cells are visited in shells about the place's own: shell n is those that are n cells away along some axis,
 * and no further along any. A search ends at the first shell that is too far off to matter. */
#include "sim/cell_search.h"

#include <stdlib.h>

#include "base/vector.h"
#include "sim/noise.h"

/* As far as the shader looks, when points stray furthest. */
enum { SHELLS = 9, MOST_POINTS_A_SIDE = 2 * SHELLS - 1 };

#define SAME_POINT 1e-5

typedef struct {
    Vector position; /* from the low corner of the place's cell */
    uint32_t cell[3];
} Point;

struct CellSearch {
    CellRepeat field;
    double spill;

    double cell[3];         /* whose neighbours are listed */
    int shells;             /* listed so far */
    int starts[SHELLS + 1]; /* of each shell's points */
    Point points[MOST_POINTS_A_SIDE * MOST_POINTS_A_SIDE * MOST_POINTS_A_SIDE];
};

CellSearch *cell_search_create(const CellRepeat *field) {
    CellSearch *search = calloc(1, sizeof *search);
    if (!search)
        return NULL;

    search->field = *field;
    search->spill = cell_spill(&field->points);
    return search;
}

static Point point_at(const CellSearch *search, const int offset[3]) {
    const CellRepeat *field = &search->field;
    Point point;
    for (int axis = 0; axis < 3; axis++) {
        double whole = search->cell[axis] + offset[axis];
        if (axis < 2)
            whole -= field->repeat[axis] * floor((whole + 0.5) / field->repeat[axis] + 0.5);
        point.cell[axis] = cell_index(whole, field->period);
    }

    float within[3];
    cell_point(&field->points, point.cell, within);
    point.position = vector_add(vector_load(within), (Vector){offset[0], offset[1], offset[2]});
    if (field->dimensions == 2)
        point.position.z = 0;
    return point;
}

static void list_shell(CellSearch *search) {
    int shell = search->shells;
    int deep = search->field.dimensions == 3 ? shell : 0;
    int count = search->starts[shell];

    for (int z = -deep; z <= deep; z++) {
        for (int y = -shell; y <= shell; y++) {
            for (int x = -shell; x <= shell; x++) {
                if (abs(x) < shell && abs(y) < shell && abs(z) < shell)
                    continue;
                search->points[count] = point_at(search, (int[]){x, y, z});
                count++;
            }
        }
    }

    search->shells++;
    search->starts[search->shells] = count;
}

/* Lists the shell, unless none of its points can be within `reach` of a place that is `inset` inside its
 * cell. */
static bool open_shell(CellSearch *search, int shell, double inset, double reach) {
    if (shell == SHELLS || (shell > 0 && shell - 1 + inset - search->spill >= reach))
        return false;

    if (shell == search->shells)
        list_shell(search);
    return true;
}

/* The border between two points passes through their middle, square to the line that joins them. It lies at
 * least halfway from the nearest point's distance to the other's. */
static double find_border(CellSearch *search, Vector within, double inset, Vector nearest) {
    Vector to_nearest = vector_sub(nearest, within);
    double first = vector_length(to_nearest);
    double border = INFINITY;

    for (int shell = 0; open_shell(search, shell, inset, first + 2 * border); shell++) {
        for (int i = search->starts[shell]; i < search->starts[shell + 1]; i++) {
            Vector across = vector_sub(search->points[i].position, nearest);
            double length = vector_length(across);
            if (length > SAME_POINT)
                border = fmin(border, vector_dot(to_nearest, across) / length + length / 2);
        }
    }
    return border;
}

/* Gives the place within its cell, and returns how far that is from the cell's sides. */
static double enter_cell(CellSearch *search, const double place[3], double within[3]) {
    double inset = 1;
    for (int axis = 0; axis < search->field.dimensions; axis++) {
        double whole = floor(place[axis]);
        if (whole != search->cell[axis])
            search->shells = 0;

        search->cell[axis] = whole;
        within[axis] = place[axis] - whole;
        inset = fmin(inset, fmin(within[axis], 1 - within[axis]));
    }
    return inset;
}

CellFinds cell_search(CellSearch *search, const double place[3], CellQuestion question) {
    double within[3] = {0};
    double inset = enter_cell(search, place, within);

    double first = INFINITY, second = INFINITY; /* squared */
    const double *wanted = question == FIND_SECOND ? &second : &first;
    const Point *nearest = search->points;
    for (int shell = 0; open_shell(search, shell, inset, sqrt(*wanted)); shell++) {
        for (int i = search->starts[shell]; i < search->starts[shell + 1]; i++) {
            Vector gap = vector_sub(search->points[i].position, vector_of(within));
            double squared = vector_dot(gap, gap);
            if (squared < first) {
                second = first;
                first = squared;
                nearest = &search->points[i];
            } else if (squared < second) {
                second = squared;
            }
        }
    }

    const uint32_t *cell = nearest->cell;
    uint32_t identity = noise_hash(search->field.points.seed, cell[0], cell[1], cell[2], 0);
    CellFinds finds = {
        .first = sqrt(first), .second = sqrt(second), .pick = noise_unit(noise_mix(identity + 1))};
    if (question == FIND_BORDER)
        finds.border = find_border(search, vector_of(within), inset, nearest->position);
    return finds;
}
