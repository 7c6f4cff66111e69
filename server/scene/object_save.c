/* An object's motion as bytes. Loading brings what is out of range within it, and refuses nothing. */
#include <string.h>

#include "scene/object.h"

/* Motion may carry an object past the world's edge before it is removed. */
#define FARTHEST (2 * WORLD_EDGE)
#define QUATERNION_BOUND 2
#define UNIT_TOLERANCE 1e-6

void pose_save(const Pose *pose, Buffer *out) {
    buffer_f64s(out, pose->position, 3);
    buffer_f64s(out, pose->rotation, 4);
    buffer_f64s(out, pose->scale, 3);
}

/* What is no unit quaternion becomes no rotation. */
static void repair_rotation(double quaternion[4]) {
    static const double no_rotation[4] = {0, 0, 0, 1};

    if (fabs(quaternion_length_squared(quaternion) - 1) > UNIT_TOLERANCE)
        memcpy(quaternion, no_rotation, sizeof no_rotation);
}

void pose_load(Pose *pose, Reader *reader) {
    reader_f64s(reader, pose->position, 3, FARTHEST);
    reader_f64s(reader, pose->rotation, 4, QUATERNION_BOUND);
    reader_f64s(reader, pose->scale, 3, FARTHEST);

    repair_rotation(pose->rotation);
}

static void save_glide(const Glide *glide, Buffer *out) {
    buffer_f64s(out, glide->from, COUNT_OF(glide->from));
    buffer_f64s(out, &glide->elapsed, 1);
    buffer_f64s(out, &glide->duration, 1);
}

static void load_glide(Glide *glide, PosePart part, Reader *reader) {
    reader_f64s(reader, glide->from, COUNT_OF(glide->from), FARTHEST);
    reader_f64s(reader, &glide->elapsed, 1, LONGEST_GLIDE);
    reader_f64s(reader, &glide->duration, 1, LONGEST_GLIDE);

    glide->duration = fmax(glide->duration, 0);
    glide->elapsed = clamp(glide->elapsed, 0, glide->duration);
    if (part == PART_ROTATION && glide->duration > 0)
        repair_rotation(glide->from);
}

void object_save(const Object *object, Buffer *out) {
    buffer_u32(out, object->awake);
    pose_save(&object->pose, out);
    for (PosePart part = 0; part < PART_COUNT; part++)
        save_glide(&object->glides[part], out);
    if (object_floats(object))
        buffer_u32(out, object->afloat);

    if (object->type->save)
        object->type->save(object, out);
}

void object_load(Object *object, Reader *reader, uint32_t version) {
    object->awake = reader_u32(reader);
    pose_load(&object->pose, reader);
    for (PosePart part = 0; part < PART_COUNT; part++)
        load_glide(&object->glides[part], part, reader);
    if (object_floats(object))
        object->afloat = reader_u32(reader);

    if (object->type->load)
        object->type->load(object, reader, version);
}
