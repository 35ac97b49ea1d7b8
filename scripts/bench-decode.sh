#!/bin/sh
# Decodes a raw capture of SAMPLES and one of a tenth as many, and prints their time and peak memory.
# Usage: bench-decode.sh BINARY [SAMPLES]
set -eu

binary=${1:?usage: bench-decode.sh BINARY [SAMPLES]}
samples=${2:-100000000}
if [ ! -x /usr/bin/time ]; then
    echo "bench-decode: GNU time is missing; install the package 'time'" >&2
    exit 2
fi
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# One period of the capture: PAM-4 at 4 samples per symbol, with a low-pass and noise, as int8.
"$binary" tx offline --unshaped -o "$work/sent.csv" >/dev/null
LC_ALL=C awk '{
    for (sample = 0; sample < 4; sample++) {
        level += 0.4 * ($1 - level)
        printf "%c", int(64 + 45 * level + 8 * (rand() - 0.5))
    }
}' "$work/sent.csv" >"$work/period"
period=$(wc -c <"$work/period")

# Notes the CPU time, the peak memory and the errors for a capture of so many samples.
measure() {
    for _ in $(seq "$(($1 / period + 1))"); do cat "$work/period"; done >"$work/capture.i8"
    truncate -s "$1" "$work/capture.i8"
    /usr/bin/time -f '%U %S %M' -o "$work/record" "$binary" decode offline "$work/capture.i8" \
        --samples-per-symbol 4 --reference "$work/sent.csv" --json >"$work/result"
    awk -v samples="$1" '
        NR == 1 { seconds = $1 + $2; memory = $3 }
        /^  "bits":/ { bits = $2 + 0 }
        /^  "bit_errors":/ { errors = $2 + 0 }
        END { printf "%.0e samples: %.1f s, %d KiB, %d errors in %d bits\n", samples, seconds, memory, errors, bits }
    ' "$work/record" "$work/result" >>"$work/lines"
}

measure "$((samples / 10))"
measure "$samples"
awk '{ print; seconds[NR] = $3; memory[NR] = $5 }
    END { printf "ratios: %.2f in CPU time, %.2f in peak memory\n", seconds[2] / seconds[1], memory[2] / memory[1] }
' "$work/lines"
