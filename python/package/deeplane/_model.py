"""The receiver's bit-true model, a word at a time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import bad_input, signal, vector


@dataclass(frozen=True, eq=False)
class Output:
    """What some words of ADC codes complete."""

    codes: NDArray[np.uint8]
    """The Gray code of each payload symbol, as `m_axis_tdata` gives it."""
    soft: NDArray[np.float64]
    """The equaliser's output for each, with the outer levels at -1 and 1."""
    frame_ends: list[int]
    """For each frame that ended, the index in `codes` after its last symbol."""
    locked: bool
    """Whether training has confirmed the frame, after the last word."""


class Model:
    """A receiver after its reset; see `Design.model`.

    It gives the Verilog's decisions, ahead of any RS decoder, but without the pipeline's delay.
    """

    def __init__(self, running: _native.Model) -> None:
        self._running = running
        self.adc_bits = running.adc_bits
        """The bits of an ADC code, in two's complement."""
        self.word_samples = running.word_samples
        """The ADC codes that the receiver takes on one clock."""

    def quantize(self, samples: ArrayLike) -> NDArray[np.int64]:
        """The nearest ADC codes to `samples`, whose full scale is 1."""
        values, scale = signal("samples", samples), 2 ** (self.adc_bits - 1)
        if not np.isfinite(values).all():
            raise bad_input("a sample is not finite", "cut the capture to the part that was measured")
        return np.asarray(np.clip(np.rint(values * scale), -scale, scale - 1), np.int64)

    def step(self, codes: ArrayLike) -> Output:
        """Takes one word of ADC codes, the oldest first, or many words, which is faster."""
        given = vector("codes", codes)
        if given.size > 0 and not np.can_cast(given.dtype, np.int64):
            raise bad_input(f"ADC codes cannot have the type {given.dtype}", "give integers; `quantize` makes them")
        gray, soft, frame_ends, locked = self._running.step(np.require(given, np.int64, ["CONTIGUOUS", "ALIGNED"]))
        return Output(np.frombuffer(gray, np.uint8), np.frombuffer(soft, np.float64), frame_ends, locked)
