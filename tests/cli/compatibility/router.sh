#!/bin/sh
# Stands in for nextpnr-ecp5, so that the keys of `synth --route` are checked without it.
previous=
for argument; do
    case $previous in
        --log) : >"$argument" ;;
        --report) cat >"$argument" <<'END' ;;
{"fmax": {"clk": {"achieved": 500.5}}, "critical_paths": [{"from": "posedge clk", "to": "posedge clk", "path": [
    {"type": "clk-to-q", "delay": 0.5, "to": {"cell": "first"}},
    {"type": "routing", "delay": 1.5, "to": {"cell": "last"}}]}]}
END
    esac
    previous=$argument
done
