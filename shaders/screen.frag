// Fills the frame with a gradient, or with a copy of another frame.
// variants: | GRADIENT

uniform sampler2D source;

in vec4 color;
in vec2 place;
out vec4 result;

void main() {
#ifdef GRADIENT
    result = color;
#else
    result = textureLod(source, place, 0.0); // texelFetch would ignore a request to leave sRGB alone
#endif
}
