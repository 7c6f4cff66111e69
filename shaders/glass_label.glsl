// A picture that is wrapped round the vessel, with its middle towards form z.

uniform vec4 label; // xy take an angle (on a BOX, form x) and form y to shares of it; z is its middle's form y

const vec3 PAPER = vec3(0.6, 0.58, 0.52); // its back
const float LABEL_GLOSS = 0.3;

void main() {
    vec3 place = spot.in_form.xyz;
#ifdef BOX
    float across = place.x;
    float on_wall = step(0.99, place.z);
#else
    float across = atan(place.x, place.z);
    float on_wall = step(0.1, length(spot.gradient.xz) / spot.normal.w);
#endif
    vec2 offset = vec2(across, label.z - place.y) * label.xy;

    // The angle jumps at the back, so its change is taken from its size alone.
    vec2 change_x = dFdx(vec2(abs(offset.x), offset.y)), change_y = dFdy(vec2(abs(offset.x), offset.y));
    vec2 pixels = inversesqrt(change_x * change_x + change_y * change_y + 1e-12);
    vec4 ink = textureGrad(frame, offset + 0.5, change_x, change_y);

    vec3 sight = normalize(spot.sight.xyz);
    vec3 normal = normalize(spot.normal.xyz);
    if (gl_FrontFacing) {
        vec4 mirrored = LABEL_GLOSS * reflection(normal, sight, abs(dot(normal, sight)));
        ink.rgb = mix(ink.rgb * min(matt_light(normal) + 0.12, 1.0), vec3(ink.a), mirrored.g);
    } else {
        ink.rgb = PAPER * TINT * ink.a * matt_light(-normal);
    }
    pixel = ink * on_wall * box_coverage(offset, vec2(0.5), pixels);
}
