// Glass with no liquid behind it. FAR_WALL replaces the backdrop with what the glass makes of it; the others
// lay their light over that.

uniform vec4 solid_color; // of an OPAQUE_WALL

const float FAR_REFLECTION = 0.45; // it is seen through the near wall
const float EDGE_BENDING = 0.45;   // how far the backdrop is drawn in at the outline
const float BENDING_DEPTH = 4.0;   // and from how many thicknesses of the wall within it
const float WET_FILM = 0.035;      // the height to which liquid climbs the wall
const float WET_GLEAM = 0.3;
const float LID_REFLECTION = 0.35;
const float LID_FADING = 20.0; // a flat lid is no edge, at whatever angle it is seen

void main() {
    vec3 sight = normalize(spot.sight.xyz);
    vec3 outward = normalize(spot.normal.xyz);
    float facing = dot(outward, sight);
    vec3 normal = facing < 0.0 ? -outward : outward;
    float cosine = abs(facing);
#ifdef FAR_WALL
    vec4 mirrored = grey(1.0, window_light(2.0 * cosine * normal - sight));
#else
    vec4 mirrored = reflection(normal, sight, cosine);
#endif

#if defined(OPAQUE_WALL)
    pixel = over(0.6 * mirrored, vec4(solid_color.rgb * matt_light(normal) * matt_light(normal), 1.0));
#elif defined(FAR_WALL)
    float bending = sat(1.0 - wall_depth(cosine) / BENDING_DEPTH);
#ifdef BOX
    bending = 0.0;
#endif
    vec4 behind = frame_at(outward * (-EDGE_BENDING * bending * bending * spot.normal.w));
    vec3 passed = TINT * mix(TINT, vec3(1.0), cosine);
    pixel = over(FAR_REFLECTION * mirrored, filtered(behind, passed, 1.0));
#elif defined(OUTER_WALL)
    pixel = 0.7 * mirrored;
#else
    float height = min(over_liquid(), over_floor());
    float film = ridge(height, WET_FILM + fwidth(height));
    float on_wall = sat(LID_FADING * (1.0 - abs(spot.gradient.y) / spot.normal.w));
    pixel = over(mirrored * mix(LID_REFLECTION, 1.0, on_wall), grey(0.9, WET_GLEAM * film * on_wall));
#ifndef BOX
    pixel = over(pixel, wall_edge(wall_depth(cosine)) * on_wall);
#endif
    if (height < 0.0)
        discard;
#endif
}
