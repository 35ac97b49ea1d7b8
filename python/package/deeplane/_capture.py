"""Waveform files."""

from functools import cached_property
from os import PathLike

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arguments import arguments
from ._results import Result


class Capture(Result):
    """One signal of a file. A binary file stays on disk until `samples` is read, and `decode` needs no more."""

    format: str
    segments: int
    sample_rate_hz: float | None
    _source: _native.Capture

    @cached_property
    def samples(self) -> NDArray[np.float64]:
        """The values. They cannot be written to, since `decode` would not see the change: use a copy."""
        samples = np.frombuffer(self._source.samples(), np.float64)
        samples.flags.writeable = False
        return samples

    @property
    def first(self) -> list[float]:
        """The first three samples."""
        return [float(sample) for sample in self.samples[:3]]

    @property
    def minimum(self) -> float:
        return float(self.samples.min())

    @property
    def maximum(self) -> float:
        return float(self.samples.max())

    @property
    def mean(self) -> float:
        return float(self.samples.mean())


def read(
    path: str | PathLike[str],
    *,
    variable: str | int | None = None,
    column: str | int | None = None,
    format: str | None = None,
    segment: int | None = None,
) -> Capture:
    """Opens a capture in any format that `deeplane inspect` reads, with the same choice of its signal."""
    variable, column = (None if name is None else str(name) for name in (variable, column))
    source = _native.Capture.open(path, arguments(variable=variable, column=column, format=format, segment=segment))
    capture = Capture._of(source.json())
    capture._source = source
    return capture
