#!/usr/bin/env bash
# Installs deeplane as users do, from the packaged crate and from git, and runs each binary away
# from the sources. The crate holds the working tree; the git install holds the last commit.
set -euo pipefail

cd "$(dirname "$0")/.."
cargo=${CARGO:-cargo}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# One build folder for both installs and for later runs, so that dependencies compile once.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target}/test-install

# install_from NAME SOURCE...: installs under $work/NAME.
install_from() {
    local root=$work/$1
    shift
    # Packaged files carry a fixed date, so cargo could take an earlier build for a fresh one.
    "$cargo" clean --quiet --package deeplane
    "$cargo" install --locked --debug --root "$root" "$@"
}

run_installed() (
    mkdir "$work/$1/my designs"
    cd "$work/$1/my designs"
    ../bin/deeplane generate vc707 -o out
    test -s out/manifest.json
    test -s out/rtl/deeplane_rx.v
    ../bin/deeplane cosim vc707 --set frame.length=4000 --set frame.training=1000
    echo "ok   installed from $1"
)

rm -f "$CARGO_TARGET_DIR"/package/deeplane-*.crate
"$cargo" package --locked --no-verify --allow-dirty
mkdir "$work/source"
tar -xzf "$CARGO_TARGET_DIR"/package/deeplane-*.crate -C "$work/source" --strip-components 1
install_from crate --path "$work/source"
rm -rf "$work/source"
run_installed crate

# A repository of its own makes this work from a worktree, a shallow clone or a detached head.
git init --quiet --bare "$work/deeplane.git"
git archive HEAD | { mkdir "$work/tree" && tar -xf - -C "$work/tree"; }
snapshot() { git --git-dir "$work/deeplane.git" --work-tree "$work/tree" -C "$work/tree" "$@"; }
snapshot add --all --force
snapshot -c user.name=deeplane -c user.email=deeplane@localhost commit --quiet --message Snapshot
install_from git --git "file://$work/deeplane.git" deeplane
run_installed git
