#!/bin/sh
# Prints the peak memory of `deeplane ber` at ten times SYMBOLS and at SYMBOLS, and their ratio.
# Usage: bench-memory.sh BINARY [SYMBOLS]
set -eu

binary=${1:?usage: bench-memory.sh BINARY [SYMBOLS]}
symbols=${2:-100000000}
if [ ! -x /usr/bin/time ]; then
    echo "bench-memory: GNU time is missing; install the package 'time'" >&2
    exit 2
fi
record=$(mktemp)
trap 'rm -f "$record"' EXIT

peak_kib() {
    /usr/bin/time -f %M -o "$record" "$binary" ber vc707 --snr 16.5 --symbols "$1" >/dev/null &&
        cat "$record"
}

short=$(peak_kib "$symbols")
long=$(peak_kib "$((10 * symbols))")
awk -v symbols="$symbols" -v short="$short" -v long="$long" 'BEGIN {
    printf "peak memory: %d KiB at %.0e symbols, %d KiB at %.0e; ratio %.3f\n",
        long, 10 * symbols, short, symbols, long / short
}'
