/* A splash's shape depends on its Froude number, Fr = U / sqrt(g R), for a speed U and a radius R. So every
 * length here is a share of R or of the height thrown, and every time a share of the time of flight. The
 * shares themselves were chosen by eye. */
#include "sim/crown.h"

#include "sim/noise.h"
#include "sim/pose.h"

#define LEAST_FROUDE 1.5     /* anything slower only makes waves */
#define NATURAL_FROUDE 3.5   /* at which the counts below hold */
#define LEVELLING_FROUDE 9.0 /* at which liquid is thrown at half the speed of entry */
#define LEAST_JET_FROUDE 1.9 /* a shallower cavity closes quietly */
#define HEIGHT_POWER 0.2     /* more spray is mostly more drops, and only a little higher */

enum { CROWN_FINGERS = 26, FINGER_BEADS = 6, JET_BEADS = 12, LOOSE_DROPS = 60, PLUME_COLUMNS = 7 };

typedef struct {
    double low, high;
} Span;

/* What the parts of one splash share. */
typedef struct {
    Drops *drops;
    const Blow *blow;
    uint32_t chance; /* the state of its random numbers */

    double gravity;
    double froude;
    double speed;     /* of the fastest liquid */
    double rise_time; /* which that takes to reach its top */
    double bulk;      /* the length that thicknesses are shares of */
    double plenty;    /* multiplies counts */
} Burst;

static double within(Span span, double share) {
    return span.low + (span.high - span.low) * share;
}

static double draw(uint32_t *chance, double low, double high) {
    *chance += NOISE_X;
    return within((Span){low, high}, noise_unit(noise_mix(*chance)));
}

/* False if it is too gentle to throw anything. */
static bool plan_burst(Burst *burst, Drops *drops, const Blow *blow) {
    *burst = (Burst){.drops = drops, .blow = blow, .chance = blow->seed};
    burst->gravity = fmax(blow->gravity, LEAST_SPLASH_GRAVITY);
    burst->froude = fabs(blow->speed) / sqrt(burst->gravity * blow->radius);
    if (burst->froude <= LEAST_FROUDE || blow->amount == 0 || drops->count == MOST_DROPS)
        return false;

    burst->speed =
        fabs(blow->speed) / (1 + burst->froude / LEVELLING_FROUDE) * pow(blow->amount, HEIGHT_POWER);
    burst->rise_time = burst->speed / burst->gravity;

    /* It thickens from nothing as the blow gets hard enough. */
    double strength = sqrt((burst->froude - LEAST_FROUDE) / (NATURAL_FROUDE - LEAST_FROUDE));
    burst->bulk = blow->radius * clamp(strength, 0.4, 1.1);

    /* As the list fills, splashes get sparser, so that later ones still have a share of it. */
    double room = 1 - (double)drops->count / MOST_DROPS;
    burst->plenty = blow->amount * fmin(strength, 1.5) * fmin(1, 2 * room);
    return true;
}

static int count_of(const Burst *burst, int natural) {
    return (int)round(natural * burst->plenty);
}

/* How one drop sets off. Angles are in radians. */
typedef struct {
    double heading; /* about the middle */
    double offset;  /* from the middle */
    double lean;    /* from upright, outward */
    double speed, delay, radius;
} Launch;

static Drop launched(const double middle[3], const Launch *launch) {
    double along_x = cos(launch->heading), along_z = sin(launch->heading);
    double outward = launch->speed * sin(launch->lean);

    return (Drop){
        .kind = DROP_SPRAY,
        .position = {middle[0] + launch->offset * along_x, middle[1], middle[2] + launch->offset * along_z},
        .velocity = {(float)(outward * along_x), (float)(launch->speed * cos(launch->lean)),
                     (float)(outward * along_z)},
        .radius = (float)launch->radius,
        .age = (float)-launch->delay,
        .lifetime = LONGEST_DROP_LIFE,
    };
}

