/* A splash's shape depends on its Froude number, Fr = U / sqrt(g R), for a speed U and a half width R. So
 * every length here is a share of R or of the height thrown, and every time a share of the time of flight.
 * The shares themselves were chosen by eye. */
#include "sim/splash.h"

#include "base/numbers.h"
#include "sim/noise.h"
#include "sim/pose.h"

#define LEAST_HALF_WIDTH 1e-4 /* m */
#define LEAST_FROUDE 0.6      /* anything slower only makes waves */
#define LEVELLING_FROUDE 40.0 /* at which a crown's tip is thrown at half the speed of entry */
#define LEAST_JET_FROUDE 1.8  /* a shallower cavity closes quietly */
#define MOST_LEAN 0.5         /* radians */

enum { ENTRY_FOAM = 26, EXIT_FOAM = 16 }; /* flecks, in a natural splash */

/* What the parts of one splash share. */
typedef struct {
    Drops *drops;
    const Splasher *splasher;
    uint32_t chance; /* the state of its random numbers */

    double half_width;
    double gravity;
    double froude;
    double speed;     /* of the fastest liquid */
    double rise_time; /* which that takes to reach its top */
    double bulk;      /* the length that thicknesses are shares of */
    double lean;      /* radians from upright, towards +x */
    double plenty;    /* multiplies counts */
} Throw;

static double random_between(uint32_t *chance, double low, double high) {
    *chance += NOISE_X;
    return low + (high - low) * noise_unit(noise_mix(*chance));
}

static double between(Throw *throw, double low, double high) {
    return random_between(&throw->chance, low, high);
}

/* Mostly small, and now and then large. */
static double skewed(Throw *throw, double low, double high) {
    double share = between(throw, 0, 1);
    return low + (high - low) * share * share * share;
}

/* False if it is too gentle to throw anything. */
static bool plan_throw(Throw *throw, Drops *drops, const Splasher *splasher) {
    *throw = (Throw){.drops = drops, .splasher = splasher};
    throw->half_width = fmax(splasher->half_width, LEAST_HALF_WIDTH);
    throw->gravity = fmax(splasher->gravity, LEAST_SPLASH_GRAVITY);

    double unit_speed = sqrt(throw->gravity * throw->half_width);
    double upright_speed = fabs(splasher->velocity[1]);
    throw->froude = upright_speed / unit_speed;
    if (throw->froude <= LEAST_FROUDE || splasher->amount == 0 || drops->count == MOST_DROPS)
        return false;

    const double height_power = 0.2; /* more spray is mostly more drops, and only a little higher */
    double spare_speed = upright_speed - LEAST_FROUDE * unit_speed / 2;
    throw->speed = spare_speed / (1 + throw->froude / LEVELLING_FROUDE);
    throw->speed *= pow(splasher->amount, height_power);
    throw->rise_time = throw->speed / throw->gravity;

    /* A wide, slow thing throws a low sheet, and that is thin. */
    const double bulk_for_height = 0.4;
    double height = throw->speed * throw->rise_time / 2;
    throw->bulk = fmin(throw->half_width, bulk_for_height * height);
    throw->lean = MOST_LEAN * splasher->velocity[0] / hypot(splasher->velocity[0], upright_speed);

    /* As the list fills, splashes get sparser, so that later ones still have a share of it. */
    double room = 1 - (double)drops->count / MOST_DROPS;
    throw->plenty = splasher->amount * fmin(1, 2 * room);

    throw->chance = splasher->seed;
    return true;
}

/* `natural` of them at a Froude number of 4, which is a crate that falls its own height four times. */
static int count_of(const Throw *throw, double natural) {
    const double natural_froude = 4;
    double strength = sqrt((throw->froude - LEAST_FROUDE) / (natural_froude - LEAST_FROUDE));
    return (int)fmin(round(natural * strength * throw->plenty), MOST_DROPS);
}

