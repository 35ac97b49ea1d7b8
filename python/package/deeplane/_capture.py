"""Waveform files."""

from functools import cached_property
from os import PathLike

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arguments import arguments
from ._results import Result


class Capture(Result):
    """One signal of a file. A raw or `.npy` file stays on disk until `samples` is read, and `decode` needs no more."""

    format: str
    sample_rate_hz: float | None
    _source: _native.Capture

    @cached_property
    def samples(self) -> NDArray[np.float64]:
        """The values. They cannot be written to, since `decode` would not see the change: use a copy."""
        samples = np.frombuffer(self._source.samples(), np.float64)
        samples.flags.writeable = False
        return samples


def read(
    path: str | PathLike[str],
    *,
    variable: str | int | None = None,
    column: str | int | None = None,
    format: str | None = None,
) -> Capture:
    """Opens a capture in any format that `deeplane inspect` reads, with the same choice of its signal."""
    variable, column = (None if name is None else str(name) for name in (variable, column))
    source = _native.Capture.open(path, arguments(variable=variable, column=column, format=format))
    capture = Capture._of(source.json())
    capture._source = source
    return capture
