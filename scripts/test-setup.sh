#!/usr/bin/env bash
# Runs each branch of setup.sh with a PATH that holds only mocks, so nothing is installed.
# shellcheck disable=SC2016 # the mocks expand their own variables
set -euo pipefail

setup=$(cd "$(dirname "$0")" && pwd)/setup.sh
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
bin=$work/bin

mock() {
    printf '#!/bin/sh\n%s\n' "$2" >"$bin/$1"
    chmod +x "$bin/$1"
}

# A Debian machine that lacks verilator and yosys, for the user with the given id.
machine() {
    rm -rf "$bin"
    mkdir "$bin"
    ln -s "$(type -P env)" "$(type -P cp)" "$(type -P true)" "$bin"
    for tool in cargo iverilog g++ make parallel tclsh; do mock "$tool" :; done
    mock id "echo $1"
    mock apt-get 'echo "apt-get $DEBIAN_FRONTEND $*"
        for word; do case $word in verilator | yosys) cp "$PATH/make" "$PATH/$word" ;; esac; done'
}

# expect CASE STATUS PATTERN [OPTION]: the exit status, and a glob for all that is printed.
expect() {
    local output status=0
    output=$(env -i PATH="$bin" "$setup" "${@:4}" 2>&1 </dev/null) || status=$?
    # shellcheck disable=SC2053 # the pattern is a glob
    if [[ $status != "$2" || $output != $3 ]]; then
        printf 'FAIL %s: exit status %s\n%s\n' "$1" "$status" "$output" >&2
        exit 1
    fi
    echo "ok   $1"
}

machine 0
expect "root" 0 '*apt-get noninteractive*update*apt-get noninteractive*install -y*s verilator yosys'
expect "nothing missing" 0 ''
expect "no Python" 2 'Installing: python3-venv python3-dev*' --python
mock python3 :
expect "Python" 0 '' --python
rm "$bin/tclsh"
expect "tclsh comes from tcl" 2 '*install -y*s tcl?*'

# versions VERILATOR ICARUS YOSYS: a machine with all the tools, which state these versions.
versions() {
    machine 0
    mock verilator "echo 'Verilator $1 2023-01-22 rev v0.1'"
    mock iverilog "echo 'Icarus Verilog version $2 (stable) ()'; echo 'Icarus Verilog Parser version 1.0'"
    mock yosys "echo 'Yosys $3 (git sha1 0.1)'"
}

versions 5.006 11.0 0.23
expect "the oldest versions" 0 ''
versions 5.108 13.0 0.100+7
expect "later versions" 0 ''
versions devel s20221226 7ce5011
expect "builds from git" 0 ''
versions 4.038 10.3 0.9+4081
expect "old versions" 2 'Verilator 4.038 is too old*5.006*Verilog 10.3 is*11.0*Yosys 0.9 is*0.23*forge verilator iverilog yosys *'
versions 5.004 11.0 0.23
rm "$bin/parallel"
expect "an old version stops it before it installs" 2 'Verilator 5.004 is too old*conda-forge verilator && *PATH'
machine 0
mock old 'echo "Yosys 0.9 (git sha1 1979e0b)"'
mock apt-get 'cp "$PATH/make" "$PATH/verilator"; cp "$PATH/old" "$PATH/yosys"'
expect "apt-get installs an old version" 2 'Installing: verilator yosys?Yosys 0.9 is too old*'

machine 1000
expect "no sudo" 2 'Missing*apt-get install verilator yosys'
mock sudo 'exit 1'
expect "sudo wants a password" 2 'Missing*apt-get install verilator yosys'
mock sudo 'echo "sudo $1"; shift; exec env "$@"'
expect "sudo" 0 '*sudo -n?apt-get*update*sudo -n?apt-get*install*verilator yosys'

machine 0
mock apt-get 'exit 100'
expect "apt-get fails" 2 '*update failed*Could not install: verilator yosys*'
mock apt-get :
expect "apt-get installs nothing" 2 '*not on the PATH: verilator yosys*'
rm "$bin/apt-get"
expect "no apt-get" 2 'Missing tools: verilator yosys*package manager*'
rm "$bin/cargo"
expect "no Rust" 2 'Rust is missing*'
