"""From Python's values to what the native half takes."""

import json
import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import Error

Keys = Mapping[str, Any]
"""Dotted design keys, with their values."""


def bad_input(cause: str, fix: str) -> Error:
    """An error like those of the native half."""
    error = Error(cause)
    error.fix, error.kind = fix, "input"
    error.add_note(f"help: {fix}")
    return error


def _plain(value: Any) -> Any:
    """`value` in the types of JSON. A whole float is an int, so that 1e6 can be a count."""
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {str(key): _plain(inner) for key, inner in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_plain(inner) for inner in value]
    if isinstance(value, Fraction):
        return _plain(float(value))
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**63 else value


def _json(name: str, value: Any) -> str:
    try:
        return json.dumps(_plain(value), allow_nan=False, ensure_ascii=False)
    except (TypeError, ValueError):
        raise bad_input(f"{name} cannot be {value!r}", "give finite numbers, text, or lists of those") from None


def arguments(**given: Any) -> str:
    """Keyword arguments as a JSON object."""
    return "{" + ", ".join(f'"{name}": {_json(name, value)}' for name, value in given.items()) + "}"


def spelled(key: str, value: Any) -> str:
    """A design key's value, as `--set` takes it."""
    return str(value) if isinstance(value, str | Fraction) else _json(key, value)


def overrides(keys: Keys | None) -> list[str]:
    """The `--set` arguments for `keys`."""
    if not isinstance(keys, Mapping | None):
        raise bad_input(f"the keys cannot be {keys!r}", 'give a dict, such as {"equalizer.taps": 8}')
    return [f"{key}={spelled(key, value)}" for key, value in (keys or {}).items()]


def choices(lists: Mapping[str, Iterable[Any]] | None) -> list[tuple[str, list[str]]]:
    """Design keys, each with the values to try."""
    is_list = isinstance(lists, Mapping | None) and all(
        isinstance(values, Iterable) and not isinstance(values, str) for values in (lists or {}).values()
    )
    if not is_list:
        raise bad_input(f"{lists!r} is no key with a list of values", 'write it as {"equalizer.taps": [4, 8]}')
    return [(key, [spelled(key, value) for value in values]) for key, values in (lists or {}).items()]


def vector(name: str, values: ArrayLike) -> NDArray[Any]:
    """Real numbers along one axis. A row or a column, as MATLAB's files hold, is one too."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise bad_input(f"{name} is no array", "give a list or an array of numbers") from None
    if array.dtype.kind not in "buif":
        raise bad_input(f"{name} has the type {array.dtype}", "give real numbers")
    if array.ndim == 0 or (array.size > 0 and array.size != max(array.shape)):
        raise bad_input(f"{name} has the shape {array.shape}", "give one signal: a single row or column")
    return array.reshape(-1)


def signal(name: str, values: ArrayLike) -> NDArray[np.float64]:
    """A vector as the native half reads it."""
    return np.require(vector(name, values), np.float64, ["CONTIGUOUS", "ALIGNED"])
