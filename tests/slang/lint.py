"""Generates every preset, and requires that slang has no warning of any kind about its Verilog.

Usage: lint.py DEEPLANE
"""

import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from pyslang.driver import Driver

ROOT = Path(__file__).resolve().parents[2]
# The board's top level needs models of the vendor's primitives, which are no part of the product.
PRIMITIVES = sorted((ROOT / "sim/board").glob("xilinx_*.v"))
# Other sizes and options take other paths through the printer.
VARIANTS = [
    "vc707 --set lanes=1 --set timing=tracking --set equalizer.feedback_taps=1 --set levels=2",
    "vc707 --set lanes=5 --set levels=8 --set precision=24 --set equalizer.volterra=[[0,0],[0,1,-1]]",
    "vc707 --set lanes=12 --set fec=rs255 --set equalizer.adaptive=false",
    "vc707 --set lanes=3 --set detector=mlse --set precoding=true --set equalizer.levels=adaptive",
    "vc707 --set lanes=3 --set levels=2 --set detector=mlse --set mlse.memory=3",
    "vc707 --set lanes=3 --set timing=feedforward --set adc.samples_per_symbol=3 --set registers.enabled=true",
    "vc707 --set framing=continuous --set precoding=true --set equalizer.positions=[-1,0,1,2,200]",
    "dmt-bjorck --set dmt.standalone=true --set dmt.qam=64 --set dmt.loading=bit_power --set dmt.profile_db=[25,9]",
    "dmt-trellis --set dmt.standalone=true --set lanes=4",
]
# `unused` collects the bits that are dropped on purpose, so nothing reads it.
WARNINGS = ["-Weverything", "-Wno-unused-net"]
# The board leaves outputs of the primitives unread, and rust-hdl writes no `default` in a `case` that is complete.
BOARD_WARNINGS = [*WARNINGS, "-Wno-unused-but-set-net", "-Wno-case-default"]


def is_silent(files: list[Path], warnings: list[str]) -> bool:
    """Whether slang has nothing to say of these files. It prints what it has."""
    driver = Driver()
    driver.addStandardArgs()
    models = [word for path in PRIMITIVES for word in ("--libfile", path, "--suppress-warnings", path)]
    arguments = ["slang", "-Werror", *warnings, *map(str, models + files)]
    is_read = driver.parseCommandLine(shlex.join(arguments)) and driver.processOptions() and driver.parseAllSources()
    return bool(is_read and driver.runFullCompilation(quiet=True))


def main(deeplane: str) -> int:
    presets = sorted(path.stem for path in (ROOT / "designs").glob("*.yaml"))
    failures = 0
    with tempfile.TemporaryDirectory() as work:
        trial = Path(work, "trial.v")
        print("A change of sign must pass with a cast, and fail without one:", flush=True)
        for source, passes in [("$signed(a)", True), ("a", False)]:
            ports = "input wire [7:0] a, output wire signed [7:0] y"
            trial.write_text(f"`timescale 1ns / 1ps\nmodule trial ({ports}); assign y = {source}; endmodule\n")
            failures += is_silent([trial], WARNINGS) != passes
        for index, design in enumerate(presets + VARIANTS):
            out = Path(work, str(index))
            subprocess.run([deeplane, "generate", *design.split(), "-o", out], check=True, capture_output=True)
            passed = is_silent(sorted(out.glob("rtl/*.v")), WARNINGS)
            if (out / "board").is_dir():
                passed &= is_silent(sorted(out.glob("**/rtl/*.v")), BOARD_WARNINGS)
            print("ok  " if passed else "FAIL", design, flush=True)
            failures += not passed
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
