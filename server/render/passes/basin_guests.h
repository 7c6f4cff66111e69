/* Guests are the other items in, on and over a basin. Before the basin is drawn, their own passes draw them
 * into three layers: as its surface mirrors them, as they look under it, and as the sun sees them. */
#pragma once

#include "render/pass.h"
#include "render/passes/basin_shape.h"
#include "sim/caustics.h"

/* What TARGET_MIRRORED and TARGET_SUNKEN hold. */
typedef struct {
    bool has_mirrored, has_sunken;
    PixelBox box;        /* of the frame; neither shows outside it */
    double sunken_depth; /* in metres, as a rule */
    double sway[4];      /* pixels across and down that a slope of 1 along x moves them; the same for z */
} GuestLayers;

/* What TARGET_SHADOWS holds. */
typedef struct {
    PixelBox box; /* in its corner; empty if nothing casts one */
    Projection projection;
} Shadows;

/* True if another item may be hidden by the basin, or hide it, whichever is drawn first. */
bool basin_has_company(const View *view, const ViewItem *item);

/* Both leave the drawing, and its target, as they found them. */
bool basin_draw_layers(Drawing *drawing, const BasinShape *shape, GuestLayers *layers);
bool basin_draw_shadows(Drawing *drawing, const BasinShape *shape, Shadows *shadows);

/* `pixels` holds the RGBA of the shadows' box. */
void basin_read_shadows(const Drawing *drawing, const Shadows *shadows, uint8_t *pixels);
void basin_cast_shadows(const BasinShape *shape, const Shadows *shadows, const uint8_t *pixels,
                        const Caustics *caustics);

/* What drawing the guests again costs, in units of LIMIT_WORK. Needs no GL. */
double basin_guests_work(const Projection *projection, const View *view, const BasinShape *shape);

/* For basin_shadows.c. */

typedef enum { GUEST_MIRRORED, GUEST_SUNKEN, GUEST_SHADING, GUEST_ROLE_COUNT } GuestRole;

bool is_guest(const BasinShape *shape, const ViewItem *item, GuestRole role);
/* Clears `box` of the role's target, and draws its guests there. */
bool draw_guests(Drawing *drawing, const BasinShape *shape, GuestRole role, const Projection *projection,
                 PixelBox box);
