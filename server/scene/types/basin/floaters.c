/* What floats on a basin: it rides the waves, and presses a dent that makes a wake as it moves.
 *
 * A floater's pose follows from where it is steered and from the surface, so it has no motion of its own to
 * save. Its dent depends on the steering alone, so nothing feeds back, and nothing can grow. */
#include <string.h>

#include "base/deadline.h"
#include "scene/scene.h"
#include "scene/types/basin/basin.h"

#define DENT_DEPTH 0.15     /* of its radius */
#define DEEPEST_DENT 0.5    /* of the basin's depth */
#define NARROWEST_HULL 0.25 /* of its length; an upright sprite has no breadth at all */
#define WIDEST_HULL 0.5     /* of the basin's shorter side */

/* Where a floater meets the water. */
typedef struct {
    Pose steered;
    double place[2]; /* from the basin's corner */
    double radius;
    double wetness; /* 1 inside the walls, falling to 0 a radius beyond them */
} Footprint;

static bool floats_on(const Object *object, const Object *basin) {
    return object_floats(object) && strcmp(((const Placement *)object->config)->floats_on, basin->name) == 0;
}

/* The mean of its two longest half axes as seen from above, which turning about y leaves alone. */
static double hull_radius(const Box *bounds, const Pose *pose) {
    double linear[3][3];
    pose_linear(pose, linear);

    double longest = 0, second = 0;
    for (int axis = 0; axis < 3; axis++) {
        double reach = (bounds->high[axis] - bounds->low[axis]) / 2 * hypot(linear[0][axis], linear[2][axis]);
        second = fmax(second, fmin(reach, longest));
        longest = fmax(longest, reach);
    }
    return sqrt(longest * fmax(second, NARROWEST_HULL * longest));
}

static Footprint footprint_of(const Object *floater, const Object *basin) {
    const ModeGrid *grid = &((const BasinState *)basin->state)->waves.grid;
    Footprint footprint = {.steered = object_steered_pose(floater)};
    Box bounds = floater->type->bounds(floater);
    Box box = box_posed(&bounds, &footprint.steered);

    double radius =
        fmin(hull_radius(&bounds, &footprint.steered), WIDEST_HULL * fmin(grid->width, grid->length));
    footprint.radius = fmax(radius, bump_least_radius(grid));

    double x = (box.low[0] + box.high[0]) / 2;
    double z = (box.low[2] + box.high[2]) / 2;
    double outside = basin_locate(basin, x, z, footprint.place);
    footprint.wetness = fmax(0, 1 - outside / footprint.radius);
    return footprint;
}

/* Returns how many there are. Also counts the basin's floaters. */
static uint32_t find_dents(Object *basin, const Scene *scene, Bump dents[MOST_DENTS]) {
    BasinState *state = basin->state;
    state->floater_count = 0;

    uint32_t count = 0;
    for (size_t i = 0; i < scene->object_count; i++) {
        if (!floats_on(scene->objects[i], basin))
            continue;

        state->floater_count++;
        Footprint footprint = footprint_of(scene->objects[i], basin);
        if (count == MOST_DENTS || footprint.wetness == 0)
            continue;

        double depth = footprint.wetness * fmin(DENT_DEPTH * footprint.radius, DEEPEST_DENT * state->depth);
        dents[count] = (Bump){footprint.place[0], footprint.place[1], footprint.radius, -depth};
        count++;
    }
    return count;
}

static bool bump_equal(const Bump *a, const Bump *b) {
    return a->x == b->x && a->z == b->z && a->radius == b->radius && a->size == b->size;
}

/* The surface is waves plus dents, and cannot jump. So the waves gain each dent that goes, and lose each that
 * comes. */
void basin_move_dents(Object *basin, const Scene *scene) {
    BasinState *state = basin->state;
    Modes *waves = &state->waves;
    Bump dents[MOST_DENTS];
    uint32_t count = find_dents(basin, scene, dents);

    for (uint32_t i = 0; i < count || i < state->dent_count; i++) {
        bool was = i < state->dent_count, is = i < count;
        if (was && is && bump_equal(&state->dents[i], &dents[i]))
            continue;

        if (was)
            bump_add(waves->height, &waves->grid, BUMP_BELL, &state->dents[i]);
        if (is) {
            Bump filling = dents[i];
            filling.size = -filling.size;
            bump_add(waves->height, &waves->grid, BUMP_BELL, &filling);
            state->dents[i] = dents[i];
        }
        basin->awake = true;
    }
    state->dent_count = count;
}

