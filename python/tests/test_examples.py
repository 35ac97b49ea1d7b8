"""The examples run as their headers say, and so do those in the docstrings."""

import doctest
import subprocess
import sys
from pathlib import Path

import deeplane

EXAMPLES = Path(__file__).parents[1] / "examples"


def run(script, arguments, folder):
    command = [sys.executable, EXAMPLES / script, *arguments.split()]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_figure_is_drawn(link, tmp_path):
    run("capture_to_figure.py", "samples.npy sent.npy --samples-per-symbol 1 --train 4000 -o levels.svg", tmp_path)
    assert "32 placed taps" in (tmp_path / "levels.svg").read_text()


def test_the_scoreboard_passes_with_errors_to_match(tmp_path):
    printed = run("scoreboard/run.py", "out", tmp_path)
    assert "2744 symbols equal the model's" in printed and " 0 wrong" not in printed


def test_the_docstrings():
    for module in (deeplane, sys.modules[deeplane.Design.__module__]):
        failed, attempted = doctest.testmod(module)
        assert attempted and not failed
