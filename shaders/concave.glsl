// The share of a pixel that lies inside any outline is the sum, over its edges, of the signed area under each.

const float LEAST_RISE = 1e-5; // pixels; spares a division by zero

// Of the square from -0.5 to 0.5, for an edge given in pixels from its centre. Negative for one that runs left.
float pixel_area_under(vec2 from, vec2 to) {
    vec2 ends_x = clamp(vec2(from.x, to.x), -0.5, 0.5);
    float width = ends_x.y - ends_x.x;
    float run = width == 0.0 ? 1.0 : to.x - from.x;

    // The edge's heights over the pixel's bottom, where it enters and leaves the pixel's column.
    vec2 heights = from.y + 0.5 + (to.y - from.y) * ((ends_x - from.x) / run);
    float low = min(heights.x, heights.y);
    float high = max(heights.x, heights.y);
    float rise = max(high - low, LEAST_RISE);

    // Along that stretch it lies under the pixel, then within it, then over it.
    float until_within = sat(-low / rise);
    float until_over = sat((1.0 - low) / rise);
    float mean_within = (sat(low) + sat(high)) / 2.0;
    return width * ((until_over - until_within) * mean_within + 1.0 - until_over);
}
