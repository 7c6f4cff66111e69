/* Liquid that leaves an open container. */
#include <string.h>

#include "scene/types/container/state.h"
#include "sim/weir.h"

/* A weir's flow dwindles faster than what is left, so it never ends. The flow is therefore at least this
 * times sqrt(g / size) times the root of the share that is left to go, which ends in a few seconds. */
#define LEAST_FLOW 0.025
/* A share this small is the rounding of a mesh's floats, and stays. */
#define LEAST_SPILL 1e-7

/* A stream breaks up after this many times sqrt(radius / g). */
#define BREAKUP_TIME 12.0
/* It is out of sight when it has fallen this many times the vessel's size. */
#define LONGEST_FALL 16.0

/* Liquid leaves by the lip while the mouth faces up by at least this cosine, and by the middle of the flow
 * once it faces level or down. */
#define LIP_COSINE 0.65
#define OFF_RIM 0.4 /* in radii of the stream */
#define OFF_LIP 0.05
#define CLEAR_OF_RIM 1.02  /* in radii of the mouth */
#define BRIMMING_SPEED 0.3 /* the share of its speed with which liquid creeps over a level rim */
#define MOST_THROW 2.0     /* of the vessel's own speed, in sqrt(g size): a jump throws nothing far */

/* Glides start and stop at once, which would put an elbow in a stream that took all of the lip's speed. */
#define THROWN_SHARE 0.2

/* Over a wide rim the liquid is a flat sheet. The round stream that stands for it is no thicker than that,
 * unless it would lose more than half its radius. */
#define LEAST_THINNING 0.5

#define LEAST_LENGTH 1e-12 /* m, and m/s */
#define MOST_LENGTH 1e6

/* The rim, in world axes about the vessel's position. */
typedef struct {
    Vector points[RING_POINTS];
    double heads[RING_POINTS]; /* how far the liquid's plane is above each */
    double deepest;            /* the greatest of those */
    Vector facing;             /* out of the mouth, at unit length */
} Rim;

static Rim find_rim(const Object *container, const Placing *placing, const LiquidPlane *plane) {
    const Rings *rings = state_of(container)->inside;
    Rim rim = {.deepest = -INFINITY, .facing = placing_normal(placing, rings->up)};
    rings_rim(rings, rim.points);

    for (int i = 0; i < RING_POINTS; i++) {
        rim.points[i] = placing_turn(placing, rim.points[i]);
        rim.heads[i] = -plane_height(plane, rim.points[i]);
        rim.deepest = fmax(rim.deepest, rim.heads[i]);
    }
    if (rim.deepest <= 0)
        return rim;

    /* Only what passes a neck reaches the rim. */
    const double(*linear)[3] = placing->linear;
    Vector gradient = vector_step(vector_of(linear[1]), vector_of(linear[0]), plane->slope[0]);
    gradient = vector_step(gradient, vector_of(linear[2]), plane->slope[1]);
    double held_back = fmax(rim.deepest - (plane->level - rings_sill(rings, gradient)), 0);

    for (int i = 0; i < RING_POINTS; i++)
        rim.heads[i] -= held_back;
    rim.deepest -= held_back;
    return rim;
}

/* What it holds after this tick. It never goes under the lowest way out. */
static double share_after(const Object *container, const Scene *scene, const Placing *placing,
                          const LiquidPlane *plane, const Rim *rim, const Weir *weir) {
    const ContainerState *state = state_of(container);
    double share = fmin(state->contents.share, 1);
    if (rim->deepest <= 0)
        return share;

    double kept = fill_share_under(state->solver, placing->linear, plane->slope, plane->level - rim->deepest);
    if (kept < LEAST_SPILL)
        kept = 0;
    if (share - kept < LEAST_SPILL && kept > 0)
        return share;

    double least = LEAST_FLOW * sqrt((share - kept) * scene->config.gravity / container_size(container));
    double rate = fmax(weir->flow / container_capacity(container), least);
    return fmax(share - rate * scene_dt(scene), kept);
}

/* Where the rim lies in that direction from its middle. */
static Vector lip_towards(const Rim *rim, Vector middle, Vector direction) {
    Vector lip = middle;
    double best = -INFINITY;

    for (int i = 0; i < RING_POINTS; i++) {
        Vector offset = vector_sub(rim->points[i], middle);
        double agreement = vector_dot(vector_unit(offset), direction);
        if (agreement > best) {
            best = agreement;
            lip = vector_step(middle, direction, CLEAR_OF_RIM * vector_length(offset));
        }
    }
    return lip;
}

/* From the mouth's middle towards the flow. A level rim overflows at its front right, where that can be seen.
 */
