"""From a PAM capture to a figure: the equalised levels, and what each further DSP slice buys.

python capture_to_figure.py CAPTURE REFERENCE --samples-per-symbol 2 -o figure.png
"""

import argparse

from matplotlib.figure import Figure

import deeplane


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("capture", help="the scope's file")
    parser.add_argument("reference", help="the file with the symbols that were sent")
    parser.add_argument("--variable", help="the signal in the capture, if it holds several")
    parser.add_argument("--reference-variable", help="the same for the reference")
    parser.add_argument("--samples-per-symbol", type=float, required=True)
    parser.add_argument("--train", type=int, default=10_000, help="the symbols that train")
    parser.add_argument("-o", "--output", default="figure.png")
    given = parser.parse_args()

    capture = deeplane.read(given.capture, variable=given.variable)
    sent = deeplane.read(given.reference, variable=given.reference_variable).samples
    flags: deeplane.Decoding = {"samples_per_symbol": given.samples_per_symbol, "reference": sent, "train": given.train}

    figure = Figure(figsize=(9, 3.6), layout="constrained")
    levels, curve = figure.subplots(1, 2)
    for name, positions in [("consecutive taps", []), ("placed taps", "auto")]:
        designs = [
            deeplane.Design("offline", {"equalizer": {"taps": taps, "positions": positions, "feedback_taps": 0}})
            for taps in (2, 4, 8, 16, 32)
        ]
        results = [design.decode(capture, **flags) for design in designs]
        curve.loglog([design.estimate().dsps for design in designs], [it.ber_high for it in results], "o-", label=name)
    curve.set(xlabel="DSP slices", ylabel="BER, upper end of the 95% interval")
    curve.legend()

    last = results[-1]
    levels.hist(last.equalized, bins=200, range=(-1.6, 1.6))
    levels.set(xlabel="Equalised sample", ylabel="Symbols", title=f"32 placed taps: a BER of {last.ber:.1e}")
    figure.savefig(given.output, dpi=150)
    print(f"{last.bit_errors} errors in {last.bits} bits; the figure is {given.output}")


if __name__ == "__main__":
    main()
