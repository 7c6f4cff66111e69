struct Liquid {
    vec4 sizes;   // the glass's thickness, foam_width, 1 / the vessel's width, how far above the plane the cut lies
    vec4 options; // rim_power; 1 if the outline has to be smoothed in the shader
    vec4 color;
#ifdef BODY
    vec4 foam_color;
    vec4 rim_color;
    vec4 glow_color;
#endif
};
