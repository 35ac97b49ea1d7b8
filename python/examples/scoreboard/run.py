"""Generates a receiver, and runs bench.py on it in Icarus Verilog. Usage: python run.py FOLDER"""

import sys
from pathlib import Path

from cocotb.runner import get_results, get_runner

import deeplane

# A short frame, and one sample for each symbol, as the bench sends them.
KEYS = {"lanes": 4, "adc.samples_per_symbol": 1, "frame.training": 2000, "frame.length": 5000}


def passes(folder: Path) -> bool:
    design = deeplane.Design("vc707", KEYS)
    manifest = design.generate(folder)
    (folder / "design.yaml").write_text(design.to_yaml())

    runner = get_runner("icarus")
    sources = [folder / file for file in manifest.files]
    runner.build(sources=sources, hdl_toplevel=manifest.top, build_dir=folder / "icarus", always=True)
    tests, failures = get_results(runner.test("bench", manifest.top, extra_env={"DESIGN": str(folder / "design.yaml")}))
    return bool(tests) and not failures


if __name__ == "__main__":
    sys.exit(0 if passes(Path(sys.argv[1]).resolve()) else 1)