/* Turns the pose as the upright turns to a surface's normal n. That turn's quaternion is (up x n, 1 + up .
 * n), made unit. */
static void tilt(Pose *pose, double slope_x, double slope_z) {
    Vector normal = vector_unit((Vector){-slope_x, 1, -slope_z});
    double length = sqrt(2 * (1 + normal.y));
    Vector axis = {normal.z / length, 0, -normal.x / length};
    double scalar = (1 + normal.y) / length;

    Vector own_axis = vector_of(pose->rotation);
    double own_scalar = pose->rotation[3];
    Vector mixed = vector_step(vector_scale(own_axis, scalar), axis, own_scalar);
    vector_put(pose->rotation, vector_add(mixed, vector_cross(axis, own_axis)));
    pose->rotation[3] = scalar * own_scalar - vector_dot(axis, own_axis);
}

/* Waves much shorter than its hull cancel under it. */
static void carry(Object *floater, const Object *basin, const float *modes) {
    const ModeGrid *grid = &((const BasinState *)basin->state)->waves.grid;
    Footprint footprint = footprint_of(floater, basin);
    double wetness = footprint.wetness;

    Lie lie = {0};
    if (wetness > 0)
        lie = bump_measure(modes, grid, footprint.place[0], footprint.place[1], footprint.radius);

    Pose pose = footprint.steered;
    double y = pose.position[1] + basin->pose.position[1] + wetness * lie.height;
    pose.position[1] = clamp(y, -WORLD_EDGE, WORLD_EDGE);
    if (lie.slope_x != 0 || lie.slope_z != 0)
        tilt(&pose, wetness * lie.slope_x, wetness * lie.slope_z);

    floater->awake |= !pose_equal(&pose, &floater->pose);
    floater->pose = pose;
    floater->afloat = wetness > 0;
}

/* A dent is the water that a hull has pushed aside, so nothing rides on one. */
void basin_carry_floaters(Object *basin, Scene *scene, bool only_awake) {
    BasinState *state = basin->state;
    bool is_summed = false;

    for (size_t i = 0; i < scene->object_count; i++) {
        Object *object = scene->objects[i];
        if (!floats_on(object, basin) || (only_awake && !object->awake))
            continue;

        Error stop;
        if (!deadline_check(&stop))
            return;

        if (!is_summed)
            basin_sum_waves(basin, scene, state->surface);
        is_summed = true;
        carry(object, basin, state->surface);
    }
}

static bool has_basin(const Object *floater, const Scene *scene) {
    const Object *basin = scene_find(scene, ((const Placement *)floater->config)->floats_on);
    return basin && basin->type == &basin_type;
}

static void strand(Object *floater) {
    Pose steered = object_steered_pose(floater);
    floater->awake |= !pose_equal(&steered, &floater->pose);
    floater->pose = steered;
    floater->afloat = false;
}

/* In a new scene everything has always been where it is, so nothing sloshes, and no dent sends out a ring. */
static void begin_at_rest(Object *basin, Scene *scene) {
    BasinState *state = basin->state;
    state->dent_count = find_dents(basin, scene, state->dents);

    for (size_t i = 0; i < scene->object_count; i++) {
        Object *object = scene->objects[i];
        if (!floats_on(object, basin))
            continue;

        object->awake = false;
        if (object->type->reset)
            object->type->reset(object);
    }
}

static void arrange_basin(Object *basin, Scene *scene, bool is_new) {
    BasinState *state = basin->state;
    basin_carry_floaters(basin, scene, false);
    if (is_new)
        begin_at_rest(basin, scene);

    /* Dents move only on ticks, so that the waves do not depend on how commands are grouped. */
    Bump dents[MOST_DENTS];
    uint32_t count = find_dents(basin, scene, dents);
    bool is_pressed = count == state->dent_count;
    for (uint32_t i = 0; i < count && is_pressed; i++)
        is_pressed = bump_equal(&dents[i], &state->dents[i]);

    basin->awake |= !is_pressed || basin_rocks_floaters(basin);
}

/* It follows commands that are already applied, so it must run to its end. */
void basin_arrange(Scene *scene, bool is_new) {
    Deadline *deadline = deadline_adopt(NULL);

    for (size_t i = 0; i < scene->object_count; i++) {
        Object *object = scene->objects[i];
        if (object->type == &basin_type)
            arrange_basin(object, scene, is_new);
        else if (object_floats(object) && !has_basin(object, scene))
            strand(object);
    }

    deadline_adopt(deadline);
}
