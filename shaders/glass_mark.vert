// Two triangles for each Mark of passes/glass/vessel.h.
uniform sampler2D marks;
uniform vec4 pixel_size; // in clip space

flat out vec4 shape; // a point of it, and the unit vector across it, in pixels
flat out vec2 style; // its half width, and its strength

void main() {
    const int CORNERS[6] = int[6](0, 1, 2, 2, 1, 3);
    int corner = CORNERS[gl_VertexID % 6];
    int first = 2 * (gl_VertexID / 6);
    int columns = textureSize(marks, 0).x;
    vec4 from = texelFetch(marks, ivec2(first % columns, first / columns), 0);
    vec4 to = texelFetch(marks, ivec2(first % columns + 1, first / columns), 0);

    vec2 along = to.xy - from.xy;
    along = dot(along, along) > 1e-8 ? normalize(along) : vec2(1.0, 0.0);
    vec2 across = vec2(-along.y, along.x);
    shape = vec4(from.xy, across);
    style = vec2(from.w, to.w);

#if defined(BUBBLE)
    vec2 reach = vec2(from.w + 1.0);
#elif defined(LINE)
    vec2 reach = vec2(0.0, from.w + 1.0);
#else
    vec2 reach = vec2(0.3, 0.75);
#endif

    vec2 side = vec2(corner & 1, corner >> 1) * 2.0 - 1.0;
    vec3 end = side.x < 0.0 ? from.xyz : to.xyz;
    vec2 place = end.xy + side.x * reach.x * along + side.y * reach.y * across;
    gl_Position = vec4(place * pixel_size.xy - 1.0, end.z, 1.0);
}
