// What a basin's two stages share. Places are in its own axes, from the centre of its resting surface, and the
// unit is the side of a square with its area. The vertex stage says what PASSED means.

PASSED vec3 place;   // a point on the pixel's line of sight
PASSED vec3 sight;   // that line's direction, at any length
PASSED vec3 gaze;    // the same from an eye at a finite distance, so that the sky varies under any camera

flat PASSED vec4 box_low;  // of the part being drawn; w: how long a pixel is, at most
flat PASSED vec4 box_high; // w: 1 in perspective
flat PASSED vec4 extent;   // half the width, the depth, half the length, and the highest wave
flat PASSED vec4 flooring; // pictures to a unit along x and z; 1 if walls have the picture too; refraction
flat PASSED vec4 floor_paint; // w: how dark shadows are
flat PASSED vec4 absorption;  // log2 of what one unit of water lets through; w: the same for murk
flat PASSED vec4 murk_paint;  // w: the height of the band of dark tiles
flat PASSED vec4 sky_paint;   // w: reflectivity
flat PASSED vec4 horizon_paint; // w: the share of cloud
flat PASSED vec4 sunlight;    // the direction towards the sun; w: glints
flat PASSED vec4 rim_paint;   // w: the rim's height
