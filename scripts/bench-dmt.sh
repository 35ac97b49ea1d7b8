#!/bin/sh
# Sends and decodes BITS of random data with each DMT preset, and an eighth as many, and prints their
# time and peak memory. Then it times the refusal of one bit past the limit, and the largest design.
# Usage: bench-dmt.sh BINARY [BITS]
set -eu

binary=${1:?usage: bench-dmt.sh BINARY [BITS]}
limit=67108864
bits=${2:-$limit}
if [ ! -x /usr/bin/time ]; then
    echo "bench-dmt: GNU time is missing; install the package 'time'" >&2
    exit 2
fi
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export LC_ALL=C

# Writes so many random bits as $work/BITS.u8, a byte each, and as $work/BITS.txt, a line each.
make_data() {
    head -c "$1" /dev/urandom | tr '\000-\377' '[\000*128][\001*]' >"$work/$1.u8"
    tr '\000\001' '01' <"$work/$1.u8" | fold -w 1 >"$work/$1.txt"
}

# Runs deeplane, which must exit with STATUS, and prints its CPU time and its peak memory in MB.
measure() {
    expected=$1 status=0
    shift
    /usr/bin/time -q -f '%U %S %M' -o "$work/record" "$binary" "$@" --json >"$work/result" 2>&1 || status=$?
    if [ "$status" != "$expected" ] || grep -q '"payload_errors": [1-9]' "$work/result"; then
        echo "bench-dmt: deeplane $* went wrong:" >&2
        head -n 20 "$work/result" >&2
        exit 1
    fi
    awk '{ print $1 + $2, $3 * 1024 / 1e6 }' "$work/record"
}

# Each command reads each kind of file, and `decode` runs with and without -o.
measure_preset() {
    measure 0 tx "$1" --data "$work/$2.txt" -o "$work/sent.npy"
    measure 0 tx "$1" --data "$work/$2.u8" -o "$work/sent.npy"
    measure 0 decode "$1" "$work/sent.npy" --reference "$work/$2.u8"
    measure 0 decode "$1" "$work/sent.npy" --reference "$work/$2.txt" -o "$work/decoded"
}

for count in $((bits / 8)) "$bits" $((limit + 1)); do make_data "$count"; done
printf '%s\n' 'tx, text' 'tx, binary' 'decode, binary' 'decode -o, text' >"$work/names"
for preset in dmt-bjorck dmt-entropy dmt-trellis; do
    measure_preset $preset $((bits / 8)) >"$work/short"
    measure_preset $preset "$bits" >"$work/long"
    paste "$work/names" "$work/short" "$work/long" | awk -F '\t' -v preset=$preset '{
        split($2, short, " ")
        split($3, long, " ")
        printf "%s %s: %.1f s, %.0f MB; ratios to an eighth: %.2f in CPU time, %.2f in peak memory\n",
            preset, $1, long[1], long[2], long[1] / short[1], long[2] / short[2]
    }'
done

for kind in txt u8; do
    measure 2 tx dmt-bjorck --data "$work/$((limit + 1)).$kind" -o "$work/sent.npy" >"$work/line"
    awk -v kind=$kind '{ printf "one bit past the limit, .%s: refused in %.2f s, %.0f MB\n", kind, $1, $2 }' "$work/line"
done

for symbols in 512 2048; do
    measure 0 generate dmt-entropy -o "$work/generated" --set dmt.fft=4096 --set dmt.subcarriers=2047 \
        --set dmt.qam=1024 --set dmt.loading=per_subcarrier --set dmt.symbols=$symbols
done >"$work/line"
awk 'NR == 1 { short = $1 }
    END { printf "generate, 4096 points and 2048 symbols: %.1f s, %.0f MB; ratio to 512 symbols: %.2f in CPU time\n", $1, $2, $1 / short }
' "$work/line"
