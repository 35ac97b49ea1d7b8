#!/bin/sh
# Measures one BER curve in shards with GNU parallel, and merges them. Run it again to resume.
#
#     examples/ber-parallel.sh 8 results vc707 --snr 14:22:1 --symbols 1e9
#
# The shards go to results/shards and the report to results. DEEPLANE names the program.
set -eu

if [ $# -lt 3 ]; then
    echo "usage: $0 SHARDS FOLDER DESIGN [FLAGS OF BER]" >&2
    exit 2
fi
shards=$1 folder=$2
shift 2
deeplane=${DEEPLANE:-deeplane}

# parallel runs a shard on each core, so each gets one thread. --quote keeps arguments whole, and
# -I leaves the braces of a --set alone.
seq "$shards" | parallel --quote -I @shard@ \
    "$deeplane" ber "$@" --shard "@shard@/$shards" --threads 1 -o "$folder/shards" >/dev/null
"$deeplane" merge "$folder/shards" -o "$folder"
