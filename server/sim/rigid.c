#include "sim/rigid.h"

#include <chipmunk/chipmunk.h>
#include <chipmunk/chipmunk_structs.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "sim/pose.h"

#define SLOP 0.002 /* m of overlap that is left alone; Chipmunk's default suits pixels */
enum { MOST_TOUCHES = 24, RUN = 8 };

typedef struct {
    cpBody body;
    union {
        cpShape any;
        cpCircleShape circle;
        cpPolyShape polygon;
    } shape;
    Rigid *rigid;
    int touches;
    double vigour; /* the most that was passed to it */
    bool gave;
} Slot;

void rigid_silence_banner(void) {
    fflush(stdout);
    int real = dup(STDOUT_FILENO), nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (real >= 0 && nowhere >= 0 && dup2(nowhere, STDOUT_FILENO) >= 0) {
        cpSpaceFree(cpSpaceNew());
        fflush(stdout);
        dup2(real, STDOUT_FILENO);
    }
    if (real >= 0)
        close(real);
    if (nowhere >= 0)
        close(nowhere);
}

/* Chipmunk calls this after it has noted the speeds at which bodies meet, so resting ones do not bounce. */
static void take_free_velocity(cpBody *body, cpVect gravity, cpFloat damping, cpFloat dt) {
    const Rigid *rigid = ((const Slot *)body)->rigid;
    if (rigid->dynamic) {
        body->v = cpv(rigid->free_vx, rigid->free_vy);
        body->w = rigid->free_spin;
    }
}

/* Bodies move after their contacts are solved, not before as Chipmunk would have it. */
static void stay(cpBody *body, cpFloat dt) {}

/* Of two that touch, the contact is remembered by a dynamic one, and of two such by the lower id. */
static bool first_remembers(const cpArbiter *arbiter) {
    const Rigid *a = ((const Slot *)arbiter->body_a)->rigid, *b = ((const Slot *)arbiter->body_b)->rigid;
    return a->dynamic && (!b->dynamic || a->id < b->id);
}

static void recall(cpArbiter *arbiter) {
    bool first = first_remembers(arbiter);
    const Rigid *own = ((Slot *)(first ? arbiter->body_a : arbiter->body_b))->rigid;
    const Rigid *other = ((Slot *)(first ? arbiter->body_b : arbiter->body_a))->rigid;
    unsigned taken = 0;
    for (struct cpContact *contact = arbiter->contacts; contact < arbiter->contacts + arbiter->count;
         contact++) {
        double nearest = 0.25 * fmin(own->hull->reach, other->hull->reach);
        int match = -1;
        for (int i = 0; i < own->contact_count; i++) {
            const Contact *known = &own->contacts[i];
            if (known->other != other->id || taken >> i & 1)
                continue;
            double distance =
                cpvdist(first ? contact->r1 : contact->r2, cpv(known->offset[0], known->offset[1]));
            match = distance < nearest ? i : match;
            nearest = fmin(nearest, distance);
        }
        if (match >= 0) {
            taken |= 1u << match;
            contact->jnAcc = own->contacts[match].normal;
            contact->jtAcc = own->contacts[match].tangent;
            arbiter->state = CP_ARBITER_STATE_NORMAL;
        }
    }
}

static cpBool before_solving(cpArbiter *arbiter, cpSpace *space, cpDataPointer unused) {
    Slot *a = (Slot *)arbiter->body_a, *b = (Slot *)arbiter->body_b;
    /* A thousand bodies made in one spot would otherwise be half a million contacts. */
    if (a->rigid->dynamic && b->rigid->dynamic && (a->touches >= MOST_TOUCHES || b->touches >= MOST_TOUCHES))
        return cpFalse;
    a->touches++;
    b->touches++;
    if (a->rigid->dynamic || b->rigid->dynamic)
        recall(arbiter);
    return cpTrue;
}

static void remember(const cpArbiter *arbiter) {
    bool first = first_remembers(arbiter);
    Slot *own = (Slot *)(first ? arbiter->body_a : arbiter->body_b),
         *other = (Slot *)(first ? arbiter->body_b : arbiter->body_a);
    Slot *giver = own->rigid->vigour > other->rigid->vigour ? own : other,
         *taker = giver == own ? other : own;
    if (taker->rigid->dynamic && taker->rigid->vigour < giver->rigid->vigour) {
        taker->vigour = fmax(taker->vigour, giver->rigid->vigour);
        giver->gave = true;
    }
    for (int i = 0; i < arbiter->count && own->rigid->contact_count < RIGID_CONTACTS; i++) {
        const struct cpContact *contact = &arbiter->contacts[i];
        cpVect offset = first ? contact->r1 : contact->r2;
        if (fabs(contact->jnAcc) + fabs(contact->jtAcc) + fabs(offset.x) + fabs(offset.y) < 1e30)
            own->rigid->contacts[own->rigid->contact_count++] =
                (Contact){other->rigid->id, {offset.x, offset.y}, contact->jnAcc, contact->jtAcc};
    }
}

