// Four waves that bend a pattern. Their phases are linear in the place, so a vertex shader works them out.
uniform vec4 cell_waves[3]; // for each wave: turns a cell along x, the same along y, the phase

vec4 distortion_turns(vec2 place) {
    return cell_waves[0] * place.x + cell_waves[1] * place.y + cell_waves[2];
}

// Up to 1 either way. Parabolas stand in for sines, at a fraction of the cost.
// t (1/2 - |t|) peaks at 1/16, and the long and the short wave share the whole as 0.7 to 0.3.
vec2 distortion(vec4 turns) {
    const float LONG_WAVE = 11.2; // 16 x 0.7
    const float SHORT_WAVE = 4.8; // 16 x 0.3

    turns = fract(turns) - 0.5;
    vec4 waves = turns * (0.5 - abs(turns));
    return LONG_WAVE * waves.xy + SHORT_WAVE * waves.zw;
}
