#include "scene/types/body/boats.h"

#include "scene/types/body/body.h"
#include "sim/holds.h"
#include "sim/plane.h"

/* The share of its core by which a body's foot is taken to lie inside it, so that leaning on the outside of a
 * boat does not count as standing in it. */
#define FOOT_INSET 0.2

enum { MOST_BOATS_TRIED = 8 }; /* for one body, in a heap of them */

bool body_is_boat(const Object *body) {
    return body_config(body)->watertight && hull_is_concave(&body_state(body)->hull);
}

static bool is_under_water(const Rigid *boat, int corner, const WaterSet *waters) {
    double offset[2];
    plane_turn(boat->hull->corners[corner], cos(boat->motion.angle), sin(boat->motion.angle), offset);
    return water_set_covers(waters, boat->motion.x + offset[0], boat->motion.y + offset[1]);
}

bool boat_seal(const Object *body, const WaterSet *waters, Hull *sealed) {
    if (!body_is_boat(body))
        return false;

    const Rigid *boat = &body_state(body)->rigid;
    Hold holds[MOST_HOLDS];
    int count = holds_find(boat->hull, holds);

    int dry = 0;
    for (int i = 0; i < count; i++) {
        if (is_under_water(boat, holds[i].first_rim, waters) ||
            is_under_water(boat, holds[i].last_rim, waters))
            continue;
        holds[dry] = holds[i];
        dry++;
    }

    holds_seal(boat->hull, holds, dry, sealed);
    return dry > 0;
}

/* Near its lowest point, in the world. */
static void find_foot(const Rigid *body, double foot[2]) {
    double lowest[2], highest[2];
    hull_extremes(body->hull, body->motion.angle, lowest, highest);

    double share = 1 - FOOT_INSET * body->hull->core / hypot(lowest[0], lowest[1]);
    foot[0] = body->motion.x + lowest[0] * share;
    foot[1] = body->motion.y + lowest[1] * share;
}

bool boats_shelter(Object *const *boats, size_t count, const Object *body, const WaterSet *waters) {
    if (count == 0)
        return false;

    const Rigid *cargo = &body_state(body)->rigid;
    double foot[2];
    find_foot(cargo, foot);

    int tried = 0;
    for (size_t i = 0; i < count && tried < MOST_BOATS_TRIED; i++) {
        const Rigid *boat = &body_state(boats[i])->rigid;
        double offset[2] = {foot[0] - boat->motion.x, foot[1] - boat->motion.y};
        double reach = boat->hull->reach;
        if (reach <= cargo->hull->reach || plane_dot(offset, offset) > reach * reach)
            continue;

        tried++;
        Hull sealed;
        if (!boat_seal(boats[i], waters, &sealed))
            continue;

        double aboard[2];
        plane_turn(offset, cos(boat->motion.angle), -sin(boat->motion.angle), aboard);
        if (holds_enclose(&sealed, aboard))
            return true;
    }
    return false;
}