static void add_body(cpSpace *space, Slot *slot) {
    const Rigid *rigid = slot->rigid;
    cpBody *body =
        cpBodyInit(&slot->body, rigid->dynamic ? rigid->mass : 1, rigid->dynamic ? rigid->inertia : 1);
    if (!rigid->dynamic)
        cpBodySetType(body, CP_BODY_TYPE_KINEMATIC);
    body->velocity_func = take_free_velocity;
    body->position_func = stay;
    body->a = rigid->motion.angle;
    body->p = cpv(rigid->motion.x, rigid->motion.y);
    body->v = cpv(rigid->motion.vx, rigid->motion.vy);
    body->w = rigid->motion.spin;
    cpBodySetAngle(body, body->a);
    const Hull *hull = rigid->hull;
    cpVect corners[HULL_CORNERS];
    for (int i = 0; i < hull->count; i++)
        corners[i] = cpv(hull->corners[i][0], hull->corners[i][1]);
    if (hull->count > 0)
        cpPolyShapeInitRaw(&slot->shape.polygon, body, hull->count, corners, 0);
    else
        cpCircleShapeInit(&slot->shape.circle, body, hull->reach, cpvzero);
    /* Chipmunk multiplies the two bodies' values, so a pair gets their geometric mean. */
    slot->shape.any.u = sqrt(rigid->friction);
    slot->shape.any.e = sqrt(rigid->bounce);
    slot->shape.any.filter.group = rigid->dynamic ? CP_NO_GROUP : 1;
    cpSpaceAddBody(space, body);
    cpSpaceAddShape(space, &slot->shape.any);
}

static double bounded(double speed) {
    return isnan(speed) ? 0 : clamp(speed, -RIGID_TOP_SPEED, RIGID_TOP_SPEED);
}

static void move(Slot *slot, double dt) {
    Rigid *rigid = slot->rigid;
    Motion *motion = &rigid->motion;
    const cpBody *body = &slot->body;
    if (rigid->dynamic) {
        motion->vx = bounded(slot->touches ? body->v.x : rigid->free_vx);
        motion->vy = bounded(slot->touches ? body->v.y : rigid->free_vy);
        motion->spin = bounded(slot->touches ? body->w : rigid->free_spin);
        /* Passing it on costs both some, or a dry body riding on wet ones would keep them stirring for ever.
         */
        if (slot->gave || slot->vigour > 0)
            rigid->vigour = vigour_spent(fmax(rigid->vigour, slot->vigour), exp(-dt / VIGOUR_SECONDS));
    }
    /* The bias moves overlapping bodies apart without giving them speed. */
    motion->x += (motion->vx + bounded(body->v_bias.x)) * dt;
    motion->y += (motion->vy + bounded(body->v_bias.y)) * dt;
    motion->angle += (motion->spin + bounded(body->w_bias)) * dt;
}

static size_t reversed_bits(size_t value, size_t limit) {
    size_t reversed = 0;
    for (; limit > 1; limit /= 2, value /= 2)
        reversed = 2 * reversed + value % 2;
    return reversed;
}

bool rigid_step(Rigid *const *bodies, size_t count, double dt) {
    Slot *slots = calloc(count + 1, sizeof *slots);
    if (!slots)
        return false;
    cpSpace space = {0};
    cpSpaceInit(&space);
    /* A tall stack sways unless it is solved well, and a few bodies can afford that. */
    cpSpaceSetIterations(&space, (int)clamp(5000.0 / (double)count, 10, 80));
    cpSpaceSetCollisionSlop(&space, SLOP);
    cpSpaceAddDefaultCollisionHandler(&space)->preSolveFunc = before_solving;
    space.curr_dt = dt; /* remembered impulses are scaled by the ratio of this step to the one before */
    size_t runs = 1;
    while (runs * RUN < count)
        runs *= 2;
    /* Bodies are often named in the order in which they lie, which would make Chipmunk's tree a list. So they
     * go in scattered, in short runs to spare the cache. */
    for (size_t i = 0; i < runs * RUN; i++) {
        size_t at = reversed_bits(i / RUN, runs) * RUN + i % RUN;
        if (at < count) {
            slots[at].rigid = bodies[at];
            add_body(&space, &slots[at]);
        }
    }
    cpSpaceStep(&space, dt);
    for (size_t i = 0; i < count; i++)
        bodies[i]->contact_count = 0;
    for (int i = 0; i < space.arbiters->num; i++)
        remember(space.arbiters->arr[i]);
    cpSpaceDestroy(&space);
    for (size_t i = 0; i < count; i++) {
        move(&slots[i], dt);
        cpShapeDestroy(&slots[i].shape.any);
    }
    free(slots);
    return true;
}
