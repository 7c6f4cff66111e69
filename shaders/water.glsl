// One water's settings. Lengths are metres: x from the left of the quad, and y up from the resting surface.
struct Water {
    vec3 color;      // water_color
    float alpha;
    vec3 deep_color; // depth_color
    float reflectivity;
    vec3 tint;       // what the water does to light that passes through it
    float caustics;  // their strength
    vec3 mirror_shift; // how far a metre of wave moves the mirror image, in clip x, y and w
    float glints;      // their strength

    float left;
    float right;
    float bottom;
    vec2 end_sharpness; // left and right: 1 is smoothed over a pixel
    vec2 sight_limits;  // of what may be seen through it and in it, in shares of the frame's width
    // Inverse lengths, so that no pixel divides.
    float per_fade_height; // over which depth_color fades in
    float per_height;
    float per_top_face_depth;
    float per_foam_depth;
    float per_detail;

    // How far noise shifts what is seen through the water, and what is mirrored, in shares of the frame.
    float refraction_shift;
    vec2 reflection_shift;

    vec2 last_entries; // of the tables of columns and of rows
    vec2 per_frame_size;
};

// How light goes through it. Only LIT uses this.
struct Light {
    vec3 color;
    float shafts;
    float glow;
    float murk;
    float clarity;
    float bend; // by the steepest wave, deep down, in shares of the frame's width
};
