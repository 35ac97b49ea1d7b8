"""Times `decode` of 1e7 samples from an array, beside the same from a file. Usage: decode.py DEEPLANE"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import deeplane

SAMPLES, PERIOD, ROUNDS = 10_000_000, 50_000, 5


def seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def main(binary: str, folder: Path) -> None:
    random, design = np.random.default_rng(1), deeplane.Design("offline")
    sent = random.integers(0, 4, PERIOD)
    samples = np.convolve(np.resize(np.repeat(sent, 2), SAMPLES), [0.6, 0.3, 0.1])[:SAMPLES]
    samples += random.normal(0, 0.15, SAMPLES)
    capture, reference = folder / "capture.npy", folder / "sent.npy"
    np.save(capture, samples)
    np.save(reference, sent)

    command = [binary, "decode", "offline", str(capture), f"--reference={reference}", "--samples-per-symbol=2"]
    calls: dict[str, Callable[[], object]] = {
        "the command, from a file": lambda: subprocess.run(command, check=True, capture_output=True),
        "Python, from a file": lambda: design.decode(capture, samples_per_symbol=2, reference=sent).equalized,
        "Python, from an array": lambda: design.decode(samples, samples_per_symbol=2, reference=sent).equalized,
    }
    # The three take turns, so that a busy spell of the machine slows them alike.
    least = np.min([[seconds(call) for call in calls.values()] for _ in range(ROUNDS)], axis=0)
    for name, taken in zip(calls, least, strict=True):
        print(f"{name:26}{taken:6.2f} s{taken / least[0]:6.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(scratch))
