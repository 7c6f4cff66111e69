#!/usr/bin/env bash
# Drags a kinematic paddle through a pond, in the scene "paddle", and saves a picture of its wake.
# usage: paddle.sh [OUT.png]

# shellcheck source-path=SCRIPTDIR source=common.bash
. "$(dirname "$0")/common.bash"
scene=/v1/scenes/paddle

send PUT "$scene?example=pond" -d '{"timeline": null, "objects": {"paddle": {
    "type": "body", "motion": "kinematic", "size": [0.35, 2.4], "position": [-5, 0.3], "rotation": -15,
    "material": {"color": "#5a2f1b"}}}}'
for x in -4 -3 -2 -1 0 1 2 3; do
    send PUT $scene/objects/paddle/transform -d "{\"position\": [$x, 0.3], \"duration\": 0.2}"
    sleep 0.2
done
save "${1:-paddle.png}" GET $scene/frame.png
