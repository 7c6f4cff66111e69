// An object's own space to the camera's, in which x is right, y is up and z is towards the eye.
uniform mat4 to_clip;
uniform mat4 to_view;
uniform mat4 normal_to_view; // leaves it at any length
uniform mat4 normal_to_clip; // the same, as an offset in clip space
uniform vec4 lens;           // x is 1 in perspective

vec3 towards_eye(vec3 in_view) {
    bool perspective = lens.x > 0.0;
    return perspective ? -in_view : vec3(0.0, 0.0, 1.0);
}
