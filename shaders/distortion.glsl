// Four waves that bend a pattern. Their phases are linear in the place, so a vertex shader works them out.
uniform vec4 cell_waves[3]; // for each wave: turns a cell along x, the same along y, the phase

vec4 distortion_turns(vec2 place) {
    return cell_waves[0] * place.x + cell_waves[1] * place.y + cell_waves[2];
}

// Up to 1 either way. Parabolas stand in for sines, at a fraction of the cost.
vec2 distortion(vec4 turns) {
    turns = fract(turns) - 0.5;
    vec4 waves = turns * (0.5 - abs(turns));
    return 11.2 * waves.xy + 4.8 * waves.zw;
}
