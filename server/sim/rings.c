#include "sim/rings.h"

#include <string.h>

#include "base/deadline.h"
#include "base/numbers.h"
#include "sim/pose.h"

/* The first and last rings lie this share of the height inside the ends, where even a point has some width.
 */
#define END_INSET 0.002
#define POINT_ANGLE (2 * M_PI / RING_POINTS)
#define LEAST_LENGTH 1e-30
#define ANGLE_SLACK 1e-6 /* in points: one that passes through a vertex counts for both its edges */

enum { TRIANGLES_BETWEEN_CHECKS = 4096 };

/* Where a triangle passes through the plane of a ring. */
typedef struct {
    double ends[2][2];
} Cut;

typedef struct {
    Rings *rings;
    double lows[RING_COUNT][2], highs[RING_COUNT][2]; /* the rectangle around each ring */
} Survey;

typedef void CutVisitor(Survey *survey, int ring, const Cut *cut);

/* x and y are across, in shares of the sides. z counts rings. */
static Vector to_rings(const Rings *rings, Vector point) {
    double share = (vector_dot(point, rings->up) - rings->low) / fmax(rings->high - rings->low, LEAST_LENGTH);
    return (Vector){vector_dot(point, rings->across[0]) / rings->stretch[0],
                    vector_dot(point, rings->across[1]) / rings->stretch[1],
                    (share - END_INSET) / (1 - 2 * END_INSET) * (RING_COUNT - 1)};
}

static bool find_cut(const Vector corners[3], int ring, Cut *cut) {
    int count = 0;
    for (int i = 0; i < 3; i++) {
        Vector from = corners[i], to = corners[(i + 1) % 3];
        if ((from.z < ring) == (to.z < ring))
            continue;

        Vector end = vector_step(from, vector_sub(to, from), (ring - from.z) / (to.z - from.z));
        cut->ends[count][0] = end.x;
        cut->ends[count][1] = end.y;
        count++;
    }
    return count == 2;
}

static bool visit_cuts(Survey *survey, const Mesh *mesh, CutVisitor *visit, Error *error) {
    for (size_t i = 0; i < (size_t)mesh->triangle_count + mesh->cap_count; i++) {
        if ((i + 1) % TRIANGLES_BETWEEN_CHECKS == 0 && !deadline_check(error))
            return false;

        Vector corners[3];
        for (size_t k = 0; k < 3; k++)
            corners[k] =
                to_rings(survey->rings, vector_load(mesh->vertices[mesh->indices[3 * i + k]].position));

        double lowest = fmin(fmin(corners[0].z, corners[1].z), corners[2].z);
        double highest = fmax(fmax(corners[0].z, corners[1].z), corners[2].z);
        for (int ring = (int)clamp(ceil(lowest), 0, RING_COUNT); ring < RING_COUNT && ring <= highest;
             ring++) {
            Cut cut;
            if (find_cut(corners, ring, &cut))
                visit(survey, ring, &cut);
        }
    }
    return true;
}

static void widen_rectangle(Survey *survey, int ring, const Cut *cut) {
    for (int axis = 0; axis < 2; axis++) {
        double first = cut->ends[0][axis], second = cut->ends[1][axis];
        survey->lows[ring][axis] = fmin(survey->lows[ring][axis], fmin(first, second));
        survey->highs[ring][axis] = fmax(survey->highs[ring][axis], fmax(first, second));
    }
}

static int wrap_point(int point) {
    return (point % RING_POINTS + RING_POINTS) % RING_POINTS;
}

/* A ray along d meets the line through a and b at the distance (a x b) / (d x (b - a)). */
static void widen_radii(Survey *survey, int ring, const Cut *cut) {
    const float *middle = survey->rings->middles[ring];
    double a[2] = {cut->ends[0][0] - middle[0], cut->ends[0][1] - middle[1]};
    double b[2] = {cut->ends[1][0] - middle[0], cut->ends[1][1] - middle[1]};
    double swept = a[0] * b[1] - a[1] * b[0];
    double farthest = fmax(hypot(a[0], a[1]), hypot(b[0], b[1]));

    double start = atan2(a[1], a[0]) / POINT_ANGLE;
    double end = start + atan2(swept, a[0] * b[0] + a[1] * b[1]) / POINT_ANGLE;
    int last = (int)floor(fmax(start, end) + ANGLE_SLACK);

    for (int point = (int)ceil(fmin(start, end) - ANGLE_SLACK); point <= last; point++) {
        double slant = cos(point * POINT_ANGLE) * (b[1] - a[1]) - sin(point * POINT_ANGLE) * (b[0] - a[0]);
        double distance = slant == 0 ? farthest : clamp(swept / slant, 0, farthest);
        float *radius = &survey->rings->radii[ring][wrap_point(point)];
        *radius = fmaxf(*radius, (float)distance);
    }
}

static void set_axes(Rings *rings, const Mesh *mesh, Vector up) {
    Vector low = vector_load(mesh->low), high = vector_load(mesh->high);
    rings->up = up;
    rings->low = fmin(vector_dot(low, up), vector_dot(high, up));
    rings->high = fmax(vector_dot(low, up), vector_dot(high, up));

    rings->across[0] = (Vector){fabs(up.y), fabs(up.z), fabs(up.x)};
    rings->across[1] = vector_cross(up, rings->across[0]);
    for (int i = 0; i < 2; i++)
        rings->stretch[i] = fmax(fabs(vector_dot(vector_sub(high, low), rings->across[i])), LEAST_LENGTH);
}

