// Fills the frame with a gradient, or with a copy of another frame.
// variants: | GRADIENT

uniform sampler2D source;

in vec4 color;
out vec4 result;

void main() {
#ifdef GRADIENT
    result = color;
#else
    result = texelFetch(source, ivec2(gl_FragCoord.xy), 0);
#endif
}
