// With CUT, a flat item is drawn on one side of a plane only: above or below a liquid's surface.
#ifdef CUT
uniform vec4 cut_plane; // in the item's own space; positive on the side that is kept
out float past_cut;
#endif

void place_against_cut(vec3 position) {
#ifdef CUT
    past_cut = dot(cut_plane, vec4(position, 1.0));
#endif
}
