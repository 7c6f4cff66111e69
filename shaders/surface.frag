// Flat facets, coloured by the gradient.
// variants:

#include "gradient.glsl"
#include "light.glsl"

in vec4 place;
flat in vec3 halfway; // between the light and the eye
flat in vec3 finish;  // smoothness, the highlight's exponent, alpha
out vec4 result;

void main() {
    // Rows run downward, so this order faces the eye on either side of a triangle.
    vec3 across = cross(dFdy(place.xyz), dFdx(place.xyz));
    vec3 normal = across * inversesqrt(dot(across, across) + 1e-37);
    float aligned = sat(dot(normal, halfway));
    // Schlick's stand-in for a power.
    float highlight = aligned / (finish.y - finish.y * aligned + aligned);
    vec4 color = gradient_at(place.w);
    vec3 lit = color.rgb * (AMBIENT + WARM * (0.85 * sat(dot(normal, LIGHT))));
    result = vec4(min(lit + WARM * (0.7 * finish.x * highlight * highlight * color.a), color.a), color.a) * finish.z;
}
