struct Paint {
    vec3 water;
    float alpha;
    vec3 foam;
};
