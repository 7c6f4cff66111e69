#!/usr/bin/env bash
# Splashes a pond, in the scene "splash", and saves a picture of the wave.
# usage: splash.sh [OUT.png]

# shellcheck source-path=SCRIPTDIR source=common.bash
. "$(dirname "$0")/common.bash"
scene=/v1/scenes/splash

send PUT "$scene?example=pond" -d '{"clock": "manual", "timeline": null}'
send POST $scene/objects/pond/impacts -d '{"x": -2, "radius": 0.5, "impulse": -9}'
send POST $scene/step -d '{"ticks": 40}'
save "${1:-splash.png}" GET "$scene/frame.png?width=1280&height=720"
