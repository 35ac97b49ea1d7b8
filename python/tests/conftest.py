"""The command line that results are compared with, and a capture that NumPy made."""

import json
import os
import subprocess

import numpy as np
import pytest


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs `deeplane ARGUMENTS --json` in the test's own folder. DEEPLANE names the binary."""
    binary = os.environ.get("DEEPLANE", "deeplane")
    monkeypatch.chdir(tmp_path)

    def run(arguments):
        done = subprocess.run([binary, *arguments.split(), "--json"], capture_output=True, text=True, check=False)
        return json.loads(done.stdout)

    return run


@pytest.fixture
def link(tmp_path):
    """PAM-4 with two echoes, at one sample a symbol, and the levels sent; also as samples.npy and sent.npy."""
    random = np.random.default_rng(7)
    sent = random.integers(0, 4, 20_000)
    samples = np.convolve(sent / 1.5 - 1, [1, 0.25, 0, 0, 0, 0, 0, 0.15])[: len(sent)]
    samples += random.normal(0, 0.11, len(sent))
    np.save(tmp_path / "samples.npy", samples)
    np.save(tmp_path / "sent.npy", sent)
    return samples, sent
