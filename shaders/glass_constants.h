// What passes/glass/ and the glass shaders share. Lengths are in radii of the vessel.

#define GLASS_WALL 0.05   // its thickness
#define GLASS_INDEX 1.333 // of refraction, for water

// A ray is bent by pushing it along the normal: by the index less 1 head on, and this much more at a graze.
// Snell's law gives 0.55 more, all near the edge, where it would crowd the backdrop into too few pixels.
#define GLASS_GRAZING_PUSH 0.17

#define GLASS_LONGEST_PATH 4.0
#define GLASS_LONGEST_REACH 1.3 // from a surface to the axis
#define GLASS_POLE 1e-3         // keeps a quotient finite on the axis
