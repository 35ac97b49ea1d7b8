"""What the commands give back: the keys of their JSON as attributes."""

from __future__ import annotations

import json
import warnings
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from . import _native

if TYPE_CHECKING:
    from ._design import Design


class DesignWarning(UserWarning):
    """Something to know before trusting a design or a figure. Each result lists its own in `warnings`."""


class Result:
    """A JSON object of the command line, with its keys as attributes. Its subclasses name only the main ones."""

    def __init__(self, keys: dict[str, Any]) -> None:
        self._keys = keys

    @classmethod
    def _of(cls, text: str) -> Self:
        """The result in a command's JSON, whose warnings it issues to the caller's caller."""
        result = cls(json.loads(text))
        for warning in result.warnings:
            message = f"{warning.key}: {warning.message}" if warning.key else warning.message
            warnings.warn(message, DesignWarning, stacklevel=3)
        return result

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._keys:
            raise AttributeError(f"{type(self).__name__} has no {name!r}")
        return _wrapped(name, self._keys[name])

    def __getitem__(self, key: str) -> Any:
        return _wrapped(key, self._keys[key])

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._keys]

    def __eq__(self, other: object) -> bool:
        return self._keys == (other._keys if isinstance(other, Result) else other)

    def __repr__(self) -> str:
        plain = (f"{key}={value!r}" for key, value in self._keys.items() if not isinstance(value, dict | list))
        return f"{type(self).__name__}({', '.join(plain)})"

    def to_dict(self) -> dict[str, Any]:
        """A copy of the JSON object."""
        copy: dict[str, Any] = json.loads(json.dumps(self._keys))
        return copy


class Estimate(Result):
    """The area of a receiver."""

    luts: int
    flip_flops: int
    dsps: int
    brams: int
    fits: bool


class Point(Result):
    """The counts at one `snr_db` or `power_dbm`."""

    bits: int
    bit_errors: int
    ber: float
    ber_low: float
    ber_high: float


class Curve(Result):
    """A BER curve; or, for a sweep, its `curves`, each of which has a `value` too."""

    points: list[Point]
    sensitivity: float | None
    curves: list[Curve]


class Decoded(Result):
    """The result of decoding a capture."""

    bits: int
    bit_errors: int | None
    ber: float | None
    snr_db: float
    aids: list[str]
    _signals: _native.Decoded

    @cached_property
    def equalized(self) -> NDArray[np.float32]:
        """The equaliser's output for each scored symbol, with the outer levels at -1 and 1. Empty for DMT."""
        return np.frombuffer(self._signals.equalized(), np.float32)

    @cached_property
    def data(self) -> NDArray[np.int8]:
        """The recovered bits: 0, 1, or -1 for one that was lost."""
        return np.frombuffer(self._signals.data(), np.int8)

    @property
    def trained_design(self) -> str | None:
        """With `record=True`, for PAM: the text of `taps.yaml`, for `Design.parse`."""
        return self._signals.trained_design()


class Variant(Result):
    """A receiver that a search measured."""

    ber: float
    dsps: int
    luts: int
    latency_cycles: int
    design: Design


class Explored(Result):
    """What a search found. Unless the target was `reached`, `best` is the variant that came nearest."""

    reached: bool
    best: Variant
    front: list[Variant]


class Waveform(Result):
    """A transmitter's samples within -1..1, and one frame's payload: level indices for PAM, and bits for DMT."""

    sample_rate_hz: float
    samples: NDArray[np.float64]
    payload: NDArray[np.uint8]


_TYPES: dict[str, type[Result]] = {"points": Point, "curves": Curve, "best": Variant, "front": Variant}


def _wrapped(key: str, value: Any) -> Any:
    if isinstance(value, list):
        return [_wrapped(key, inner) for inner in value]
    return _TYPES.get(key, Result)(value) if isinstance(value, dict) else value
