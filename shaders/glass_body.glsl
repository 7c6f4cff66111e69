// The liquid from the side, and the solid base under it: a lens. The far wall is taken to be the quadric that
// touches the mesh where the ray goes in, which is exact for a ball or a tube; or, for a BOX, the mesh's box.

const float MENISCUS = 0.05; // its height
const float MENISCUS_SHADE = 0.4;
const float FLOOR_SHADE = 0.45; // of the line where the liquid meets the base
const float MIRROR_LOSS = 0.14; // of light that the floor or the surface turns back
const float OUTLINE_SHADE = 0.4;
// A dark card stands on each side of the studio. Bent into view, they show a lens even on a plain backdrop.
const float FLAG_BEARING = 0.52;
const float FLAG_WIDTH = 0.11;
const float FLAG_SHADE = 0.24;

const float BASE_STAIN = 0.5;  // the base takes the colour of this much liquid, at its top
const float BASE_STAIN_DEPTH = 0.1;

// Snell's law keeps the part of index x direction that lies in the surface, so bending is a push along the
// normal. `index` is that of what the ray leaves.
vec3 refracted(vec3 ray, vec3 normal, float index) {
    float cosine = dot(ray, normal);
    return normalize(index * ray - (GLASS_INDEX - 1.0 + GLASS_GRAZING_PUSH * (1.0 - cosine * cosine)) * normal);
}

// The length of the ray within the walls. `far_normal` is outward, where it leaves.
float cross_vessel(vec3 ray, out vec3 far_normal) {
    mat3 from_form = mat3(vessel.form_x.xyz, vessel.form_y.xyz, vessel.form_z.xyz);
    vec3 stride = ray * from_form;

#ifdef BOX
    vec3 side = step(0.0, stride) * 2.0 - 1.0;
    vec3 paths = (1.0 - side * spot.in_form.xyz) / max(abs(stride), 1e-6);
    float path = min(paths.x, paths.z);
    vec3 gradient = paths.x < paths.z ? vec3(side.x, 0.0, 0.0) : vec3(0.0, 0.0, side.z);
#else
    // From the point, the quadric is 2 g . d + d . M d = 0. Putting t times the stride for d gives t.
    vec3 curving = vec3(stride.x, BULGE * stride.y, stride.z);
    float path = -2.0 * dot(spot.gradient, stride) / max(dot(stride, curving), GLASS_POLE);
    vec3 gradient = spot.gradient + path * curving;
#endif

    far_normal = normalize(from_form * gradient);
    return clamp(path, 0.0, GLASS_LONGEST_PATH);
}

// A ray that would leave `beyond` a plane is turned back by it. The walls are square to the plane, so that is
// the same as mirroring where and how it leaves. Returns how much of the pixel is turned.
float turn_back(float beyond, vec3 normal, inout vec3 exit, inout vec3 ray) {
    float share = sat(beyond / (1.5 * fwidth(beyond) + 0.02));
    exit -= 2.0 * max(beyond, 0.0) * normal;
    ray -= 2.0 * share * dot(ray, normal) * normal;
    return share;
}

void main() {
    vec3 sight = normalize(spot.sight.xyz);
    vec3 normal = normalize(spot.normal.xyz);
    float cosine = abs(dot(normal, sight));
    float height = over_liquid();
    float over_base = over_floor();
    float pixel_size = fwidth(over_base) + 1e-6;
    float in_liquid = sat(over_base / pixel_size + 0.5) * step(height, 0.0);

    vec3 far_normal;
    vec3 inside = refracted(-sight, normal, 1.0);
    float path = cross_vessel(inside, far_normal);
    vec3 exit = path * inside;
    vec3 ray = refracted(inside, far_normal, GLASS_INDEX);

    vec3 axis = vessel.form_y.xyz * FORM_HEIGHT;
    float over_mirror = over_base < 0.0 ? (spot.in_form.y + 1.0) * FORM_HEIGHT : over_base;
    float turned = turn_back(-over_mirror - dot(exit, axis), -axis, exit, ray);
    vec3 up = vec3(SLOPE.x, 1.0, SLOPE.y);
    turned += turn_back(min(height, 0.0) + dot(exit, up), normalize(up), exit, ray) * in_liquid;

    vec4 behind = frame_along(exit, ray, BACKDROP_DISTANCE * min(spot.normal.w, 1.0));
    float light = matt_light(normal);
    float stain = BASE_STAIN * ridge(over_base, BASE_STAIN_DEPTH) * step(height, 0.0);
    pixel = through_liquid(behind, ray, mix(stain, path, in_liquid), light);

#ifndef BEHIND_CONTENTS
    float clearness = exp2(CLOUD_DENSITY * in_liquid);
    float grazing = (1.0 - cosine) * (1.0 - cosine);
    float shade = clearness * (turned * (MIRROR_LOSS + sat(1.0 - turned)) + OUTLINE_SHADE * grazing * grazing);
    float in_flag = ridge(abs(ray.x + sight.x) - FLAG_BEARING, FLAG_WIDTH);
    shade += clearness * FLAG_SHADE * smoothstep(0.0, 0.6, in_flag);
    shade += FLOOR_SHADE * ridge(over_base, 0.02 + pixel_size);
    shade += MENISCUS_SHADE * (0.3 + 0.7 * clearness) * ridge(height + 0.3 * MENISCUS, 0.7 * MENISCUS + pixel_size);
    pixel = over(vec4(0.0, 0.0, 0.0, sat(shade)), pixel);

#ifdef FOAM
    float grain = foam_grain(POINT);
    float in_head = sat((height + HEAD + 0.015 * grain) / (0.03 + pixel_size)) * in_liquid;
    pixel = mix(pixel, foam(grain, light + 0.1, sat(-height / HEAD)), in_head);
#endif

#ifndef BOX
    pixel = over(GLOSS * (1.0 - 0.75 * in_liquid) * wall_edge(wall_depth(cosine)), pixel);
#endif
    pixel = over(reflection(normal, sight, cosine), pixel);
#endif

    if (min(height, over_base) > 0.0)
        discard;
}
