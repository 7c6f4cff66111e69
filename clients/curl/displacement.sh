#!/usr/bin/env bash
# Prints the displacement of each spring of a water, or vertex of a surface, one a line.
# usage: displacement.sh SCENE OBJECT

# shellcheck source-path=SCRIPTDIR source=common.bash
. "$(dirname "$0")/common.bash"
(($# == 2)) || usage
object=/v1/scenes/$1/objects/$2

send GET "$object" # so that a refusal is not printed as numbers
request GET "$object/displacement.f32" | od -A n -v -t f4 | awk '{ for (i = 1; i <= NF; i++) print $i }'