/* A particle at `offset` along x from the splasher, which sets off after `delay`. */
static Drop particle(const Throw *throw, DropKind kind, double offset, double delay) {
    const double *at = throw->splasher->position;
    return (Drop){.kind = kind,
                  .position = {at[0] + offset, at[1], at[2]},
                  .age = (float)-delay,
                  .lifetime = LONGEST_DROP_LIFE};
}

/* `angle` is from upright, towards +x. */
static void aim(Drop *drop, double speed, double angle) {
    drop->velocity[0] = (float)(speed * sin(angle));
    drop->velocity[1] = (float)(speed * cos(angle));
}

/* A finger of liquid: joined drops that leave one after another, each slower than the last, so that it is
 * drawn out. It breaks up from the tip. Pairs are for the tip and the root. */
typedef struct {
    int beads;
    double bunching; /* from 0 for speeds that fall off evenly, to 1 for most of it near the fastest */
    double offset[2], delay[2], speed[2], angle[2], radius[2], bond[2];
} Strand;

static void add_strand(Throw *throw, const Strand *strand) {
    const double tip_bulb = 1.5; /* surface tension gathers a knob at the free end */
    const float root_flare = 1.3f, last_moment = 0.05f;
    const double unevenness = 0.06;
    if (throw->drops->count + (uint32_t)strand->beads > MOST_DROPS)
        return;

    for (int i = 0; i < strand->beads; i++) {
        /* Uneven spacing leaves the finger smooth, and keeps its drops from falling in a dotted line. */
        bool at_end = i == 0 || i == strand->beads - 1;
        double along = (i + (at_end ? 0 : between(throw, -0.4, 0.4))) / (strand->beads - 1);
        Drop drop = particle(throw, DROP_SPRAY, mix(strand->offset[0], strand->offset[1], along),
                             mix(strand->delay[0], strand->delay[1], along * along));
        aim(&drop, mix(strand->speed[0], strand->speed[1], along * mix(1, along, strand->bunching)),
            mix(strand->angle[0], strand->angle[1], along * (1.5 - along / 2)));

        /* Scatter that is too slight to bend the finger still parts its drops once it has broken. */
        const double scatter = 0.01;
        drop.velocity[0] += (float)(strand->speed[0] * between(throw, -scatter, scatter));
        drop.velocity[1] += (float)(strand->speed[0] * between(throw, -scatter, scatter));

        double radius = mix(strand->radius[0], strand->radius[1], along);
        drop.radius = (float)(radius * (i == 0 ? tip_bulb : between(throw, 1 - unevenness, 1 + unevenness)));
        if (i > 0)
            drop.bond = (float)(mix(strand->bond[0], strand->bond[1], along) * between(throw, 0.85, 1.15));

        /* The root stays in the surface until it is all that is left. */
        if (i == strand->beads - 1) {
            drop.age -= drop.bond;
            drop.bond *= last_moment;
            drop.radius *= root_flare;
        }
        drops_add(throw->drops, &drop);
    }
}

/* One sheet of a crown is a fan of fingers, whose thick roots run together. `side` is -1 or 1. */
static void add_sheet(Throw *throw, double side) {
    static const struct {
        double place;  /* in half widths from the middle */
        double speed;  /* as a share of the fastest */
        double angle;  /* outward, at the tip */
        double radius; /* at the root, in bulks */
    } fingers[] = {
        {1.05, 1.0, 0.44, 0.2},
        {1.45, 0.72, 0.74, 0.19},
        {1.85, 0.48, 1.0, 0.16},
    };
    const int most = sizeof fingers / sizeof fingers[0];
    int count = (int)clamp(count_of(throw, most), 1, most);

    /* The sheet ahead of something that comes in aslant is the larger. */
    double favour = 1 + side * throw->lean / 2;
    for (int i = 0; i < count; i++) {
        double speed = throw->speed * fingers[i].speed * favour * between(throw, 0.9, 1.06);
        double angle = side * (fingers[i].angle + between(throw, -0.05, 0.05));
        double place = side * fingers[i].place * throw->half_width;

        Strand finger = {
            .beads = 12,
            .bunching = 0.5,
            .offset = {place, place + side * 0.7 * throw->bulk},
            .delay = {0, 0.55 * throw->rise_time},
            .speed = {speed, 0.08 * speed},
            .angle = {angle + throw->lean, 0.3 * angle + throw->lean},
            .radius = {0.062 * throw->bulk, fingers[i].radius * throw->bulk},
            .bond = {0.42 * throw->rise_time, 0.55 * throw->rise_time},
        };
        add_strand(throw, &finger);
    }
}

