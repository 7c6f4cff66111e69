#!/usr/bin/env bash
# Shows each percentage read as the level of a bottle, in the scene "gauge", and saves a picture of the last.
# usage: gauge.sh [OUT.png] < PERCENTAGES

# shellcheck source-path=SCRIPTDIR source=common.bash
. "$(dirname "$0")/common.bash"
scene=/v1/scenes/gauge

send PUT $scene -d '{"background": "#0000", "objects": {"bottle": {"type": "container", "fill": 0}}}'
while read -r percent || [[ $percent ]]; do
    [[ $percent ]] || continue
    send PATCH $scene/objects/bottle -d "{\"fill\": ${percent%\%}e-2}"
done
save "${1:-gauge.png}" GET "$scene/frame.png?width=200&height=360"
