#!/bin/sh
# Solves each file of a folder in turn, and prints one CSV.
# Usage: scripts/series.sh FOLDER [OPTION...] > results.csv
[ -d "$1" ] || { echo "usage: $0 FOLDER [OPTION...]" >&2; exit 2; }
folder=$1
shift
header=
worst=0
for file in "$folder"/*; do
    [ -f "$file" ] || continue
    "${XCSPSOLVE:-xcspsolve}" solve --format csv $header "$@" -- "$file" || worst=$?
    header=--no-header
done
exit "$worst"
