#!/usr/bin/env bash
# Saves a live scene, with its assets and motion, or restores one under any name.
# usage: snapshot.sh save|restore SCENE FILE

# shellcheck source-path=SCRIPTDIR source=common.bash
. "$(dirname "$0")/common.bash"
(($# == 3)) || usage

case $1 in
save) save "$3" GET "/v1/scenes/$2/snapshot" ;;
restore) send PUT "/v1/scenes/$2/snapshot" --data-binary "@$3" ;;
*) usage ;;
esac
