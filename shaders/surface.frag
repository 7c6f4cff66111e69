// Flat facets, coloured by the gradient.
// variants:

#include "gradient.glsl"
#include "light.glsl"

in vec4 place;
flat in vec3 halfway; // between the light and the eye
flat in vec3 finish;  // smoothness, the highlight's exponent, alpha
out vec4 result;

const float DIFFUSE = 0.85;
const float SPECULAR = 0.7; // at full smoothness

void main() {
    float smoothness = finish.x;
    float exponent = finish.y;
    float alpha = finish.z;
    float noise = place.w;

    // Rows run downward, so this order faces the eye on either side of a triangle.
    vec3 across = cross(dFdy(place.xyz), dFdx(place.xyz));
    vec3 normal = across * inversesqrt(dot(across, across) + 1e-37);

    // Schlick's stand-in for a power: x^n is near x / (n - n x + x).
    float aligned = sat(dot(normal, halfway));
    float highlight = aligned / (exponent - exponent * aligned + aligned);

    vec4 color = gradient_at(noise);
    vec3 lit = color.rgb * (AMBIENT + WARM * (DIFFUSE * sat(dot(normal, LIGHT))));
    vec3 shine = WARM * (SPECULAR * smoothness * highlight * highlight * color.a);
    result = vec4(min(lit + shine, color.a), color.a) * alpha;
}
