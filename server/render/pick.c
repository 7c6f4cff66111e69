#include "render/pick.h"

#include <stdlib.h>
#include <string.h>

#include "render/pass.h"

/* Some 20 ms, with the scene locked. */
#define MOST_TRIANGLES 1e6
/* A projection is for whole pixels, and this many give any aspect closely. The widest still fits an int. */
#define NOMINAL_HEIGHT 144000.0
/* Depths are rounded to this many parts of a metre, so that one plane has one depth. */
#define DEPTH_STEPS 1e6
/* What floats counts as nearer by this share of its diagonal, since it is drawn clear of the waves. */
#define FLOATER_LIFT 0.35

static Sightline sight_through(const Scene *scene, const Spot *spot) {
    View empty = {.camera = camera_resolve(&scene->config.camera, &scene->framing)};
    Projection projection;
    projection_init(&projection, &empty, (int)lround(spot->aspect * NOMINAL_HEIGHT), (int)NOMINAL_HEIGHT);

    Vector right = vector_of(projection.right);
    Vector aside = vector_scale(right, (2 * spot->u - 1) * projection.half_width);
    aside = vector_step(aside, vector_of(projection.up), (1 - 2 * spot->v) * projection.half_height);

    Sightline sight = {.start = vector_of(projection.eye),
                       .direction = vector_of(projection.forward),
                       .right = right,
                       .triangles_left = MOST_TRIANGLES};
    if (projection.perspective) {
        sight.direction = vector_add(sight.direction, aside);
        sight.opening = 2 * projection.half_height;
    } else {
        sight.start = vector_add(sight.start, aside);
        sight.frame_height = 2 * projection.half_height;
        sight.nearest = -INFINITY;
    }
    return sight;
}

static Hit hit_on(Object *object, double distance) {
    Hit hit = {.object = object, .distance = distance, .stage = STAGE_SCENE};
    hit.pass = pass_of(&(ViewItem){.type = object->type});
    if (object->type->lies_over_scene)
        hit.stage = STAGE_WATER;
    if (((const Placement *)object->config)->foreground)
        hit.stage = STAGE_FOREGROUND;

    if (object->afloat) {
        Box box = object_world_bounds(object, &object->pose);
        distance -= FLOATER_LIFT * vector_length(vector_sub(vector_of(box.high), vector_of(box.low)));
    }
    hit.depth = round(distance * DEPTH_STEPS);
    return hit;
}

/* The reverse of the order in which they are drawn. */
static int compare_hits(const void *left, const void *right) {
    const Hit *a = left, *b = right;
    if (a->stage != b->stage)
        return a->stage > b->stage ? -1 : 1;
    if (a->depth != b->depth)
        return a->depth < b->depth ? -1 : 1;
    if (a->pass != b->pass)
        return a->pass > b->pass ? -1 : 1;
    return strcmp(b->object->name, a->object->name);
}

bool pick_find(Pick *pick, Scene *scene, const Spot *spot, Error *error) {
    *pick = (Pick){.sight = sight_through(scene, spot), .hits = calloc(scene->object_count + 1, sizeof(Hit))};
    if (!pick->hits)
        return error_no_memory(error);

    for (size_t i = 0; i < scene->object_count; i++) {
        if (!scene_check_deadline_at(i, error))
            return false;

        Object *object = scene->objects[i];
        if (!((const Placement *)object->config)->visible || !object->type->meet)
            continue;

        double distance = 0;
        if (object->type->meet(object, scene, &pick->sight, &distance)) {
            pick->hits[pick->count] = hit_on(object, distance);
            pick->count++;
        }
    }

    qsort(pick->hits, pick->count, sizeof(Hit), compare_hits);
    return true;
}
