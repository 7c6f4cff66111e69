#include "container.glsl"
#include "pose.glsl"

uniform vec4 plane; // gives the height above the liquid, in metres
uniform Liquid given;

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec3 seamless_normal;

out float height;
out vec3 facing;
out vec3 sight;
flat out Liquid liquid;

void main() {
    vec4 point = vec4(position, 1.0);
    liquid = given;
    height = dot(plane, point);
    facing = normalize(mat3(normal_to_view) * normal);
    sight = towards_eye((to_view * point).xyz);
    gl_Position = to_clip * point;
#ifdef GLASS
    gl_Position += normal_to_clip * vec4(seamless_normal, 0.0) * (given.sizes.x / length(mat3(normal_to_view) * seamless_normal));
#endif
}
