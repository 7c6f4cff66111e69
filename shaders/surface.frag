// Flat facets under one warm light, which hangs above and to the left of the camera, and a cool ambient one.
// variants:

#include "gradient.glsl"
#include "pose.glsl"

uniform vec4 finish; // smoothness, the highlight's exponent, alpha

in vec4 place;
out vec4 result;

const vec3 LIGHT = vec3(-0.424, 0.743, 0.518);
const vec3 WARM = vec3(1.0, 0.9, 0.74);
const vec3 AMBIENT = vec3(0.25, 0.28, 0.37);

void main() {
    // Rows run downward, so this order faces the eye on either side of a triangle.
    vec3 normal = normalize(cross(normalize(dFdy(place.xyz)), normalize(dFdx(place.xyz))));
    vec3 halfway = normalize(normalize(towards_eye(place.xyz + to_view[3].xyz)) + LIGHT);
    float aligned = sat(dot(normal, halfway));
    // Schlick's stand-in for a power.
    float highlight = aligned / (finish.y - finish.y * aligned + aligned);
    vec4 color = gradient_at(place.w);
    vec3 lit = color.rgb * (AMBIENT + WARM * (0.85 * sat(dot(normal, LIGHT))));
    result = vec4(min(lit + WARM * (0.7 * finish.x * highlight * highlight * color.a), color.a), color.a) * finish.z;
}
