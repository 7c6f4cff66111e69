// The other half of cut_vertex.glsl.
#ifdef CUT
in float past_cut;
#endif

// Call it after the last derivative.
void discard_if_cut() {
#ifdef CUT
    if (past_cut < 0.0)
        discard;
#endif
}
