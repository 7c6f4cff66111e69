#!/usr/bin/env bash
# Drops three bodies into a pond, in the scene "drop", and saves a picture of them afloat.
# usage: drop.sh [OUT.png]

# shellcheck source-path=SCRIPTDIR source=common.bash
. "$(dirname "$0")/common.bash"
scene=/v1/scenes/drop

send PUT "$scene?example=pond" -d '{"clock": "manual", "timeline": null}'
# One batch, so they all appear in the same tick.
send POST $scene/commands -d '[
    {"op": "put", "object": "ball", "value": {"type": "body", "radius": 0.6, "density": 0.5, "position": [-5, 3],
                                              "material": {"color": "#ff5a4f"}}},
    {"op": "put", "object": "crate", "value": {"type": "body", "size": [1.2, 1.2], "position": [0, 4], "rotation": 20,
                                               "material": {"color": "#5a2f1b"}}},
    {"op": "put", "object": "plank", "value": {"type": "body", "size": [2.4, 0.4], "position": [3.5, 2], "rotation": 60,
                                               "material": {"color": "#1f9e6e"}}}]'
send POST $scene/step -d '{"ticks": 240}'
save "${1:-drop.png}" GET $scene/frame.png
