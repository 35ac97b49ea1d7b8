#!/bin/sh
# Installs the missing tools on Debian and Ubuntu. Elsewhere, or without the rights, names them.
# A tool that is too old stops it, whether it was there or has just been installed.
# With --python, also those that the bus test needs; with --liquid, the library that the benchmark needs.
set -eu

option=${1:-}

have() { command -v "$1" >/dev/null 2>&1; }

fail() {
    printf '%s\n' "$@" >&2
    exit 2
}

# Each tool but tclsh has the name of its Debian package.
find_missing() {
    missing=
    for tool in verilator iverilog yosys g++ make parallel; do
        have "$tool" || missing="$missing $tool"
    done
    have tclsh || missing="$missing tcl"
    if [ "$option" = --liquid ]; then
        echo '#include <liquid/liquid.h>' | cc -E - >/dev/null 2>&1 || missing="$missing libliquid-dev"
    fi
    [ "$option" = --python ] || return 0
    python3 -c 'import ensurepip' 2>/dev/null || missing="$missing python3-venv"
    # cocotb loads Python into the simulator as a shared library, which comes with python3-dev.
    library='import ctypes, sysconfig; ctypes.CDLL(sysconfig.get_config_var("INSTSONAME"))'
    have python3-config || python3 -c "$library" 2>/dev/null || missing="$missing python3-dev"
}

# check PROGRAM OPTION NAME OLDEST: notes a tool that states an older version. A build from git may state none.
check() {
    have "$1" || return 0
    found=$("$1" "$2" 2>/dev/null </dev/null) || return 0
    case $found in *"$3 "*) found=${found#*"$3 "} ;; *) return 0 ;; esac
    found=${found#version }
    found=${found%%[!0-9.]*}
    case $found in 0.0) return 0 ;; [0-9]*.[0-9]*) ;; *) return 0 ;; esac
    major=${found%%.*}
    minor=${found#*.}
    if [ "$major" -lt "${4%.*}" ] || { [ "$major" -eq "${4%.*}" ] && [ "${minor%%.*}" -lt "${4#*.}" ]; }; then
        echo "$3 $found is too old: deeplane needs $3 $4 or later." >&2
        too_old="$too_old $1"
    fi
}

check_versions() {
    too_old=
    check verilator --version 'Verilator' 5.006
    check iverilog -V 'Icarus Verilog' 11.0
    check yosys -V 'Yosys' 0.23
    [ -z "$too_old" ] || fail "Put newer ones first on the PATH. Debian 12 and Ubuntu 24.04 have them, and so has conda-forge:" \
        "  micromamba create -p ~/eda -c conda-forge$too_old && export PATH=~/eda/bin:\$PATH"
}

have "${CARGO:-cargo}" || fail "Rust is missing." "Install it from https://rustup.rs and run this again."

check_versions
find_missing
[ -n "$missing" ] || exit 0

have apt-get || fail "Missing tools:$missing" "Install them with your package manager and run this again."

by_hand="As root, run: apt-get update && apt-get install$missing"
if [ "$(id -u)" -eq 0 ]; then
    as_root=
# sudo may ask for a password only where someone can type it.
elif have sudo && { sudo -n true 2>/dev/null || { [ -t 0 ] && sudo -v; }; }; then
    as_root="sudo -n"
else
    fail "Missing tools:$missing" "$by_hand"
fi

apt_get() {
    # A machine that has just booted may still hold the lock for its own updates.
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=120 "$@" </dev/null
}

echo "Installing:$missing" >&2
# One broken third-party source fails the update, though the packages may still be there.
apt_get update || echo "apt-get update failed; trying the package lists at hand." >&2
# shellcheck disable=SC2086 # one argument for each package
apt_get install -y --no-install-recommends $missing || fail "Could not install:$missing" "$by_hand"

find_missing
[ -z "$missing" ] || fail "Installed, but not on the PATH:$missing" "Add their folder to the PATH."
check_versions
