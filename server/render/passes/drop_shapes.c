#include "render/passes/drop_shapes.h"

#include <string.h>

/* In pixels. */
#define LEAST_RADIUS 0.7f       /* a smaller drop is drawn this large, and fainter */
#define LEAST_MERGED_RADIUS 3.f /* nobody could see a smaller one run into another */
#define SOFT_EDGE 0.6f
#define FARTHEST 1e6 /* from the frame; beyond it floats are too coarse */

#define DEEPEST 0.999999f /* keeps a drop between the near and far planes */

/* A drop is drawn out by the way that it goes in this many times sqrt(radius / g), up to some of its radii.
 */
#define STRETCH_TIME 0.26
#define MOST_STRETCH 4.5
#define PINCH_SHARE 0.25f /* of a neck's time, in which it thins */
#define WEB 6.0f /* radii; young fingers that are this much further apart still have a sheet between them */
#define RAIN_STREAK 0.032 /* seconds */
#define RAIN_THINNESS 0.55f
#define RAIN_OPACITY 0.6f
#define RAIN_FADE_IN 0.1f /* seconds */

/* A drop as the frame sees it. */
typedef struct {
    float head[2], tail[2];
    float radius;
    float depth; /* of its near side, as the depth buffer has it: -1 to 1 */
} Seen;

typedef struct {
    DropShapes *shapes;
    const Projection *projection;
    const DropList *list;
} Batch;

/* Returns the pixels that a metre spans there, or 0 if the point cannot be in the frame. */
static double to_frame(const Projection *projection, const double point[3], float pixel[2]) {
    double clip[3];
    projection_of_point(projection, point, clip);
    if (clip[2] <= 0)
        return 0;

    double x = (clip[0] / clip[2] + 1) / 2 * projection->width;
    double y = (clip[1] / clip[2] + 1) / 2 * projection->height;
    if (fabs(x) > FARTHEST || fabs(y) > FARTHEST)
        return 0;

    pixel[0] = (float)x;
    pixel[1] = (float)y;
    return 1 / projection_pixel_size(projection, clip[2]);
}

static float depth_of(const Projection *projection, const Drop *drop) {
    Vector from_eye = vector_sub(vector_of(drop->position), vector_of(projection->eye));
    Vector point = vector_step(from_eye, vector_of(projection->forward), -drop->radius);

    const vec4 *columns = projection->matrix;
    double z = columns[0][2] * point.x + columns[1][2] * point.y + columns[2][2] * point.z + columns[3][2];
    double w = columns[0][3] * point.x + columns[1][3] * point.y + columns[2][3] * point.z + columns[3][3];
    return w > 0 ? (float)clamp(z / w, -DEEPEST, DEEPEST) : -DEEPEST;
}

/* Its tail is where it was `seconds` ago. False if it cannot be in the frame. */
static bool see(const Batch *batch, const Drop *drop, double seconds, Seen *seen) {
    *seen = (Seen){0};
    const Projection *projection = batch->projection;
    double pixels = to_frame(projection, drop->position, seen->head);
    if (pixels == 0)
        return false;
    seen->radius = (float)fmin(drop->radius * pixels, FARTHEST);
    seen->depth = batch->list->sheet ? 0 : depth_of(projection, drop); /* a water is drawn with no depth */

    memcpy(seen->tail, seen->head, sizeof seen->tail);
    if (seconds == 0)
        return true;

    double before[3];
    vector_put(before, vector_step(vector_of(drop->position), vector_load(drop->velocity), -seconds));
    return to_frame(projection, before, seen->tail) > 0;
}

static double stretch_seconds(const Batch *batch, const Drop *drop) {
    double gravity = fmax(batch->list->gravity, LEAST_SPLASH_GRAVITY);
    double seconds = fmin(STRETCH_TIME * sqrt(drop->radius / gravity), drop->age);
    double speed = vector_length(vector_load(drop->velocity));
    return speed * seconds > MOST_STRETCH * drop->radius ? MOST_STRETCH * drop->radius / speed : seconds;
}

