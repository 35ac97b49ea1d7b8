#!/bin/bash
# Writes a release's stored files with its own binary, beside the designs in FOLDER/files/designs.
# Usage: store.sh BINARY FOLDER
set -euo pipefail

binary=$(realpath "${1:?usage: store.sh BINARY FOLDER}")
pin_map=$(realpath "$(dirname "$0")/../samples/made_up_pin_map.csv")
cd "${2:?usage: store.sh BINARY FOLDER}/files"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir manifests pin-maps shards unfinished folders

deeplane() { "$binary" "$@" >/dev/null; }

# Keeps the ledger of the output in $work/$1, and the files that are named after it.
keep() {
    mkdir "folders/$1"
    (cd "$work/$1" && tar -c .deeplane-files.json "${@:2}") | tar -x -C "folders/$1"
}

# Kills a run once it has saved some bursts. It is paused all along, so that a short one will do.
interrupt() {
    folder=unfinished/$1
    until grep -qs '"finished": false' "$folder"/*.json; do
        rm -rf "$folder"
        "$binary" "${@:2}" --threads 1 -o "$folder" >/dev/null &
        until grep -qs '"bursts": [1-9]' "$folder"/*.json; do
            kill -CONT $! && sleep 0.002 && kill -STOP $! && sleep 0.1
        done
        kill -KILL $! || true
        wait $! 2>/dev/null || true
    done
    echo "${@:2}" >"$folder/command"
}

for design in vc707-fmc126 dmt-entropy feedback designs/{short-training-tracking,near-bound-kernels}.yaml; do
    "$binary" generate "$design" -o "$work/any" --json >"manifests/$(basename "$design" .yaml).json"
done
for manifest in short-training-tracking near-bound-kernels; do
    jq .design "manifests/$manifest.json" >"designs/$manifest-resolved.json"
done

cp "$pin_map" pin-maps/pairs.csv
deeplane generate vc707-fmc126 --set board.pin_map=pin-maps/pairs.csv -o "$work/any"
grep -h 'PACKAGE_PIN.*adc_' "$work"/any/board/*.xdc | sed -E \
    's/.*PACKAGE_PIN (\w+).*get_ports \{(.*)\}\]/\1 \2/' |
    awk '{
        split($2, part, /[][]/)
        leg = substr(part[1], length(part[1]))
        if (part[1] ~ /clk/) port = substr("abcd", part[2] + 1, 1) "dr_" leg
        else if (part[1] ~ /data/) port = substr("abcd", int(part[2] / 10) + 1, 1) "d_" leg "[" part[2] % 10 "]"
        else port = "sync_from_fpga_" leg
        print "set_property PACKAGE_PIN " $1 " [get_ports {" port "}]" >"pin-maps/vendor.xdc"
        sub(/\[/, "<", port)
        sub(/\]/, ">", port)
        print "NET \"" port "\" LOC = \"" $1 "\";" >"pin-maps/vendor.ucf"
    }'
sed -i '1i # MADE UP for tests: never load a design built from it.' pin-maps/vendor.*

deeplane tx designs/short.yaml --unshaped -o "$work/sent.csv"
deeplane decode offline "$work/sent.csv" --reference "$work/sent.csv" --train 1000 --set equalizer.taps=8 -o "$work/decode"
cp "$work/decode/taps.yaml" designs/taps.yaml
keep decode decode.json decode.txt counts.csv taps.yaml
deeplane generate designs/short.yaml -o "$work/generate"
keep generate deeplane.core rtl/deeplane_demapper.v vivado/out_of_context.xdc
deeplane ber designs/short.yaml --snr 15 --symbols 2000 -o "$work/ber"
keep ber ber.json ber.txt ber.csv

for shard in 1/2 2/2; do
    deeplane ber vc707 --snr 15:20:2.5 --symbols 2.2e6 --errors 1200 --shard $shard -o shards/stopped-on-errors
    "$binary" ber designs/near-bound-feedback.yaml --engine reference --power -22:-20:2 --symbols 3e5 \
        --set channel.modulator.kind=direct --shard $shard --json >>shards/printed.json
done
deeplane ber dmt-bjorck --snr 11 --symbols 3e4 --shard 1/1 -o shards/dmt
deeplane ber feedback --snr 5 --symbols 3e4 --shard 1/1 -o shards/feedback

interrupt run ber vc707 --snr 17 --symbols 8e5
interrupt shard ber dmt-bjorck --set channel.dac.bandwidth_ghz=0 --snr 9 --symbols 8e5 --shard 1/2
