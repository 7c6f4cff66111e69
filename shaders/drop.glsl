struct Paint {
    vec3 water;
    float alpha; // fades everything
    vec3 foam;
    float opacity; // of the liquid
};
