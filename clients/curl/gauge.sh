#!/usr/bin/env bash
# Glides the level of a bottle to each percentage read, in the scene "gauge", and saves a picture of the last.
# usage: gauge.sh [OUT.png] < PERCENTAGES

# shellcheck source-path=SCRIPTDIR source=common.bash
. "$(dirname "$0")/common.bash"
scene=/v1/scenes/gauge

send PUT $scene -d '{"background": "#0000", "objects": {"bottle": {"type": "container", "fill": 0}}}'
while read -r percent || [[ $percent ]]; do
    [[ $percent ]] || continue
    send POST $scene/objects/bottle/fill -d "{\"to\": ${percent%\%}e-2, \"duration\": 0.8}"
done

# Adding nothing, at once, jumps to where the last glide is heading. A reset then calms the liquid.
send POST $scene/objects/bottle/fill -d '{"add": 0}'
send POST $scene/objects/bottle/reset
save "${1:-gauge.png}" GET "$scene/frame.png?width=200&height=360"
