#!/usr/bin/env bash
# Uploads an image to stand over a pond, or an OBJ to fill with liquid, in the scene "upload", and saves a picture.
# usage: upload.sh FILE [OUT.png]

# shellcheck source-path=SCRIPTDIR source=common.bash
. "$(dirname "$0")/common.bash"
(($# == 1 || $# == 2)) || usage
scene=/v1/scenes/upload

case $1 in
*.obj | *.OBJ) objects='{"vessel": {"type": "container", "mesh": {"asset": "file"}}}' ;;
*) objects='{"picture": {"type": "sprite", "position": [0, 1.5], "scale": 3, "material": {"image": "file"}},
             "pond": {"type": "water", "position": [0, -2.5], "width": 20}}' ;;
esac
send PUT $scene -d '{}'
send PUT $scene/assets/file --data-binary "@$1" # -d would drop bytes
# Starting afresh keeps the upload, and frames the new objects.
send PUT $scene -d "{\"objects\": $objects}"
save "${2:-upload.png}" GET $scene/frame.png
