#!/usr/bin/env bash
# Lints and tests the Python bindings. Usage: test-python.sh VENV DEBUG_FOLDER
# pip would compile the whole library again, so this links the one that the tests have built, and
# lays the package out as a wheel does. test-wheel.sh tests the real installation.
set -euo pipefail

cd "$(dirname "$0")/.."
bin=$(realpath "$1")/bin
PYO3_BUILD_EXTENSION_MODULE=1 "${CARGO:-cargo}" build --locked --workspace --lib --bins --tests
debug=$(realpath "$2")

rm -rf build/python
cp -r python/package build/python
cp "$debug/lib_native.so" build/python/deeplane/_native.abi3.so
export PYTHONPATH=$PWD/build/python DEEPLANE=$debug/deeplane PYTHONDONTWRITEBYTECODE=1 MYPY_CACHE_DIR=$PWD/build/mypy

cd python
"$bin/ruff" format --no-cache --check
"$bin/ruff" check --no-cache
"$bin/mypy"
(cd ../build/python && "$bin/stubtest" deeplane._native)
"$bin/pytest" --quiet -p no:cacheprovider
