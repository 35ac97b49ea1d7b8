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
