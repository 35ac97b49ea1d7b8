"""Times the peers on the symbols that the model's benchmark left, and prints the ratios."""

import json
import subprocess
import sys
import timeit
from pathlib import Path

import numpy as np
from optic.dsp.equalization import ffe
from optic.utils import parameters

TRAINING = 8192
RUNS = 100
OPTIONS = {
    "tracking": "tracking",
    "feedback": "2 feedback taps",
    "halves": "T/2-spaced taps",
    "nyquist": "Nyquist pulses",
    "continuous": "continuous framing",
}


def model_rates(folder: Path) -> dict[str, float]:
    """Symbols a second in the fastest sample of each of criterion's benchmarks."""
    rates = {}
    for result in folder.glob("model/*/new"):
        symbols = json.loads((result / "benchmark.json").read_text())["throughput"]["Elements"]
        sample = json.loads((result / "sample.json").read_text())
        nanoseconds = min(time / runs for time, runs in zip(sample["times"], sample["iters"], strict=True))
        rates[result.parent.name] = 1e9 * symbols / nanoseconds
    return rates


def check(peer: str, wrong: int) -> None:
    if wrong:
        sys.exit(f"{peer} made {wrong} wrong decisions, so its time says nothing")


def liquid_rate(folder: Path, program: Path, taps: int) -> float:
    """Symbols a second in the fastest run of liquid-dsp's eqlms_rrrf."""
    sent, received = folder / "sent.f32", folder / "received.f32"
    command = [str(part) for part in (program, taps, TRAINING, RUNS, sent, received)]
    seconds, wrong = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.split()
    check("liquid-dsp", int(wrong))
    return np.fromfile(sent, np.float32).size / float(seconds)


def opticommpy_rate(folder: Path, taps: int) -> float:
    """Symbols a second in the fastest run of OptiCommPy's ffe, once Numba has compiled it."""
    sent, received = (np.fromfile(folder / name, np.float32) for name in ("sent.f32", "received.f32"))
    settings = parameters()
    settings.nTaps, settings.mu, settings.nTrain, settings.trainingMode = taps, 0.002, TRAINING, "fulltime"
    # Its output has unit power.
    estimates = ffe(received, sent, settings)[0] * np.sqrt(np.mean(sent**2))
    settled = slice(sent.size // 2, sent.size - taps)
    check("OptiCommPy", int(np.sum(np.abs(estimates[settled] - sent[settled]) > 1 / 3)))
    return sent.size / min(timeit.repeat(lambda: ffe(received, sent, settings), number=1, repeat=RUNS))


def main(folder: Path, liquid: Path) -> None:
    rates = model_rates(folder)
    print(f"\n{'':40}{'Msymbol/s':>10}{'Ratio':>8}")

    def row(label: str, rate: float, base: float, of: str = "the faster peer") -> None:
        print(f"{label:40}{rate / 1e6:10.1f}{rate / base:8.2f}  to {of}")

    faster = {}
    for taps in (4, 32):
        peers = {"liquid-dsp": liquid_rate(folder, liquid, taps), "OptiCommPy": opticommpy_rate(folder, taps)}
        faster[taps] = max(peers.values())
        prefix = f"equalizer-{taps}-"
        paths = {f"deeplane, {name.removeprefix(prefix)}": rates[name] for name in rates if name.startswith(prefix)}
        for name, rate in (peers | dict(sorted(paths.items()))).items():
            row(f"Equaliser, {taps} taps: {name}", rate, faster[taps])
    for name, label in (("link", "link"), ("receiver", "receiver"), ("ber-1", "ber, one thread")):
        row(f"vc707: {label}", rates[name], faster[4], "the faster peer at 4 taps")
    row("vc707: ber, two threads", rates["ber-2"], rates["ber-1"], "one thread")
    for name, label in OPTIONS.items():
        row(f"ber with {label}", rates[f"ber-{name}"], rates["ber-1"], "plain vc707")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