/* Liquid that shoots up from the middle. */
typedef struct {
    double speed; /* as a share of the fastest */
    double angle;
    double girth; /* its radius at the root, in bulks */
} Column;

/* The first is always there, and the others as the splash is plentiful. A thin one breaks up the sooner. */
static void add_columns(Throw *throw, const Column *columns, int most, double delay, double top_speed,
                        double lean) {
    const double stout = 0.5;
    int count = (int)clamp(count_of(throw, most), 1, most);

    for (const Column *column = columns; column < columns + count; column++) {
        double speed = top_speed * column->speed * between(throw, 0.94, 1.04);
        double angle = lean + column->angle + between(throw, -0.03, 0.03);
        double lasting = speed / throw->gravity * sqrt(column->girth / stout);
        double girth = column->girth * throw->bulk;

        Strand jet = {
            .beads = 12,
            .delay = {delay, delay + 0.7 * lasting},
            .speed = {speed, 0.1 * speed},
            .angle = {angle, angle},
            .radius = {0.18 * girth, girth},
            .bond = {0.25 * lasting, 1.1 * lasting},
        };
        add_strand(throw, &jet);
    }
}

/* Loose drops, which fan out from between `inner` and `outer` half widths on both sides. */
typedef struct {
    double natural_count;
    double inner, outer;
    double widest_angle;
    double delay;
    double speed;
} Spray;

static void add_spray(Throw *throw, const Spray *spray) {
    int count = count_of(throw, spray->natural_count);
    for (int i = 0; i < count; i++) {
        double side = i % 2 ? 1 : -1;
        double outward = between(throw, 0, 1);
        double offset = side * mix(spray->inner, spray->outer, outward) * throw->half_width;
        double lateness = skewed(throw, 0, 1);
        Drop drop = particle(throw, DROP_SPRAY, offset, spray->delay + lateness * 0.35 * throw->rise_time);

        /* What leaves late, or flat, is slower. */
        double speed =
            spray->speed * between(throw, 0.5, 1.12) * (1 - 0.35 * lateness) * (1 - 0.25 * outward);
        aim(&drop, speed, side * mix(-0.08, spray->widest_angle, outward) + throw->lean);
        drop.radius = (float)(throw->bulk * skewed(throw, 0.024, 0.1));
        drops_add(throw->drops, &drop);
    }
}

/* It spreads from the middle, and outlasts the rest. */
static void add_foam(Throw *throw, double natural_count) {
    int count = count_of(throw, natural_count);
    for (int i = 0; i < count; i++) {
        double across = between(throw, -1, 1);
        double offset = 1.5 * across * throw->half_width;
        Drop foam = particle(throw, DROP_FOAM, offset, between(throw, 0.2, 1.3) * throw->rise_time);

        foam.velocity[0] = (float)(across * 0.9 * sqrt(throw->gravity * throw->bulk));
        foam.radius = (float)(throw->bulk * skewed(throw, 0.07, 0.2));
        foam.lifetime = (float)(between(throw, 6, 13) * sqrt(throw->bulk / throw->gravity));
        drops_add(throw->drops, &foam);
    }
}

/* The cavity closes in about the time that gravity takes to fill its width, and a deeper one the more
 * violently. */
