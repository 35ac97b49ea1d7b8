#!/usr/bin/env bash
# Installs the Python bindings as users do, from the sources and from a wheel, each into a fresh
# environment, and tests them away from the checkout. Usage: test-wheel.sh DEEPLANE
set -euo pipefail

DEEPLANE=$(realpath "$1")
export DEEPLANE
cd "$(dirname "$0")/.."
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -r python/tests python/examples python/pyproject.toml "$work"

# check NAME REQUIREMENT
check() (
    python3 -m venv "$work/$1"
    "$work/$1/bin/pip" install --quiet "$2"
    cd "$work"
    "$1/bin/python" -c 'import deeplane; assert deeplane.Design("vc707").estimate().fits'
    "$1/bin/pip" install --quiet --requirement "$root/python/requirements.txt" \
        --constraint "$root/tests/bus/requirements.txt" cocotb
    "$1/bin/pytest" --quiet
    echo "ok   installed from the $1"
)

check sources ./python
"$work/sources/bin/pip" wheel --quiet --no-deps --wheel-dir "$work/wheels" ./python
check wheel "$work"/wheels/deeplane-*.whl
