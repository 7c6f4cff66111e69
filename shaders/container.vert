#include "container.glsl"
#include "pose.glsl"

uniform vec4 plane; // gives the height above the liquid, in metres
uniform Liquid given;

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec3 seamless_normal; // the same on both sides of a crease

out float height;
out vec3 facing; // the normal, in the camera's space
out vec3 sight;  // towards the eye, in the same
flat out Liquid liquid;

#ifdef OPEN
uniform vec4 heights; // the mesh's least and greatest y
out float under_top;
#endif

void main() {
    vec4 point = vec4(position, 1.0);
    liquid = given;
    height = dot(plane, point);
    facing = normalize(mat3(normal_to_view) * normal);
    sight = towards_eye((to_view * point).xyz);
    gl_Position = to_clip * point;

#ifdef OPEN
    under_top = (heights.y - position.y) / (heights.y - heights.x);
#endif

#ifdef GLASS
    // The glass is the same mesh, pushed out by one thickness however it is scaled.
    float stretched_length = length(mat3(normal_to_view) * seamless_normal);
    gl_Position += normal_to_clip * vec4(seamless_normal, 0.0) * (glass_thickness(given) / stretched_length);
#endif
}
