"""Runs test_registers.py in Icarus on each design. Usage: run.py DEEPLANE FOLDER"""

import json
import subprocess
import sys
from pathlib import Path

from cocotb.runner import get_results, get_runner

# Short frames, and a memory whose depth is no power of two.
COMMON = "frame.header=64 frame.training=1200 frame.length=2400 registers.snapshot_words=70"
DESIGNS = {
    "vc707": "registers.enabled=true lanes=6 adc.bits=7 adc.samples_per_symbol=2 precision=14 "
    "equalizer.feedback_taps=1 frame.reference_port=true",
    "vc707-fmc126": "",
}


def passes(deeplane: str, preset: str, folder: Path) -> bool:
    design = [preset, *(f"--set={key}" for key in f"{COMMON} {DESIGNS[preset]}".split())]
    subprocess.run([deeplane, "generate", *design, "-o", folder], check=True)
    subprocess.run([deeplane, "tx", *design, "--unshaped", "--force", "-o", folder / "frame.csv"], check=True)
    core = json.loads((folder / "manifest.json").read_text())["registers"]

    runner = get_runner("icarus")
    sources = [folder / file for file in core["files"]]
    runner.build(sources=sources, hdl_toplevel=core["top"], build_dir=folder / "icarus", always=True)
    results = runner.test("test_registers", core["top"], seed=1, extra_env={"DESIGN_FOLDER": str(folder)})
    tests, failures = get_results(results)
    return bool(tests) and not failures


if __name__ == "__main__":
    verdicts = [passes(sys.argv[1], preset, Path(sys.argv[2], preset).resolve()) for preset in DESIGNS]
    sys.exit(0 if all(verdicts) else 1)
