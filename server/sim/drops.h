/* Drops and bubbles: a bounded list of particles that move on their own. Whoever holds the list says what
 * happens where they meet a liquid. Metres and seconds, in the world. Not thread-safe. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "base/buffer.h"

enum { MOST_DROPS = 4096 };
/* No drop waits or lives longer, in seconds, so all are gone in the end even with no gravity. */
#define LONGEST_DROP_LIFE 30.0f
/* In m/s². With less, splashes and their drops keep the proportions that they have at this. */
#define LEAST_SPLASH_GRAVITY 0.5

/* Snapshots store these numbers. */
typedef enum {
    DROP_SPRAY,  /* liquid in free fall */
    DROP_RAIN,   /* liquid that has fallen so far that its speed no longer changes */
    DROP_BUBBLE, /* air that wobbles up */
    DROP_CAVITY, /* air that stays where it is, and is squeezed away */
    DROP_FOAM,   /* froth that drifts to a stop on a surface */
    DROP_KIND_COUNT,
} DropKind;

/* By DropKind. */
extern const char *const drop_kind_names[DROP_KIND_COUNT];

typedef struct {
    double position[3];
    float velocity[3];
    float radius;
    float age;      /* negative while it waits to set off */
    float lifetime; /* the age at which it is removed */
    float bond; /* until this age it is one body of liquid with the drop before it in the list; 0 if never */
    uint32_t kind;
} Drop;

typedef struct {
    Drop *items; /* room for MOST_DROPS; NULL in a list that is not in use */
    uint32_t count;
} Drops;

#define DROPS_BYTES (MOST_DROPS * sizeof(Drop))

/* False when out of memory. */
bool drops_init(Drops *drops);
void drops_free(Drops *drops);
/* Takes on the drops of another list. Does nothing unless both are in use. */
void drops_inherit(Drops *drops, const Drops *from);
/* `out` has room for the list's count. */
void drops_copy_out(const Drops *drops, Drop *out);

/* How many have set off and are not yet gone, apart from cavities and foam. */
int drops_count_alive(const Drops *drops);

/* Does nothing when the list is full. Cuts its times to LONGEST_DROP_LIFE. */
void drops_add(Drops *drops, const Drop *drop);

/* Moves every drop on by `dt`. Falling is exact, so paths do not depend on the tick rate. */
void drops_move(Drops *drops, double gravity, double dt);

/* Removes the drops that have reached their lifetime, and keeps the order of the others. */
void drops_sweep(Drops *drops);

/* No two are quite of a size, so the radius can stand for which one it is. */
static inline uint32_t drop_identity(const Drop *drop) {
    uint32_t bits;
    memcpy(&bits, &drop->radius, sizeof bits);
    return bits;
}

static inline void drop_end(Drop *drop) {
    drop->lifetime = drop->age;
}

static inline bool drop_is_waiting(const Drop *drop) {
    return drop->age < 0;
}

static inline bool drop_is_joined(const Drop *drop) {
    return drop->bond > 0 && drop->age < drop->bond;
}

/* For foam and cavities: the share of its radius that it has now. It swells quickly, and dwindles slowly. */
static inline float drop_fullness(const Drop *drop) {
    const float swelling = 8;
    float spent = drop->age / drop->lifetime;
    float swollen = spent * swelling < 1 ? spent * swelling : 1;
    return spent < 1 ? (1 + swollen) / 2 * (1 - spent * spent) : 0;
}

void drops_save(const Drops *drops, Buffer *out);
/* Marks the reader failed if what it holds is no such list. */
void drops_load(Drops *drops, Reader *reader);

/* For a drop that is kept in some other list. */
void drop_fall(Drop *drop, double gravity, double seconds);
void drop_save(const Drop *drop, Buffer *out);
/* False if it is no drop. */
bool drop_load(Drop *drop, Reader *reader);
