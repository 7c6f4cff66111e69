#!/usr/bin/env bash
# Uploads an image to stand over a pond, or an OBJ to fill with liquid, in the scene "upload", and saves a picture.
# With --ripple, the image lies under rippling water instead, and the scene goes on rippling it.
# usage: upload.sh [--ripple] FILE [OUT.png]

# shellcheck source-path=SCRIPTDIR source=common.bash
. "$(dirname "$0")/common.bash"
ripple=false
if [[ ${1:-} == --ripple ]]; then
    ripple=true
    shift
fi
(($# == 1 || $# == 2)) || usage
scene=/v1/scenes/upload

# ripple_picture OUT.png: the basin and the saved picture both have the image's shape.
ripple_picture() {
    if [[ ! $(request GET "$scene?assets=list") =~ \"width\":\ *([0-9]+),\ *\"height\":\ *([0-9]+) ]]; then
        echo "Only an image can be rippled" >&2
        exit 1
    fi
    local width=${BASH_REMATCH[1]} height=${BASH_REMATCH[2]}
    local longest=$((width > height ? width : height))
    local columns=$(((1280 * width + longest - 1) / longest)) rows=$(((1280 * height + longest - 1) / longest))
    local size="[$((columns > 1 ? 7 * columns : 10))e-3, $((rows > 1 ? 7 * rows : 10))e-3]" # 7 mm to a pixel

    send PUT $scene -d '{"clock": "manual", "camera": {"position": [0, 10, 0]}, "loop": 6,
        "objects": {"water": {"type": "basin", "size": '"$size"', "depth": 1, "breeze": 0.2, "breeze_length": 0.9,
            "material": {"floor": "file", "water_color": "#f2fcff", "murk": 0, "refraction": 1.5, "caustics": 1}}},
        "timeline": [{"at": 0, "op": "impact", "object": "water", "x": -0.8, "z": 0.4, "radius": 0.25},
                     {"at": 1.2, "op": "impact", "object": "water", "x": 1.4, "z": -0.9}]}'
    send POST $scene/step -d '{"ticks": 150}'
    save "$1" GET "$scene/frame.png?width=$columns&height=$rows"
    send PATCH $scene -d '{"clock": "realtime"}'
}

case $1 in
*.obj | *.OBJ) objects='{"vessel": {"type": "container", "mesh": {"asset": "file"}}}' ;;
*) objects='{"picture": {"type": "sprite", "position": [0, 1.5], "scale": 3, "material": {"image": "file"}},
             "pond": {"type": "water", "position": [0, -2.5], "width": 20}}' ;;
esac
send PUT $scene -d '{}'
send PUT $scene/assets/file --data-binary "@$1" # -d would drop bytes
if $ripple; then
    ripple_picture "${2:-upload.png}"
    exit
fi
# Starting afresh keeps the upload, and frames the new objects.
send PUT $scene -d "{\"objects\": $objects}"
save "${2:-upload.png}" GET $scene/frame.png