static void add_rebound(Throw *throw) {
    const double closing_time = 2.5; /* in units of sqrt(R / g) */
    const double gentlest = 0.8, gain = 0.06, fiercest = 1.05;
    double delay = closing_time * sqrt(throw->half_width / throw->gravity);
    double speed = throw->speed * fmin(gentlest + gain * throw->froude, fiercest);

    static const Column columns[] = {{1, 0, 0.42}, {0.72, -0.3, 0.14}, {0.62, 0.34, 0.14}};
    add_columns(throw, columns, sizeof columns / sizeof columns[0], delay, speed, -throw->lean / 2);
    add_spray(throw, &(Spray){16, .outer = 0.2, .widest_angle = 0.22, .delay = delay, .speed = speed});
}

void splash_enter(Drops *drops, const Splasher *splasher) {
    Throw throw;
    if (!plan_throw(&throw, drops, splasher))
        return;

    add_sheet(&throw, -1);
    add_sheet(&throw, 1);
    add_spray(&throw, &(Spray){125, .inner = 0.8, .outer = 1.3, .widest_angle = 0.85, .speed = throw.speed});
    add_foam(&throw, ENTRY_FOAM);
    if (throw.froude >= LEAST_JET_FROUDE)
        add_rebound(&throw);
}

void splash_leave(Drops *drops, const Splasher *splasher) {
    Throw throw;
    if (!plan_throw(&throw, drops, splasher))
        return;

    static const Column columns[] = {
        {1, 0, 0.26}, {0.88, -0.2, 0.12}, {0.88, 0.2, 0.12}, {0.76, -0.4, 0.11}, {0.76, 0.4, 0.11}};
    add_columns(&throw, columns, sizeof columns / sizeof columns[0], 0, throw.speed, throw.lean);
    add_spray(&throw, &(Spray){90, .outer = 1, .widest_angle = 0.6, .speed = throw.speed});
    add_foam(&throw, EXIT_FOAM);
}

/* The air that something drags down is laid at even depths, in half widths, so that the tick rate plays no
 * part. */
#define TRAIL_SPACING 0.4
#define CAVITY_DEPTH 9.0 /* by which the cavity has narrowed to nothing */
#define BUBBLE_DEPTH 14.0

/* One station of a trail, at `offset` and `rise` from the splasher. `depth` is in half widths. */
static void add_air(Throw *throw, double offset, double rise, double depth, double delay) {
    double unit_time = sqrt(throw->half_width / throw->gravity);
    double width = fmin(1, throw->froude - LEAST_FROUDE) * (1 - depth / CAVITY_DEPTH);
    if (width > 0) {
        Drop cavity = particle(throw, DROP_CAVITY, offset, delay);
        cavity.position[1] += rise;
        cavity.radius = (float)(throw->half_width * width * between(throw, 0.9, 1.05));
        cavity.lifetime = (float)(2.4 * unit_time * between(throw, 0.85, 1.1));
        drops_add(throw->drops, &cavity);
    }

    int count = count_of(throw, 19 * (1 - depth / BUBBLE_DEPTH));
    for (int i = 0; i < count; i++) {
        double across = between(throw, -1, 1);
        Drop bubble = particle(throw, DROP_BUBBLE, offset + across * throw->half_width,
                               delay + between(throw, 0, 1.6) * unit_time);
        bubble.position[1] += rise + between(throw, -TRAIL_SPACING, TRAIL_SPACING) * throw->half_width;

        /* The wake pulls it down and outward before it rises. */
        double swirl = throw->half_width / unit_time * fmin(throw->froude, 3);
        bubble.velocity[0] = (float)(across * swirl * between(throw, 0.1, 0.6));
        bubble.velocity[1] = (float)(-swirl * between(throw, 0.1, 1));
        bubble.radius = (float)(throw->half_width * skewed(throw, 0.035, 0.19));
        drops_add(throw->drops, &bubble);
    }
}

void splash_trail(Drops *drops, const Splasher *splasher, double from_depth, double to_depth) {
    double spacing = TRAIL_SPACING * fmax(splasher->half_width, LEAST_HALF_WIDTH);
    double most = BUBBLE_DEPTH / TRAIL_SPACING;
    int first = (int)clamp(ceil(from_depth / spacing), 0, most);
    int end = (int)clamp(ceil(to_depth / spacing), 0, most);

    Throw throw;
    if (first >= end || !plan_throw(&throw, drops, splasher))
        return;

    double slant = splasher->velocity[0] / fabs(splasher->velocity[1]);
    for (int station = first; station < end; station++) {
        double rise = to_depth - station * spacing;
        throw.chance = noise_hash(splasher->seed, (uint32_t)station, 1, 0, 0);
        add_air(&throw, -slant * rise, rise, station * TRAIL_SPACING, 0);
    }
}

