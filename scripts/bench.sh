#!/bin/sh
# Every benchmark of docs/performance.md. Results go to out/.
# Usage: scripts/bench.sh [CORPUS], where CORPUS has the folders speed/, xcsp3/, wcsp/ and perhaps competition/ and weighted/hard/.
set -eu
here=$(dirname "$0")
corpus=${1:-out/corpus}
mkdir -p out
if [ $# -eq 0 ]; then
    for recipe in "random 2 40 8 753 0.1" "random 2 40 25 180 0.5" "random 2 40 180 84 0.9" "langford 3 12" \
        "colouring 110 780 5" "qcp 15 120" "golomb 44 10" "domino 800 800"; do
        xcspsolve generate $recipe --output "$corpus/speed/"
    done
    xcspsolve generate queens 8,20,50 --output "$corpus/xcsp3/"
    xcspsolve generate weighted 2 30 5 120 0.6 10 --count 3 --output "$corpus/wcsp/"
fi
for recipe in "3 29 3 145 0.8 10" "3 20 4 100 0.8 10" "4 24 3 72 0.9 10" "4 34 2 170 0.9 10"; do
    xcspsolve generate weighted $recipe --seed 1 --count 3 --output out/overlapping/
done
# A peer's wrong answer is reported by its batch, and should not end the other benchmarks.
bench() { python "$here/bench.py" --jobs "${JOBS:-1}" --solver xcspsolve "$@" || echo "Some runs failed." >&2; }

bench --solver cosoco --solver ace --solver choco --solver cpsat --output out/speed.csv "$corpus"/speed/*
xcspsolve plot out/speed.csv --output out/speed.png
bench --solver cosoco --solver ace --timeout 5 --output out/xcsp3.csv "$corpus"/xcsp3/*
for folder in "$corpus/wcsp" "$corpus/weighted/hard" out/overlapping; do
    [ ! -d "$folder" ] || bench --solver toulbar2 --solver "toulbar2 --vac" --timeout 20 \
        --output "out/$(basename "$folder").csv" "$folder"/*.wcsp*
done
[ ! -d "$corpus/competition" ] || bench --solver cpsat --solver ace --solver cosoco --timeout 20 \
    --output out/competition.csv "$corpus"/competition/*
for script in startup jobs batch scale loading stopping; do
    python "$here/bench_$script.py"
done
