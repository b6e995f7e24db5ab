#!/bin/sh
# Installs the committed tree from an sdist, a wheel and a git URL, each in a clean environment, and runs it there.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH
git clone --quiet "$root" source
"${PYTHON:-python3}" -m venv tools
tools/bin/pip install --quiet build
start=$(date +%s)
tools/bin/python -m build --outdir dist source > build.log 2>&1 || { cat build.log; exit 1; }
echo "sdist and wheel built in $(($(date +%s) - start)) s"

for origin in dist/*.whl dist/*.tar.gz "git+file://$root"; do
    "${PYTHON:-python3}" -m venv --clear env
    env/bin/pip install --quiet --no-cache-dir "$origin"
    env/bin/xcspsolve solve source/instances/queens-8.xml --ac ac3rm --search macc | grep -q ': SATISFIABLE'
    env/bin/xcspsolve bound source/instances/weighted-6.wcsp --consistency osac | grep -q 'fixed point'
    env/bin/xcspsolve plot missing.csv --output figure.png 2>&1 | grep -q 'pip install'
    test -f env/lib/*/site-packages/xcspsolve/py.typed
    echo "$(env/bin/xcspsolve --version) runs from $(basename "$origin")"
done

CC=no-such-compiler env/bin/pip install --no-cache-dir --force-reinstall --no-deps dist/*.tar.gz 2>&1 | grep -q 'apt install'
echo "a missing compiler is named"
