#include "distortion.glsl"
#include "water.glsl"
#include "water_paint.glsl"

uniform mat4 to_clip;
uniform vec4 quad;         // low x and y, high x and y
uniform vec4 glint_phases; // turns a metre, and the phase at x = 0
uniform vec4 cell_grid;    // the caustics' cell at place 0, and cells a metre

// The members of Water, four to a uniform.
uniform vec4 depth_color;
uniform vec4 walls;
uniform vec4 ends;
uniform vec4 inverse_lengths;
uniform vec4 shifts;
uniform vec4 strengths;
uniform vec4 sizes;

#ifdef LIT
uniform vec4 ray_grid;        // the ray at place 0, negated; rays a metre; the bend
flat out Light light;
out float ray; // the entry of the one that comes to this place
#endif

out vec4 place;  // x and y; the column and the row in the tables
out vec4 mirror; // clip x, y and w of this point's image in the resting surface; the glints' phase
flat out Water water;
#ifdef CAUSTICS
out vec2 cell;
out vec4 turns;
#endif

const float GLINT_SLANT = 0.9;    // turns for each `detail` of depth, so that the streaks do not line up
const float TINT_STRENGTH = 0.8;

void unpack_settings() {
    water.color = water_color.rgb;
    water.alpha = water_color.a;
    water.deep_color = depth_color.rgb;
    water.tint = mix(vec3(1.0), hue_of(water_color.rgb), TINT_STRENGTH);

    water.left = walls.x;
    water.right = walls.y;
    water.bottom = walls.z;
    water.end_sharpness = ends.xy;
    water.sight_limits = ends.zw;
    water.per_fade_height = inverse_lengths.x;
    water.per_height = inverse_lengths.y;
    water.per_top_face_depth = inverse_lengths.z;
    water.per_foam_depth = inverse_lengths.w;

    water.refraction_shift = shifts.x;
    water.reflection_shift = shifts.yz;
    // A mirror that rises by h moves its image by 2 h.
    float wave_depth_propagation = shifts.w;
    water.mirror_shift = to_clip[1].xyw * 2.0 * wave_depth_propagation;

    water.reflectivity = strengths.x;
    water.glints = strengths.y;
    water.caustics = strengths.z;
    water.per_detail = strengths.w;

    water.last_entries = sizes.xy;
    water.per_frame_size = sizes.zw;
}

void main() {
    unpack_settings();

    place = vec4(mix(quad.xy, quad.zw, QUAD_CORNER), QUAD_CORNER * (sizes.xy + 1.0));
    gl_Position = to_clip * vec4(place.xy, 0.0, 1.0);

    vec4 image = to_clip * vec4(place.x, -place.y, 0.0, 1.0);
    float glint_phase = place.x * glint_phases.x + glint_phases.y + GLINT_SLANT * (place.y * strengths.w);
    mirror = vec4(image.xyw, glint_phase);

#ifdef LIT
    vec4 given = light_strengths;
    light = Light(color_of_light(), given.x, given.y, given.z, given.w, ray_grid.z);
    ray = (place.x + RAY_SLANT * place.y) * ray_grid.y - ray_grid.x;
#endif

#ifdef CAUSTICS
    cell = cell_grid.xy + place.xy * cell_grid.z;
    turns = distortion_turns(cell);
#endif
}
