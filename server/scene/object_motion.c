/* An object's pose: placing it, and gliding. Its placement is where it was told to be; its pose, where it is.
 */
#include <string.h>

#include "scene/object.h"
#include "scene/presets.h"

/* Summed ticks may fall short of a glide's duration by this share of one. */
#define TICK_ROUNDING 1e-6

const Field transform_fields[] = {
    VECTOR(Transform, position, NULL, WORLD_EDGE, "Where to go. Left out, it stays.", .unit = "m"),
    FIELD(Transform, rotation, Rotation, field_rotation, NULL, ROTATION_HELP, ROTATION_RANGE),
    FIELD(Transform, scale, Triple, field_scale, NULL, SCALE_HELP, SCALE_RANGE),
    NUMBER(Transform, duration, "0", 0, LONGEST_GLIDE,
           "Glide there at an even speed, turning the short way round. 0 jumps.", .unit = "s"),
    {0},
};

static const struct {
    const char *key;
    size_t offset; /* in a Pose */
    size_t count;  /* of numbers */
} parts[PART_COUNT] = {
    [PART_POSITION] = {"position", offsetof(Pose, position), 3},
    [PART_ROTATION] = {"rotation", offsetof(Pose, rotation), 4},
    [PART_SCALE] = {"scale", offsetof(Pose, scale), 3},
};

static double *part_of(Pose *pose, PosePart part) {
    return (double *)((char *)pose + parts[part].offset);
}

static void read_part(const Pose *pose, PosePart part, double *out) {
    memcpy(out, (const char *)pose + parts[part].offset, parts[part].count * sizeof *out);
}

static void copy_part(Pose *to, const Pose *from, PosePart part) {
    read_part(from, part, part_of(to, part));
}

static bool part_equal(const Pose *a, const Pose *b, PosePart part) {
    Pose mixed = *a;
    copy_part(&mixed, b, part);
    return pose_equal(&mixed, a);
}

static Pose pose_of(const Placement *placement) {
    Pose pose;
    memcpy(pose.position, placement->position, sizeof pose.position);
    rotation_to_quaternion(&placement->rotation, pose.rotation);
    memcpy(pose.scale, placement->scale, sizeof pose.scale);
    return pose;
}

void object_place(Object *object) {
    object->pose = pose_of(object->config);
    object->placed = object->pose;
}

/* Puts one part of `pose` where a glide that is under way has got to. */
static void blend_part(Pose *pose, const Glide *glide, PosePart part, Pose *target) {
    double share = glide->elapsed / glide->duration;
    const double *to = part_of(target, part);
    double *now = part_of(pose, part);
    if (part == PART_ROTATION)
        quaternion_slerp(glide->from, to, share, now);
    else
        point_blend(glide->from, to, share, now);
}

Pose object_steered_pose(const Object *object) {
    Pose target = pose_of(object->config);
    Pose pose = target;
    for (PosePart part = 0; part < PART_COUNT; part++) {
        if (object->glides[part].duration > 0)
            blend_part(&pose, &object->glides[part], part, &target);
    }
    return pose;
}

/* What glides start from. A floater's lift and tilt are no part of it, or they would count twice. */
static Pose own_pose(const Object *object) {
    return object_floats(object) ? object_steered_pose(object) : object->pose;
}

void object_inherit_pose(Object *object, const Object *old, const cJSON *patch) {
    Pose target = pose_of(object->config);
    Pose old_target = pose_of(old->config);
    Pose old_pose = object_floats(object) ? old->pose : own_pose(old);
    object->awake |= !pose_equal(&old_pose, &old->pose);

    for (PosePart part = 0; part < PART_COUNT; part++) {
        bool named = !patch || preset_is_named(patch) || json_get(patch, parts[part].key);
        if (named && !part_equal(&target, &old_target, part)) {
            object->awake = true;
            continue;
        }

        copy_part(&object->pose, &old_pose, part);
        copy_part(&object->placed, &old->placed, part);
        object->glides[part] = old->glides[part];
    }
}

/* Sends one part to where the placement now has it. */
static void start_move(Object *object, const Pose *from, PosePart part, double duration) {
    Glide *glide = &object->glides[part];
    *glide = (Glide){.duration = duration};
    object->awake = true;

    if (duration > 0) {
        read_part(from, part, glide->from);
    } else {
        Pose target = pose_of(object->config);
        copy_part(&object->pose, &target, part);
    }
}

void object_transform(Object *object, const Transform *transform) {
    Placement *placement = object->config;
    Pose from = own_pose(object);

    if (field_given(transform->position[0])) {
        memcpy(placement->position, transform->position, sizeof placement->position);
        start_move(object, &from, PART_POSITION, transform->duration);
    }

    if (field_given(transform->rotation.values[0])) {
        placement->rotation = transform->rotation;
        start_move(object, &from, PART_ROTATION, transform->duration);
    }

    if (field_given(transform->scale[0])) {
        memcpy(placement->scale, transform->scale, sizeof placement->scale);
        start_move(object, &from, PART_SCALE, transform->duration);
    }
}

bool object_is_gliding(const Object *object) {
    for (PosePart part = 0; part < PART_COUNT; part++) {
        if (object->glides[part].duration > 0)
            return true;
    }
    return false;
}

static void glide_part(Object *object, PosePart part, Pose *target, double dt) {
    Glide *glide = &object->glides[part];
    glide->elapsed += dt;

    if (glide->elapsed > glide->duration - dt * TICK_ROUNDING) {
        copy_part(&object->pose, target, part);
        *glide = (Glide){0};
        return;
    }

    blend_part(&object->pose, glide, part, target);
}

void object_glide(Object *object, double dt) {
    if (!object_is_gliding(object))
        return;

    Pose target = pose_of(object->config);
    for (PosePart part = 0; part < PART_COUNT; part++) {
        if (object->glides[part].duration > 0)
            glide_part(object, part, &target, dt);
    }
}
