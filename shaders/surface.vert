#include "light.glsl"
#include "pose.glsl"

uniform vec4 given_finish;

layout(location = 0) in vec4 vertex; // the displaced position, and the noise's value

out vec4 place; // in the camera's space, from the object's origin; and the value
flat out vec3 halfway;
flat out vec3 finish;

void main() {
    vec3 position = vertex.xyz;
    float noise = vertex.w;
    vec3 origin = to_view[3].xyz;

    place = vec4(mat3(to_view) * position, noise);
    vec3 sight = normalize(towards_eye(place.xyz + origin));
    halfway = normalize(sight + LIGHT);
    finish = given_finish.xyz;
    gl_Position = to_clip * vec4(position, 1.0);
}
