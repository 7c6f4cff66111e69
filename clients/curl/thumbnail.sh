#!/usr/bin/env bash
# Draws a scene file as it is after some seconds. The server keeps nothing.
# usage: thumbnail.sh SCENE.json OUT.{png,jpg,webp} [SECONDS]

# shellcheck source-path=SCRIPTDIR source=common.bash
. "$(dirname "$0")/common.bash"
(($# == 2 || $# == 3)) || usage

save "$2" POST "/v1/render.${2##*.}?width=320&height=180&time=${3:-1}" --data-binary "@$1"
