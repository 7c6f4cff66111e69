#!/usr/bin/env bash
# Shakes a bottle, in the scene "shake", and saves a picture of it sloshing.
# usage: shake.sh [OUT.png]

# shellcheck source-path=SCRIPTDIR source=common.bash
. "$(dirname "$0")/common.bash"
scene=/v1/scenes/shake

send PUT "$scene?example=potion" -d '{"timeline": null, "objects": {"potion": {"mesh": "bottle", "scale": 0.6}}}'
# With a duration, a few updates a second make smooth motion.
for side in 1 -1 1 -1 1 -1 0; do
    send PUT $scene/objects/potion/transform \
        -d "{\"position\": [$((side * 4))e-1, 0], \"rotation\": $((side * -20)), \"duration\": 0.25}"
    sleep 0.25
done
save "${1:-shake.png}" GET $scene/frame.png
