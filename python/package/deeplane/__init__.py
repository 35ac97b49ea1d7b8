"""deeplane: a low-latency, deeply parallel optical receiver in Verilog, and its bit-true model.

>>> import deeplane
>>> design = deeplane.Design("vc707", {"equalizer.taps": 8})
>>> design.estimate().fits
True
>>> sent = design.tx()
>>> design.decode(sent.samples, samples_per_symbol=2).bit_errors
0

Results have the keys of the command line's JSON as attributes, and signals are NumPy arrays.
"""

from ._capture import Capture, read
from ._design import Decoding, Design
from ._model import Model, Output
from ._native import VERSION, Error
from ._results import Curve, Decoded, DesignWarning, Estimate, Explored, Point, Result, Variant, Waveform

__version__ = VERSION
__all__ = [
    "Capture",
    "Curve",
    "Decoded",
    "Decoding",
    "Design",
    "DesignWarning",
    "Error",
    "Estimate",
    "Explored",
    "Model",
    "Output",
    "Point",
    "Result",
    "Variant",
    "Waveform",
    "read",
]
