#!/usr/bin/env bash
# Runs the targets of the generated core file, and checks that each can fail.
# Usage: test-fusesoc.sh DEEPLANE FUSESOC
set -euo pipefail

deeplane=$(realpath "$1")
fusesoc=$(realpath --no-symlinks "$2")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
# Keeps FuseSoC from the user's own libraries and cache.
export XDG_CONFIG_HOME=$work XDG_CACHE_HOME=$work XDG_DATA_HOME=$work

# expect TARGET STATUS TEXT: the exit status, and something that is printed.
expect() {
    local status=0
    "$fusesoc" --cores-root design run --clean --target "$1" ::lab >log 2>&1 || status=$?
    if [[ $status != "$2" ]] || ! grep -q -- "$3" log; then
        cat log >&2
        echo "FAIL $1: exit status $status; expected $2 and '$3'" >&2
        exit 1
    fi
    echo "ok   $1 exits with $2"
}

"$deeplane" generate vc707-fmc126 --set name=lab -o design >/dev/null
expect lint 0 verilator
expect lint_tx 0 verilator
expect sim 0 PASS

sed -i 's/^endmodule/wire forgotten;\nendmodule/' design/rtl/lab_{rx_axi,tx}.v
expect lint 1 forgotten
expect lint_tx 1 forgotten
: >design/tb/lab_rx_expected.hex
expect sim 1 FAIL