/* Drag in proportion to speed stops it at a depth D: speed = U (1 - d / D), so it is at d when
 * t = -(D / U) ln(1 - d / D). */
void splash_plunge(Drops *drops, const Splasher *splasher, double most_depth) {
    Throw throw;
    if (!plan_throw(&throw, drops, splasher))
        return;

    double speed = fabs(splasher->velocity[1]);
    double entry_froude = throw.froude;
    throw.chance = noise_mix(throw.chance);
    double stop = fmin(most_depth, throw.half_width * fmin(1.4 * entry_froude, BUBBLE_DEPTH));
    double spacing = TRAIL_SPACING * throw.half_width;

    for (int station = 0; station * spacing < stop; station++) {
        double depth = station * spacing;
        double share_left = 1 - depth / stop;
        throw.froude = entry_froude * share_left;
        if (throw.froude <= LEAST_FROUDE)
            break;
        add_air(&throw, 0, -depth, station * TRAIL_SPACING, -stop / speed * log(share_left));
    }
}

#define RAIN_SECONDS 0.8 /* that a drop takes to fall, whatever the water's size */
#define RAIN_SLANT 0.12
#define RAINDROP_RADIUS 0.0016 /* as a share of the height that it falls */
/* Drops a second. This leaves half of the list for what they knock up, and for splashes. */
#define MOST_RAIN (MOST_DROPS / 8.0)

/* Drop number n sets off at a random moment within the nth interval, so every tick rate gives the same rain.
 */
void splash_rain(Drops *drops, const Rain *rain, double from, double to) {
    double rate = fmin(rain->rate * rain->width, MOST_RAIN);
    double first = ceil(from * rate);
    int count = (int)clamp(ceil(to * rate) - first, 0, MOST_DROPS);

    for (int i = 0; i < count; i++) {
        double number = first + i;
        uint32_t chance = noise_hash(rain->seed, noise_cell(number), 1, 0, 0);
        double start = (number + random_between(&chance, 0, 1)) / rate;
        double lands_at = rain->left + random_between(&chance, 0, rain->width);

        /* Larger drops fall faster. */
        double size = random_between(&chance, 0.6, 1.4);
        double speed = rain->height / RAIN_SECONDS * sqrt(size);
        Drop drop = {
            .kind = DROP_RAIN,
            .position = {lands_at - RAIN_SLANT * rain->height, rain->level + rain->height, rain->z},
            .velocity = {(float)(RAIN_SLANT * speed), (float)-speed},
            .radius = (float)(RAINDROP_RADIUS * rain->height * size),
            .age = (float)(from - start),
            .lifetime = LONGEST_DROP_LIFE,
        };
        drops_add(drops, &drop);
    }
}

void splash_raindrop(Drops *drops, const Drop *raindrop, double gravity, uint32_t seed) {
    enum { BEADS = 3 };
    const double height = 14; /* of their hop, in the raindrop's radii */

    uint32_t chance = noise_hash(seed, drop_identity(raindrop), 0, 0, 0);
    double speed = sqrt(2 * gravity * height * raindrop->radius);

    for (int i = 0; i < BEADS; i++) {
        Drop bead = *raindrop;
        bead.kind = DROP_SPRAY;
        bead.age = 0;
        bead.lifetime = RAIN_SECONDS;
        bead.radius *= (float)random_between(&chance, 0.7, 1.3);

        double angle = 0.5 * (i - 1) + random_between(&chance, -0.2, 0.2);
        aim(&bead, speed * random_between(&chance, 0.6, 1.2), angle);
        drops_add(drops, &bead);
    }
}