bool rings_make(Rings *rings, const Mesh *mesh, Vector up, Error *error) {
    memset(rings, 0, sizeof *rings);
    set_axes(rings, mesh, up);

    Survey survey = {.rings = rings};
    for (int ring = 0; ring < RING_COUNT; ring++) {
        survey.lows[ring][0] = survey.lows[ring][1] = BOX_FARTHEST;
        survey.highs[ring][0] = survey.highs[ring][1] = -BOX_FARTHEST;
    }
    if (!visit_cuts(&survey, mesh, widen_rectangle, error))
        return false;

    for (int ring = 0; ring < RING_COUNT; ring++) {
        for (int axis = 0; axis < 2; axis++)
            rings->middles[ring][axis] = (float)((survey.lows[ring][axis] + survey.highs[ring][axis]) / 2);
    }
    return visit_cuts(&survey, mesh, widen_radii, error);
}

static Vector from_across(const Rings *rings, double x, double y) {
    return vector_step(vector_scale(rings->across[0], x), rings->across[1], y);
}

/* The wall is where f = r - R(angle, height) is 0, with r and the angle taken from the middle m(height). The
 * gradient of f is outward - (dR/dangle / R) sideways across, and -(dR/dheight + outward . dm/dheight) up.
 * Near the wall, f over the length of that is the distance from it. */
RingPlace rings_locate(const Rings *rings, Vector point) {
    Vector at = to_rings(rings, point);
    int ring = (int)clamp(at.z, 0, RING_COUNT - 2);
    double above = clamp(at.z - ring, 0, 1);

    const float *lower = rings->middles[ring], *upper = rings->middles[ring + 1];
    double x = at.x - mix(lower[0], upper[0], above), y = at.y - mix(lower[1], upper[1], above);
    double angle = atan2(y, x);
    double out[2] = {cos(angle), sin(angle)};

    int first = (int)floor(angle / POINT_ANGLE);
    double past = angle / POINT_ANGLE - first;
    const float *below = rings->radii[ring], *over = rings->radii[ring + 1];
    int i = wrap_point(first), j = wrap_point(first + 1);
    double radius = mix(mix(below[i], below[j], past), mix(over[i], over[j], past), above);

    double by_angle =
        mix(below[j] - below[i], over[j] - over[i], above) / POINT_ANGLE / fmax(radius, LEAST_LENGTH);
    double by_ring = mix(over[i] - below[i], over[j] - below[j], past) + out[0] * (upper[0] - lower[0]) +
                     out[1] * (upper[1] - lower[1]);
    double rings_a_unit = (RING_COUNT - 1) / fmax(rings->high - rings->low, LEAST_LENGTH);

    Vector gradient = from_across(rings, (out[0] + by_angle * out[1]) / rings->stretch[0],
                                  (out[1] - by_angle * out[0]) / rings->stretch[1]);
    gradient = vector_step(gradient, rings->up, -by_ring * rings_a_unit);
    double steepness = vector_normalize(&gradient);

    return (RingPlace){
        .height = vector_dot(point, rings->up),
        .outside = (hypot(x, y) - radius) / steepness,
        .radius = radius / steepness,
        .normal = gradient,
        .outward = vector_unit(from_across(rings, out[0] * rings->stretch[0], out[1] * rings->stretch[1])),
    };
}

static Vector ring_point(const Rings *rings, int ring, int point, const double direction[2]) {
    double share = ring == RING_COUNT - 1 ? 1 : END_INSET + (1 - 2 * END_INSET) * ring / (RING_COUNT - 1);
    double radius = rings->radii[ring][point];
    double x = (rings->middles[ring][0] + radius * direction[0]) * rings->stretch[0];
    double y = (rings->middles[ring][1] + radius * direction[1]) * rings->stretch[1];
    return vector_step(from_across(rings, x, y), rings->up, mix(rings->low, rings->high, share));
}

void rings_rim(const Rings *rings, Vector rim[RING_POINTS]) {
    for (int i = 0; i < RING_POINTS; i++)
        rim[i] = ring_point(rings, RING_COUNT - 1, i, (double[]){cos(i * POINT_ANGLE), sin(i * POINT_ANGLE)});
}

double rings_sill(const Rings *rings, Vector gradient) {
    double lowest[RING_COUNT];
    for (int ring = 0; ring < RING_COUNT; ring++)
        lowest[ring] = INFINITY;

    for (int i = 0; i < RING_POINTS; i++) {
        double direction[2] = {cos(i * POINT_ANGLE), sin(i * POINT_ANGLE)};
        for (int ring = 0; ring < RING_COUNT; ring++)
            lowest[ring] = fmin(lowest[ring], vector_dot(ring_point(rings, ring, i, direction), gradient));
    }

    /* From the rim inward, until the deepest ring. */
    double highest = -INFINITY, deepest = INFINITY, sill = 0;
    for (int ring = RING_COUNT - 1; ring >= 0; ring--) {
        highest = fmax(highest, lowest[ring]);
        if (lowest[ring] < deepest) {
            deepest = lowest[ring];
            sill = highest;
        }
    }
    return sill;
}