static void add_blob(Batch *batch, Blob blob) {
    buffer_append(&batch->shapes->blobs, &blob, sizeof blob);
}

/* How a single drop is shaded. Each is from 0 to 1. */
typedef struct {
    float opacity, foam;
} Look;

/* The triangle has its base just ahead of the head, and its tip behind the tail. For a tip at distance A from
 * a disc of radius R, the sides touch the disc when the sine of half their angle is R / A. */
static void add_single(Buffer *out, const Seen *seen, Look look) {
    float radius = fmaxf(seen->radius, LEAST_RADIUS);
    look.opacity *= seen->radius / radius;

    float ahead[2] = {seen->head[0] - seen->tail[0], seen->head[1] - seen->tail[1] + 1e-3f};
    float length = sqrtf(ahead[0] * ahead[0] + ahead[1] * ahead[1]) + 1e-9f;
    ahead[0] /= length;
    ahead[1] /= length;

    float room = radius + SOFT_EDGE;
    float tip = 2 * (length + room);
    float half_base = (tip + room) * room / sqrtf(tip * tip - room * room);
    const float corners[3][2] = {{room, half_base}, {room, -half_base}, {-tip, 0}};

    DropVertex *vertices = buffer_extend(out, 3 * sizeof *vertices);
    for (int i = 0; vertices && i < 3; i++) {
        float along = corners[i][0], across = corners[i][1];
        vertices[i] = (DropVertex){
            .corner = {seen->head[0] + along * ahead[0] - across * ahead[1],
                       seen->head[1] + along * ahead[1] + across * ahead[0], along, across},
            .shape = {radius, length, ahead[0], ahead[1]},
            .look = {look.opacity, look.foam, seen->depth},
        };
    }
}

static Blob disc(const Seen *seen, uint32_t strand) {
    return (Blob){.from = {seen->head[0], seen->head[1]},
                  .to = {seen->head[0], seen->head[1]},
                  .from_radius = seen->radius,
                  .to_radius = seen->radius,
                  .blend = {(float)BLOB_BLEND, (float)BLOB_BLEND},
                  .depth = {seen->depth, seen->depth},
                  .strand = strand};
}

/* From 0 when it sets off, to 1 when it parts from the drop before it. */
static float share_of_bond(const Drop *drop) {
    return drop_is_joined(drop) ? fmaxf(drop->age, 0) / drop->bond : 1;
}

static float blend_of(const Batch *batch, const Drop *drop) {
    if (batch->list->paint.style != DROPS_FROTHY)
        return (float)BLOB_BLEND;

    float spent = share_of_bond(drop);
    return (float)BLOB_BLEND + WEB * (1 - spent * spent);
}

/* The neck between a drop and the one before it. At the last it thins in the middle, and they stand out as
 * beads. */
static void add_neck(Batch *batch, const Drop *drop, const bool goes_on[2], uint32_t strand) {
    Seen from, to;
    if (!see(batch, drop - 1, 0, &from) || !see(batch, drop, 0, &to))
        return;

    Blob neck = {.from = {from.head[0], from.head[1]},
                 .to = {to.head[0], to.head[1]},
                 .from_radius = from.radius,
                 .to_radius = to.radius,
                 .pinch = fmaxf(share_of_bond(drop) - (1 - PINCH_SHARE), 0) / PINCH_SHARE,
                 .blend = {blend_of(batch, drop - 1), blend_of(batch, drop)},
                 .depth = {from.depth, to.depth},
                 .goes_on = {goes_on[0], goes_on[1]},
                 .strand = strand};
    add_blob(batch, neck);

    if (neck.pinch > 0) {
        add_blob(batch, disc(&from, strand));
        add_blob(batch, disc(&to, strand));
    }
}

