// One warm light, which hangs above and to the left of the camera, and a cool ambient one.
const vec3 LIGHT = vec3(-0.424, 0.743, 0.518);
const vec3 WARM = vec3(1.0, 0.9, 0.74);
const vec3 AMBIENT = vec3(0.25, 0.28, 0.37);
