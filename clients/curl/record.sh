#!/usr/bin/env bash
# Records a scene's stream with ffmpeg.
# usage: record.sh SCENE OUT.mp4 [SECONDS]

# shellcheck source-path=SCRIPTDIR source=common.bash
. "$(dirname "$0")/common.bash"
(($# == 2 || $# == 3)) || usage
scene=/v1/scenes/$1

send GET "$scene?assets=list" # the stream's own errors are hidden: curl complains when ffmpeg has had enough
# Frames come only when the scene changes, so each is timed by its arrival.
ffmpeg -nostdin -loglevel error -y -use_wallclock_as_timestamps 1 -probesize 32 -f mpjpeg \
    -i <(request GET "$scene/stream.mjpeg?fps=30" 2>/dev/null) -vf fps=30 -t "${3:-5}" -pix_fmt yuv420p "$2"
echo "Saved $2"
