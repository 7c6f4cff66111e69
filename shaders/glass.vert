#include "glass.glsl"

uniform mat4 to_clip;
uniform mat4 to_studio;
uniform mat4 normal_to_studio; // leaves it at any length
uniform mat4 to_form;          // from the studio
uniform mat4 normal_to_form;   // from the mesh
uniform mat4 to_surface;       // from the studio to the phases of the waves, and the height over the level
uniform vec4 eye;              // with w 0, the direction towards it
uniform vec4 frame_unit;       // x takes clip space to the studio's unit
uniform Vessel given;

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;

flat out Vessel vessel;
out Spot spot;

// As form_reach does.
float reach_to_axis(vec3 point, vec3 normal) {
    float outward = max(dot(point.xz, normal.xz), 0.0);
    return min((dot(point.xz, point.xz) + GLASS_POLE) / (outward + GLASS_POLE), GLASS_LONGEST_REACH);
}

void main() {
    vec4 point = to_studio * vec4(position, 1.0);
    vec4 surface = to_surface * point;
    vec3 in_form = (to_form * point).xyz;
    vec3 form_normal = normalize(mat3(normal_to_form) * normal);
    float reach = reach_to_axis(in_form, form_normal);

    gl_Position = to_clip * vec4(position, 1.0);
    vessel = given;
    spot.in_form = vec4(in_form, surface.w);
    spot.normal = vec4(normalize(mat3(normal_to_studio) * normal), reach);
    spot.sight = vec4(eye.xyz - eye.w * point.xyz, point.x);
    spot.in_frame = vec4(vec3(0.5 * gl_Position.xy, gl_Position.w) * frame_unit.x, point.y);
    spot.phases = vec4(surface.xyz, point.z);
    spot.gradient = form_normal * reach;
}
