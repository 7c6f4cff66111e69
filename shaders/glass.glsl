// What glass.vert hands on, packed into the 15 vectors that any driver has. All is in the studio space of
// passes/glass/vessel.h, unless it is said to be in form space.
#include "glass_constants.h"

// These are the same for the whole vessel.
struct Vessel {
    vec4 form_x, form_y, form_z; // the rows that take a direction to form space
    vec4 camera;
    vec4 window; // the least and greatest place in the frame's copy that may be read
    vec4 waves;
    vec4 liquid;
    vec4 glass;
    vec4 setting;
};

#define BULGE vessel.form_x.w
#define FLOOR vessel.form_y.w         // the form y of the top of the solid base
#define FORM_HEIGHT vessel.form_z.w   // the length of one unit of form y
#define FRAME_SCALE vessel.camera.xy  // from a length across the line of sight, to the frame
#define CAMERA_UP vessel.camera.zw    // its y and z
#define WAVE_HEIGHTS vessel.waves.xyz
#define HEAD vessel.waves.w           // the depth of the foam
#define DENSITY vessel.liquid.rgb     // log2 of the light that one unit of liquid lets by
#define CLOUD_DENSITY vessel.liquid.a // the same for the light that it does not scatter
#define TINT vessel.glass.rgb         // what the glass lets by
#define GLOSS vessel.glass.a          // 0 leaves the glass out
#define SLOPE vessel.setting.xy       // of the height over the liquid, along x and z
#define PERSPECTIVE vessel.setting.z
#define GROUND vessel.setting.w

// These are of one point of its mesh.
struct Spot {
    vec4 in_form;  // w is the height over the liquid, before its waves
    vec4 normal;   // w is how far along it the axis lies
    vec4 sight;    // towards the eye
    vec4 in_frame; // from its middle; x and y are to be divided by z
    vec4 phases;   // of the waves
    vec3 gradient; // half that of the quadric which touches the mesh here, in form space
};

#define POINT vec3(spot.sight.w, spot.in_frame.w, spot.phases.w)
