#!/bin/sh
# Installs the missing tools on Debian and Ubuntu. Elsewhere, or without the rights, names them.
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

have "${CARGO:-cargo}" || fail "Rust is missing." "Install it from https://rustup.rs and run this again."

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
