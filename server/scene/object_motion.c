/* An object's pose: placing it, gliding, and saving it. */
#include <string.h>

#include "scene/object.h"

const Field transform_fields[] = {
    VECTOR(Transform, position, NULL, WORLD_EDGE, "Where to go. Left out, it stays.", .unit = "m"),
    FIELD(Transform, rotation, Rotation, field_rotation, NULL, ROTATION_HELP, ROTATION_RANGE),
    FIELD(Transform, scale, Triple, field_scale, NULL, SCALE_HELP, SCALE_RANGE),
    NUMBER(Transform, duration, "0", 0, 1e6,
           "Glide there at an even speed, turning the short way round. 0 jumps.", .unit = "s"),
    {0},
};

static double *part_of(Pose *pose, PosePart part) {
    return part == PART_POSITION ? pose->position : part == PART_ROTATION ? pose->rotation : pose->scale;
}

static void copy_part(double *to, const double *from, PosePart part) {
    memcpy(to, from, (part == PART_ROTATION ? 4 : 3) * sizeof *to);
}

static Pose pose_of(const Placement *placement) {
    Pose pose;
    copy_part(pose.position, placement->position, PART_POSITION);
    rotation_to_quaternion(&placement->rotation, pose.rotation);
    copy_part(pose.scale, placement->scale, PART_SCALE);
    return pose;
}

static void set_placement(Placement *placement, PosePart part, const double *position,
                          const Rotation *rotation, const double *scale) {
    if (part == PART_POSITION)
        copy_part(placement->position, position, part);
    else if (part == PART_ROTATION)
        placement->rotation = *rotation;
    else
        copy_part(placement->scale, scale, part);
}

void object_place(Object *object) {
    object->pose = object->placed = pose_of(object->config);
}

void object_inherit_pose(Object *object, const Object *old, const cJSON *patch) {
    static const char *const keys[] = {"position", "rotation", "scale"};
    const Placement *before = old->config;
    Pose old_target = pose_of(before), old_pose = old->pose, old_placed = old->placed;
    for (PosePart part = 0; part < PART_COUNT; part++) {
        Pose target = old_target;
        copy_part(part_of(&target, part), part_of(&object->pose, part), part);
        bool named = !patch || json_get(patch, keys[part]);
        if (named && !pose_equal(&target, &old_target)) {
            object->awake = true;
            continue;
        }
        /* An earlier command of the same batch may have moved the old one since the patch was read. */
        if (!named)
            set_placement(object->config, part, before->position, &before->rotation, before->scale);
        copy_part(part_of(&object->pose, part), part_of(&old_pose, part), part);
        copy_part(part_of(&object->placed, part), part_of(&old_placed, part), part);
        object->glides[part] = old->glides[part];
    }
}

void object_transform(Object *object, const Transform *transform) {
    const double firsts[] = {transform->position[0], transform->rotation.values[0], transform->scale[0]};
    for (PosePart part = 0; part < PART_COUNT; part++) {
        if (!field_given(firsts[part]))
            continue;
        set_placement(object->config, part, transform->position, &transform->rotation, transform->scale);
        Glide *glide = &object->glides[part];
        *glide = (Glide){.duration = transform->duration};
        Pose target = pose_of(object->config);
        if (glide->duration > 0)
            copy_part(glide->from, part_of(&object->pose, part), part);
        else
            copy_part(part_of(&object->pose, part), part_of(&target, part), part);
        object->awake = true;
    }
}

bool object_is_gliding(const Object *object) {
    const Glide *glides = object->glides;
    return glides[PART_POSITION].duration > 0 || glides[PART_ROTATION].duration > 0 ||
           glides[PART_SCALE].duration > 0;
}

void object_glide(Object *object, double dt) {
    if (!object_is_gliding(object))
        return;
    Pose target = pose_of(object->config);
    for (PosePart part = 0; part < PART_COUNT; part++) {
        Glide *glide = &object->glides[part];
        if (glide->duration == 0)
            continue;
        glide->elapsed += dt;
        double share = glide->elapsed / glide->duration;
        double *now = part_of(&object->pose, part), *to = part_of(&target, part);
        if (glide->elapsed > glide->duration - dt * 1e-6) { /* summed ticks may fall a hair short */
            copy_part(now, to, part);
            *glide = (Glide){0};
        } else if (part == PART_ROTATION) {
            quaternion_slerp(glide->from, to, share, now);
        } else {
            for (int i = 0; i < 3; i++)
                now[i] = glide->from[i] + (to[i] - glide->from[i]) * share;
        }
    }
}

void pose_save(const Pose *pose, Buffer *out) {
    buffer_f64s(out, pose->position, 3);
    buffer_f64s(out, pose->rotation, 4);
    buffer_f64s(out, pose->scale, 3);
}

static void make_unit(double q[4]) {
    if (fabs(triple_dot(q, q) + q[3] * q[3] - 1) > 1e-6)
        memcpy(q, (double[]){0, 0, 0, 1}, 4 * sizeof *q);
}

void pose_load(Pose *pose, Reader *reader) {
    reader_f64s(reader, pose->position, 3, 2 * WORLD_EDGE);
    reader_f64s(reader, pose->rotation, 4, 2);
    make_unit(pose->rotation);
    reader_f64s(reader, pose->scale, 3, 2 * WORLD_EDGE);
}

void object_save(const Object *object, Buffer *out) {
    buffer_u32(out, object->awake);
    pose_save(&object->pose, out);
    for (PosePart part = 0; part < PART_COUNT; part++) {
        buffer_f64s(out, object->glides[part].from, 4);
        buffer_f64s(out, &object->glides[part].elapsed, 1);
        buffer_f64s(out, &object->glides[part].duration, 1);
    }
    if (object->type->save)
        object->type->save(object, out);
}

void object_load(Object *object, Reader *reader, uint32_t version) {
    object->awake = reader_u32(reader);
    pose_load(&object->pose, reader);
    for (PosePart part = 0; part < PART_COUNT; part++) {
        Glide *glide = &object->glides[part];
        reader_f64s(reader, glide->from, 4, 2 * WORLD_EDGE);
        reader_f64s(reader, &glide->elapsed, 1, 1e6);
        reader_f64s(reader, &glide->duration, 1, 1e6);
        glide->duration = fmax(glide->duration, 0);
        glide->elapsed = clamp(glide->elapsed, 0, glide->duration);
        if (part == PART_ROTATION && glide->duration > 0)
            make_unit(glide->from);
    }
    if (object->type->load)
        object->type->load(object, reader, version);
}
