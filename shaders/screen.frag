// Fills the frame with a gradient, or with a copy of another frame.
// variants: | GRADIENT

uniform vec4 top;
uniform vec4 bottom;
uniform sampler2D source;

in float down;
out vec4 result;

void main() {
#ifdef GRADIENT
    result = mix(premultiplied(top), premultiplied(bottom), down);
#else
    result = texelFetch(source, ivec2(gl_FragCoord.xy), 0);
#endif
}
