#include "pose.glsl"

layout(location = 0) in vec4 vertex; // the displaced position, and the noise's value

out vec4 place; // in the camera's space, from the object's origin; and the value

void main() {
    place = vec4(mat3(to_view) * vertex.xyz, vertex.w);
    gl_Position = to_clip * vec4(vertex.xyz, 1.0);
}
