#!/bin/sh
# The launcher for a solver competition. A limit that is not an argument is read from the environment.
# Usage: scripts/competition.sh BENCHNAME [RANDOMSEED [TIMELIMIT [MEMLIMIT [NBCORE]]]]
[ $# -ge 1 ] || { echo "usage: $0 BENCHNAME [RANDOMSEED [TIMELIMIT [MEMLIMIT [NBCORE]]]]" >&2; exit 2; }
seconds=${3:-${TIMELIMIT:-$TIMEOUT}}
memory=${4:-$MEMLIMIT}
exec "${XCSPSOLVE:-xcspsolve}" solve --format competition --seed "${2:-0}" --jobs "${5:-${NBCORE:-1}}" \
    ${seconds:+--timeout "$seconds"} ${memory:+--memory "$memory"} -- "$1"
