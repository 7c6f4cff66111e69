#!/usr/bin/env bash
# Prints a scene's events, each as its name and its JSON on one line, until the scene is deleted.
# usage: events.sh SCENE [FPS]

# shellcheck source-path=SCRIPTDIR source=common.bash
. "$(dirname "$0")/common.bash"
(($# == 1 || $# == 2)) || usage

request GET "/v1/scenes/$1/events?fps=${2:-2}" | while read -r field value || [[ $field ]]; do
    case $field in
    event:) name=$value ;;
    data:) echo "$name $value" ;;
    "{"*) echo "$field $value" >&2 ;; # a refusal
    esac
done
