// A clear vessel. The variant names the piece that is drawn; see passes/glass/draw.c.
// variants: FAR_WALL | NEAR_WALL WAVES | NEAR_WALL BOX | OUTER_WALL | OPAQUE_WALL | WATERLINE WAVES | LABEL | LABEL BOX
// variants: BODY | BODY BOX WAVES FOAM GLOW | BODY BEHIND_CONTENTS | BODY OVER_CONTENTS
// variants: TOP | TOP WAVES FOAM | TOP WAVES GLOW BEHIND_CONTENTS | TOP OVER_CONTENTS
#include "glass.glsl"

flat in Vessel vessel;
in Spot spot;

uniform sampler2D frame; // a copy of what is drawn so far; for LABEL, the picture

out vec4 pixel;

float over_liquid() {
#ifdef WAVES
    return spot.in_form.w - dot(WAVE_HEIGHTS, sin(spot.phases.xyz));
#else
    return spot.in_form.w;
#endif
}

float over_floor() {
    return (spot.in_form.y - FLOOR) * FORM_HEIGHT;
}

#include "glass_light.glsl"

#if defined(BODY)
#include "glass_liquid.glsl"
#include "glass_body.glsl"
#elif defined(TOP)
#include "glass_liquid.glsl"
#include "glass_top.glsl"
#elif defined(LABEL)
#include "glass_label.glsl"
#elif defined(WATERLINE)
#include "glass_smooth.glsl"

void main() {
    float height = min(over_liquid(), over_floor());
    pixel = smoothed_across(height, vec2(dFdx(height), dFdy(height)));
}
#else
#include "glass_wall.glsl"
#endif
