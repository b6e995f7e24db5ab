#!/bin/sh
# Every benchmark of docs/performance.md. Results go to out/.
# Usage: scripts/bench.sh [CORPUS], where CORPUS has the folders speed/, xcsp3/, wcsp/ and perhaps competition/.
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
bench() { python "$here/bench.py" --jobs "${JOBS:-1}" --solver xcspsolve "$@"; }

bench --solver "xcspsolve --learn off" --solver "xcspsolve --ac ac3rm --var dom/wdeg" \
    --solver cosoco --solver ace --solver choco --solver cpsat --binary --output out/speed.csv "$corpus"/speed/*
xcspsolve plot out/speed.csv --output out/speed.png
bench --solver cosoco --solver ace --timeout 5 --output out/xcsp3.csv "$corpus"/xcsp3/*
bench --solver toulbar2 --timeout 60 --output out/wcsp.csv "$corpus"/wcsp/*.wcsp*
if [ -d "$corpus/competition" ]; then
    # A peer's wrong answer is marked in the table, and should not end the other benchmarks.
    python "$here/bench_contest.py" --jobs "${JOBS:-1}" "$corpus/competition" || echo "Some answers differ." >&2
fi
for script in startup jobs batch scale loading stopping; do
    python "$here/bench_$script.py"
done
