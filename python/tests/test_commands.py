"""Each method gives what its command gives."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import deeplane

FILES = "samples.npy --reference sent.npy --samples-per-symbol 1 --train 4000"


def test_decode(cli, link):
    samples, sent = link
    design = deeplane.Design("offline", {"equalizer.taps": 16})
    result = design.decode(samples, samples_per_symbol=1, reference=sent, train=4000)
    assert result.to_dict() == cli(f"decode offline {FILES} --set equalizer.taps=16")
    assert result.ber == result.bit_errors / result.bits > 0 and result.equalizer.taps == 16

    recorded = design.decode("samples.npy", samples_per_symbol=1, reference="sent.npy", train=4000, record=True)
    assert recorded.to_dict() == cli(f"decode offline {FILES} --set equalizer.taps=16 -o out")
    assert recorded.trained_design == Path("out/taps.yaml").read_text()
    np.testing.assert_array_equal(result.equalized, np.load("out/equalized.npy"))
    assert "".join(map(str, result.data)) == Path("out/bits.txt").read_text().replace("\n", "")


@pytest.mark.parametrize(
    "form",
    [list, lambda it: it.astype(">f4"), lambda it: it[:, None], lambda it: np.repeat(it, 2)[::2], np.int16],
    ids=["list", "big-endian", "column", "strided", "integers"],
)
def test_any_array_of_real_numbers_is_a_signal(link, form):
    samples, sent = np.rint(1000 * link[0]), link[1]
    design = deeplane.Design("vc707")
    plain, other = (
        design.decode(change(samples), samples_per_symbol=1, reference=change(sent), train=4000)
        for change in (np.asarray, form)
    )
    assert plain == other


def test_a_named_pattern_a_blind_start_and_dmt(cli):
    keys = {"pattern": "prbs13q", "frame.length": 30_000}
    np.save("pattern.npy", deeplane.Design("bert", keys).tx(unshaped=True).samples)
    capture, design = deeplane.read("pattern.npy"), deeplane.Design("vc707")
    for flags, given in [("--reference prbs13q", {"reference": "PRBS13Q"}), ("--blind", {"blind": True})]:
        result = design.decode(capture, samples_per_symbol=1, **given)
        assert result.to_dict() == cli(f"decode vc707 pattern.npy --samples-per-symbol 1 {flags}")

    design, bits = deeplane.Design("dmt-bjorck", {"dmt.symbols": 8}), np.arange(500) % 3 == 0
    result = design.decode(design.tx(data=bits).samples, samples_per_symbol=1, reference=bits)
    np.testing.assert_array_equal(result.data[:500], bits)


def test_ber(cli):
    design = deeplane.Design("vc707", {"channel.impulse_response": np.array([1, 0.2])})
    curve = design.ber(snr=[15, 16, 17], symbols=1e5, seed=5)
    assert curve.to_dict() == cli(
        "ber vc707 --set channel.impulse_response=[1,0.2] --snr 15:17:1 --symbols 1e5 --seed 5"
    )
    assert curve.points[0].ber > curve.points[2].ber > 0

    sweep = deeplane.Design("vc707").ber(16, symbols=50_000, sweep={"equalizer.taps": range(2, 4)})
    assert sweep.to_dict() == cli("ber vc707 --snr 16 --symbols 50000 --sweep equalizer.taps=2,3")
    assert [curve.value for curve in sweep.curves] == [2, 3]


def test_explore(cli, link):
    kept = {"detector": "slicer", "precision": 12, "adc.bits": 8, "mlse.memory": 1, "equalizer.feedback_taps": 0}
    kept |= {"equalizer.taps_per_symbol": 1, "equalizer.levels": "uniform", "equalizer.update": "sign_data"}
    flags = {"samples_per_symbol": 1, "reference": link[1], "train": 4000}
    found = deeplane.Design("vc707", kept).explore(link[0], target_ber=1e-2, vary={"equalizer.taps": [1, 4]}, **flags)
    sets = " ".join(f"--set {key}={value}" for key, value in kept.items())
    assert found.to_dict() == cli(f"explore vc707 {FILES} {sets} --target-ber 1e-2 --vary equalizer.taps=1,4")
    assert found.reached and found.best.design.decode(link[0], **flags).ber == found.best.ber
    assert [it.design.estimate().dsps for it in found.front] == [it.dsps for it in found.front]


def test_generate_estimate_and_cosim(cli):
    keys = {"lanes": 2, "frame.length": 2000, "frame.training": 1200, "soft_output": True}
    design, sets = deeplane.Design("vc707", keys), "--set lanes=2 --set soft_output=true"
    sets += " --set frame.length=2000 --set frame.training=1200"
    assert design.generate("ours").to_dict() == cli(f"generate vc707 {sets} -o theirs")
    assert Path("ours/rtl/deeplane_rx.v").read_bytes() == Path("theirs/rtl/deeplane_rx.v").read_bytes()
    assert design.estimate().to_dict() == cli(f"estimate vc707 {sets}")
    assert design.cosim(simulator="icarus", frames=1).to_dict() == cli(
        f"cosim vc707 {sets} --simulator icarus --frames 1"
    )

    Path("ours/rtl/deeplane_rx.v").write_text("// mine")
    with pytest.raises(deeplane.Error, match="deeplane_rx.v"):
        design.generate("ours")
    assert design.generate("ours", force=True).latency_cycles == design.latency_cycles


def test_tx_and_read(cli):
    sent = deeplane.Design("owc-20g", {"shaper.samples_per_symbol": Fraction(11, 10)}).tx()
    assert cli("tx owc-20g -o frame.npy")["sample_rate_hz"] == sent.sample_rate_hz
    np.testing.assert_array_equal(deeplane.read("frame.npy").samples, sent.samples)

    Path("scope.csv").write_text("time,a,b\n0,0.5,1\n1e-9,-0.5,2\n2e-9,0.25,3\n")
    capture, summary = deeplane.read(Path("scope.csv"), column="b"), cli("inspect scope.csv --column b")
    assert (capture.format, capture.sample_rate_hz) == (summary["format"], summary["sample_rate_hz"])
    assert capture.samples.tolist() == [1, 2, 3]


def test_the_model_gives_the_same_a_word_at_a_time():
    design = deeplane.Design("vc707", {"adc.samples_per_symbol": 1, "frame.training": 2000, "frame.length": 4000})
    sent, model = design.tx(unshaped=True), design.model()
    codes = model.quantize(np.append(0.7 * sent.samples, np.zeros(64)))
    words = [model.step(word) for word in codes.reshape(-1, model.word_samples)]
    whole = design.model().step(codes)
    np.testing.assert_array_equal(np.concatenate([word.codes for word in words]), whole.codes)
    np.testing.assert_array_equal(whole.codes, sent.payload ^ sent.payload >> 1)
    assert whole.frame_ends == [len(sent.payload)] and len(whole.soft) == len(whole.codes)


def test_tx_takes_a_generators_rate_and_read_a_segment(cli):
    sent = deeplane.Design("vc707").tx(sample_rate=120e9, symbol_rate=53.125e9, granularity=128)
    keys = cli("tx vc707 --sample-rate 120e9 --symbol-rate 53.125e9 --granularity 128 -o frame.npy")
    assert {"format": "npy", **sent.to_dict()} == keys and len(sent.samples) == keys["samples"]
    capture, summary = deeplane.read("frame.npy", segment=1), cli("inspect frame.npy")
    for key in ["segments", "first", "minimum", "maximum"]:
        assert getattr(capture, key) == summary[key]
