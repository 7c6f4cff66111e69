struct Water {
    vec4 walls;   // left, right, bottom; 1 / the height over which depth_color fades
    vec4 depths;  // 1 / surface_view_depth, 1 / foam_depth, reflectivity, 1 / height
    vec4 flows;   // how far noise shifts the refraction, and the reflection in x and y; the glints' strength
    vec4 sizes;   // the last column and row of the tables; 1 / the frame's width and height
    vec4 tilt;    // how far a metre of wave moves the mirror image, in clip x, y and w; the caustics' strength
    vec4 color;   // water_color
    vec4 deep;    // depth_color
    vec3 tint;    // what the water does to light that passes through it
};