static Vector way_out(const Rim *rim, const Weir *weir) {
    const Vector front_right = {0.8, 0, 0.6};
    const double least_offset = 1e-3; /* of the mouth's width */

    Vector offset = vector_sub(weir->centre, weir->middle);
    if (vector_length(offset) > least_offset * sqrt(weir->area))
        return vector_unit(offset);
    return vector_unit(vector_step(front_right, rim->facing, -vector_dot(front_right, rim->facing)));
}

/* Of the vessel's own material at a point, in world axes about its position. */
static Vector velocity_at(const Object *container, const Scene *scene, const Placing *placing, Vector point) {
    Placing previous = placing_of(&state_of(container)->previous);
    Vector now = vector_add(placing->position, point);
    Vector then = placing_to_world(&previous, placing_to_own(placing, now));

    Vector velocity = vector_divide(vector_sub(now, then), scene_dt(scene));
    double speed = vector_normalize(&velocity);
    double fastest = MOST_THROW * sqrt(scene->config.gravity * container_size(container));
    return vector_scale(velocity, THROWN_SHARE * fmin(speed, fastest));
}

static Drop launch(const Object *container, const Scene *scene, const Placing *placing, const Rim *rim,
                   const Weir *weir, double speed, double radius) {
    Vector outward = way_out(rim, weir);
    double upness = fmax(rim->facing.y, 0);

    /* The stream rests on the rim, so its middle is some way off that. */
    double room = vector_length(vector_sub(weir->centre, weir->middle));
    Vector in_mouth = vector_step(weir->centre, outward, -fmin(OFF_RIM * radius, room));
    Vector on_lip = vector_step(lip_towards(rim, weir->middle, outward), rim->facing, OFF_LIP * radius);
    Vector start = vector_step(in_mouth, vector_sub(on_lip, in_mouth), fmin(upness / LIP_COSINE, 1));

    /* Out of the mouth, but never upward. */
    Vector direction = vector_step(rim->facing, outward, upness);
    direction.y = fmin(rim->facing.y, 0);
    double share_of_speed = 1 - (1 - BRIMMING_SPEED) * pow(upness, 8);
    Vector velocity = vector_step(velocity_at(container, scene, placing, start), vector_unit(direction),
                                  share_of_speed * speed);

    Drop drop = {.kind = DROP_SPRAY, .lifetime = LONGEST_DROP_LIFE};
    vector_put(drop.position, vector_add(placing->position, start));
    vector_store(drop.velocity, velocity);
    return drop;
}

static double thin_to_head(double radius, const Rim *rim) {
    double facing_down = fmax(-rim->facing.y, 0);
    return clamp(rim->deepest / 2 + facing_down * radius, LEAST_THINNING * radius, radius);
}

static void emit(const Object *container, Scene *scene, const Placing *placing, const Rim *rim,
                 const Weir *weir, double volume) {
    const ContainerConfig *config = config_of(container);
    double gravity = fmax(scene->config.gravity, LEAST_GRAVITY);
    double flow = volume / scene_dt(scene);
    double speed = clamp(weir_speed(weir, flow, gravity), LEAST_LENGTH, MOST_LENGTH);
    double round_radius = clamp(sqrt(flow / (M_PI * speed)), LEAST_LENGTH, MOST_LENGTH);
    double radius = thin_to_head(round_radius, rim);

    Parcel parcel = {
        .drop = launch(container, scene, placing, rim, weir, speed, radius),
        .first_speed = (float)(speed * round_radius / radius),
        .volume = volume,
        .lowest = placing->position.y - LONGEST_FALL * container_size(container),
        .born = scene->tick,
        .source = pouring_key(container->name),
        .tint = contents_tint(container),
        .is_clear = config->material.style == STYLE_CLEAR,
        .foreground = config->placement.foreground,
    };
    parcel.drop.radius = (float)radius;
    parcel.drop.bond = (float)fmin(BREAKUP_TIME * sqrt(radius / gravity), LONGEST_DROP_LIFE);
    memcpy(parcel.before, parcel.drop.position, sizeof parcel.before);
    pouring_add(&scene->pouring, &parcel);
}

bool container_spill(Object *container, Scene *scene) {
    double share = state_of(container)->contents.share;
    Placing placing = placing_of(&container->pose);
    if (!config_of(container)->open || share == 0 || placing.is_flat)
        return false;

    LiquidPlane plane = container_plane(container);
    Rim rim = find_rim(container, &placing, &plane);
    Weir weir = weir_measure(rim.points, rim.heads, RING_POINTS, scene->config.gravity);
    double left = share_after(container, scene, &placing, &plane, &rim, &weir);
    if (left >= share)
        return false;

    emit(container, scene, &placing, &rim, &weir, (share - left) * container_capacity(container));
    contents_pour_out(container, left);
    return true;
}

double container_pourable(const Object *container) {
    if (!config_of(container)->open)
        return 0;
    return state_of(container)->contents.share * container_capacity(container);
}