/* Joined drops that leave one after another, each slower than the last, so that they are drawn out into a
 * finger. It breaks up from the tip. Each span runs from the tip to the root. */
typedef struct {
    int beads;
    double heading;
    Span offset, lean, speed, delay, radius, bond;
} Finger;

static void add_finger(Burst *burst, const Finger *finger) {
    const double tip_bulb = 1.45; /* surface tension gathers a knob at the free end */
    const double scatter = 0.03;  /* too slight to bend it, but it parts the drops once they are free */
    if (burst->drops->count + (uint32_t)finger->beads > MOST_DROPS)
        return;

    for (int i = 0; i < finger->beads; i++) {
        double along = (double)i / (finger->beads - 1);
        Launch launch = {.heading = finger->heading,
                         .offset = within(finger->offset, along),
                         .lean = within(finger->lean, along),
                         .speed = within(finger->speed, along),
                         .delay = within(finger->delay, along * along),
                         .radius = within(finger->radius, along)};
        launch.heading += draw(&burst->chance, -scatter, scatter);
        launch.lean += draw(&burst->chance, -scatter, scatter);
        launch.radius *= draw(&burst->chance, 0.92, 1.08) * (i == 0 ? tip_bulb : 1);

        Drop drop = launched(burst->blow->position, &launch);
        if (i > 0)
            drop.bond = (float)(within(finger->bond, along) * draw(&burst->chance, 0.85, 1.15));
        drops_add(burst->drops, &drop);
    }
}

/* A ring of fingers, whose thick roots run together into a wall. */
static void add_crown(Burst *burst) {
    int count = (int)clamp(count_of(burst, CROWN_FINGERS), 0, 2 * CROWN_FINGERS);
    double radius = burst->blow->radius;
    double first = draw(&burst->chance, 0, 2 * M_PI);

    for (int i = 0; i < count; i++) {
        double heading = first + 2 * M_PI * (i + draw(&burst->chance, -0.25, 0.25)) / count;
        double speed = burst->speed * draw(&burst->chance, 0.72, 1);
        double lean = draw(&burst->chance, 0.36, 0.48);

        Finger finger = {
            .beads = FINGER_BEADS,
            .heading = heading,
            .offset = {0.75 * radius, 0.9 * radius},
            .lean = {lean, 0.6 * lean},
            .speed = {speed, 0.2 * speed},
            .delay = {0, 0.4 * burst->rise_time},
            .radius = {0.04 * burst->bulk, 0.13 * burst->bulk},
            .bond = {0.45 * burst->rise_time, 0.7 * burst->rise_time},
        };
        add_finger(burst, &finger);
    }
}

/* They fan out from within `reach` radii of the middle. Most are small. */
static void add_loose_drops(Burst *burst, Span reach, double widest_lean) {
    int count = count_of(burst, LOOSE_DROPS);
    for (int i = 0; i < count; i++) {
        double outward = draw(&burst->chance, 0, 1);
        double size = draw(&burst->chance, 0, 1);

        Launch launch = {.offset = within(reach, outward) * burst->blow->radius,
                         .lean = within((Span){0.1, widest_lean}, outward),
                         .radius = burst->bulk * within((Span){0.018, 0.06}, size * size * size)};
        launch.heading = draw(&burst->chance, 0, 2 * M_PI);
        launch.speed = burst->speed * draw(&burst->chance, 0.6, 1.2);
        launch.delay = burst->rise_time * draw(&burst->chance, 0, 0.2);

        Drop drop = launched(burst->blow->position, &launch);
        drops_add(burst->drops, &drop);
    }
}

/* Liquid that shoots up from the middle. `girth` is its radius at the root, in bulks. */
static void add_column(Burst *burst, double delay, double speed, double lean, double girth) {
    double lasting = speed / burst->gravity;
    Finger column = {
        .beads = JET_BEADS,
        .heading = draw(&burst->chance, 0, 2 * M_PI),
        .lean = {lean, lean},
        .speed = {speed, 0.12 * speed},
        .delay = {delay, delay + 0.7 * lasting},
        .radius = {0.3 * girth * burst->bulk, girth * burst->bulk},
        .bond = {0.5 * lasting, 1.2 * lasting},
    };
    add_finger(burst, &column);
}