static void add_free_drop(Batch *batch, const Drop *drop, uint32_t strand) {
    Seen seen;
    if (!see(batch, drop, stretch_seconds(batch, drop), &seen))
        return;

    if (seen.radius < LEAST_MERGED_RADIUS) {
        add_single(&batch->shapes->liquid, &seen, (Look){.opacity = 1});
        return;
    }

    Blob teardrop = disc(&seen, strand);
    memcpy(teardrop.to, seen.tail, sizeof teardrop.to);
    teardrop.to_radius *= (float)DROP_TAIL;
    add_blob(batch, teardrop);
}

/* Whether there is a neck between drop `i` and the one before it, which has set off. */
static bool has_neck(const DropList *list, uint32_t i) {
    return i > 0 && i < list->count && drop_is_joined(&list->drops[i]) &&
           !drop_is_waiting(&list->drops[i - 1]);
}

static void add_spray(Batch *batch) {
    const DropList *list = batch->list;
    uint32_t strand = 0;

    for (uint32_t i = 0; i < list->count; i++) {
        const Drop *drop = &list->drops[i];
        if (drop->kind != DROP_SPRAY)
            continue;

        if (has_neck(list, i)) {
            add_neck(batch, drop, (bool[]){has_neck(list, i - 1), has_neck(list, i + 1)}, strand);
            continue;
        }
        strand++;
        if (!drop_is_waiting(drop) && !has_neck(list, i + 1))
            add_free_drop(batch, drop, strand);
    }
}

static void add_rain(Batch *batch, const Drop *drop) {
    Seen seen;
    if (!see(batch, drop, RAIN_STREAK, &seen))
        return;

    seen.radius *= RAIN_THINNESS;
    add_single(&batch->shapes->liquid, &seen,
               (Look){.opacity = RAIN_OPACITY * fminf(drop->age / RAIN_FADE_IN, 1), .foam = 0.8f});
}

static void add_bubble(Batch *batch, const Drop *bubble) {
    /* One that is in an open cavity cannot be told from the air around it. */
    const Sheet *sheet = batch->list->sheet;
    double depth = bubble->radius;
    if (sheet)
        depth = sheet->layout.level + sheet_lift(sheet, bubble->position[0]) - bubble->position[1];

    Seen seen;
    if (depth > 0 && see(batch, bubble, 0, &seen))
        add_single(&batch->shapes->bubbles, &seen, (Look){.opacity = (float)fmin(depth / bubble->radius, 1)});
}

static void add_foam(Batch *batch, const Drop *foam) {
    Seen seen;
    if (!see(batch, foam, 0, &seen))
        return;

    seen.radius *= drop_fullness(foam);
    add_single(&batch->shapes->liquid, &seen, (Look){.opacity = 1, .foam = 1});
}

static void add_others(Batch *batch) {
    const DropList *list = batch->list;
    for (const Drop *drop = list->drops; drop < list->drops + list->count; drop++) {
        if (drop_is_waiting(drop))
            continue;

        if (drop->kind == DROP_RAIN)
            add_rain(batch, drop);
        else if (drop->kind == DROP_BUBBLE)
            add_bubble(batch, drop);
        else if (drop->kind == DROP_FOAM)
            add_foam(batch, drop);
    }
}

void drop_shapes_add_the_rest(DropShapes *shapes, const Projection *projection, const DropList *list) {
    Batch batch = {shapes, projection, list};
    add_spray(&batch);
    add_others(&batch);
}

void drop_shapes_add_cavities(DropShapes *shapes, const Projection *projection, const DropList *list) {
    const float room_to_merge = 0.9f; /* running together makes each a little larger */
    Batch batch = {shapes, projection, list};

    for (uint32_t i = 0; i < list->count; i++) {
        const Drop *cavity = &list->drops[i];
        if (cavity->kind != DROP_CAVITY || drop_is_waiting(cavity))
            continue;

        Seen seen;
        if (!see(&batch, cavity, 0, &seen))
            continue;
        seen.radius *= drop_fullness(cavity) * room_to_merge;
        add_blob(&batch, disc(&seen, i));
    }
}

void drop_shapes_free(DropShapes *shapes) {
    buffer_free(&shapes->blobs);
    buffer_free(&shapes->liquid);
    buffer_free(&shapes->bubbles);
}
