"""Bad input raises deeplane.Error, with the command line's message where that has one."""

from pathlib import Path

import numpy as np
import pytest

import deeplane


@pytest.mark.parametrize(
    ("call", "command", "kind"),
    [
        (lambda: deeplane.Design("vc707", {"equalizer.tpas": 8}), "estimate vc707 --set equalizer.tpas=8", "input"),
        (lambda: deeplane.Design("vc707", {"lanes": 0}), "estimate vc707 --set lanes=0", "input"),
        (lambda: deeplane.Design("vc708"), "estimate vc708", "input"),
        (lambda: deeplane.read("absent.csv"), "inspect absent.csv", "input"),
        (lambda: deeplane.Design("vc707").decode(np.ones(9)), "decode vc707 flat.csv", "check"),
    ],
)
def test_the_message_is_the_command_s(cli, call, command, kind):
    Path("flat.csv").write_text("1\n" * 9)
    with pytest.raises(deeplane.Error) as raised:
        call()
    assert {"error": str(raised.value), "help": raised.value.fix}.items() <= cli(command).items()
    assert raised.value.kind == kind


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda design: design.decode([]), "no samples"),
        (lambda design: design.decode([0, 1, np.nan]), "sample 3"),
        (lambda design: design.decode(np.ones((4, 4))), "shape"),
        (lambda design: design.decode([[1], [1, 2]]), "no array"),
        (lambda design: design.decode([1j, 1]), "complex"),
        (lambda design: design.decode([0, 1], samples_per_symbol=np.nan), "samples_per_symbol"),
        (lambda design: design.decode([0, 1], samples_per_symbol=2, symbol_rate=1e9), "not both"),
        (lambda design: design.decode([0, 1], reference=[0, 1], train=-5), "train"),
        (lambda design: design.decode([0, 1], reference=[0, 1], blind=True), "blind"),
        (lambda design: design.decode([0, 1], reference="prbs12"), "prbs12"),
        (lambda design: design.decode([0, 1], engine="fast"), "engine"),
        (lambda design: design.ber(), "either snr or power"),
        (lambda design: design.ber([]), "points"),
        (lambda design: design.ber(15, symbols=0.5), "symbols"),
        (lambda design: design.ber(15, sweep={"lanes": 4}), "list of values"),
        (lambda design: design.explore(target_ber=1e-3), "one of"),
        (lambda design: design.explore(target_ber=2, snr=15), "target"),
        (lambda design: design.explore(target_ber=1e-3, snr=15, train=5), "no capture"),
        (lambda design: design.with_keys(["lanes=4"]), "keys"),
        (lambda design: design.with_keys({"lanes": object()}), "lanes"),
        (lambda design: design.model().step([1, 2, 3]), "whole words"),
        (lambda design: design.model().step(np.full(32, 512)), "out of range"),
        (lambda design: design.model().step(np.zeros(32)), "float64"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(deeplane.Error, match=words) as raised:
        call(deeplane.Design("vc707"))
    assert raised.value.fix


def test_a_warning_is_issued_and_kept():
    design = deeplane.Design("vc707", {"lanes": 32, "equalizer.taps": 48, "equalizer.structure": "direct"})
    with pytest.warns(deeplane.DesignWarning, match="cannot fit") as caught:
        estimate = design.estimate()
    assert not estimate.fits and estimate.warnings[0].key == "device" and caught[0].filename == __file__