/* The cavity is mostly waves of k = 2.8 / R, so it is back at the rest level after pi / sqrt(g k). */
static void add_jet(Burst *burst) {
    const double closing_time = 1.7; /* in units of sqrt(R / g) */
    if (burst->froude < LEAST_JET_FROUDE)
        return;

    double delay = closing_time * sqrt(burst->blow->radius / burst->gravity);
    add_column(burst, delay, 1.1 * burst->speed, 0, 0.28);
}

/* The surface is lifted as fast as the spray is, which has to outrun it to be seen. */
static void add_plume(Burst *burst) {
    add_column(burst, 0, 1.3 * burst->speed, 0, 0.36);

    int count = count_of(burst, PLUME_COLUMNS);
    for (int i = 0; i < count; i++) {
        double speed = burst->speed * draw(&burst->chance, 0.75, 1.15);
        add_column(burst, 0, speed, draw(&burst->chance, 0.1, 0.3), 0.18);
    }
}

void crown_throw(Drops *drops, const Blow *blow) {
    Burst burst;
    if (!plan_burst(&burst, drops, blow))
        return;

    if (blow->speed > 0) {
        add_plume(&burst);
        add_loose_drops(&burst, (Span){0, 0.6}, 0.45);
        return;
    }

    add_jet(&burst);
    add_crown(&burst);
    add_loose_drops(&burst, (Span){0.6, 1}, 0.8);
}

/* Drop n sets off at some moment in the n-th of the equal slots that time is cut into. So the rain is the
 * same however time is stepped. */
void crown_rain(Drops *drops, const Shower *shower, double from, double to) {
    const double slant[2] = {0.12, 0.04}; /* along x and z, for each metre that it falls */
    double first = floor(from * shower->rate);
    int slots = (int)(floor(to * shower->rate) - first) + 1;

    for (int i = 0; i < slots; i++) {
        uint32_t chance = noise_hash(shower->seed, noise_cell(first + i), 0, 0, 0);
        double start = (first + i + draw(&chance, 0, 1)) / shower->rate;
        if (start < from || start >= to)
            continue;

        double x = shower->centre[0] + shower->size[0] * draw(&chance, -0.5, 0.5);
        double z = shower->centre[2] + shower->size[1] * draw(&chance, -0.5, 0.5);
        Drop drop = {
            .kind = DROP_RAIN,
            .position = {x - slant[0] * shower->height, shower->centre[1] + shower->height,
                         z - slant[1] * shower->height},
            .velocity = {(float)(slant[0] * shower->speed), (float)-shower->speed,
                         (float)(slant[1] * shower->speed)},
            .radius = (float)(shower->radius * draw(&chance, 0.6, 1.4)),
            .age = (float)(from - start),
            .lifetime = LONGEST_DROP_LIFE,
        };
        drops_add(drops, &drop);
    }
}

void crown_raindrop(Drops *drops, const Drop *raindrop, double gravity) {
    const int beads = 3;
    const double hop = 9; /* how high they can go, in the raindrop's radii */
    if (drops->count > MOST_DROPS / 2 || gravity < LEAST_SPLASH_GRAVITY)
        return;

    uint32_t chance = drop_identity(raindrop);
    double top_speed = sqrt(2 * gravity * hop * raindrop->radius);
    for (int i = 0; i < beads; i++) {
        Launch launch = {.heading = 2 * M_PI * (i + draw(&chance, 0, 1)) / beads};
        launch.lean = draw(&chance, 0.15, 0.6);
        launch.speed = top_speed * draw(&chance, 0.6, 1);
        launch.radius = raindrop->radius * draw(&chance, 0.35, 0.6);

        Drop bead = launched(raindrop->position, &launch);
        drops_add(drops, &bead);
    }
}
