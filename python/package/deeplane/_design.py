"""A design, and the commands on it."""

import json
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Literal, Self, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Keys, arguments, bad_input, choices, overrides, signal
from ._capture import Capture, read
from ._model import Model
from ._results import Curve, Decoded, Estimate, Explored, Result, Variant, Waveform

Engine = Literal["model", "reference", "rtl"]
Signal = ArrayLike | Capture | PathLike[str]
"""Numbers, what `read` gave, or the path of a file that holds one signal."""


class Decoding(TypedDict, total=False):
    """The flags of `deeplane decode`. Rates are in Hz."""

    samples_per_symbol: float | None
    symbol_rate: float | None
    sample_rate: float | None
    reference: Signal | None
    """The symbols that were sent, or the name of a pattern such as "prbs13q"."""
    blind: bool
    train: int | None
    passes: int | None
    as_built: bool
    engine: Engine


class Design:
    """A preset or a design file, with some keys changed as by `--set`.

    >>> Design("vc707", {"lanes": 16}).latency_cycles
    5

    Every method releases the interpreter's lock while it works, and Ctrl-C stops it.
    """

    def __init__(self, design: str | PathLike[str], keys: Keys | None = None) -> None:
        self._native = _native.Design.load(design, overrides(keys))

    @classmethod
    def _around(cls, native: _native.Design) -> Self:
        design = cls.__new__(cls)
        design._native = native
        return design

    @classmethod
    def parse(cls, yaml: str, keys: Keys | None = None) -> Self:
        """The design in the text of a design file."""
        return cls._around(_native.Design.parse(yaml, overrides(keys)))

    def with_keys(self, keys: Keys) -> Self:
        """This design with further keys changed. Each `auto` is resolved afresh."""
        return self._around(self._native.changed(overrides(keys)))

    def to_yaml(self) -> str:
        """A design file with every key."""
        return self._native.to_yaml()

    @property
    def latency_cycles(self) -> int:
        """The receiver's clocks from a symbol's sample to its bits, in the worst lane."""
        return self._native.latency_cycles()

    def warnings(self) -> list[Result]:
        """What may keep it from receiving, each with its `key` and `message`."""
        found: list[Result] = Result(json.loads(self._native.warnings())).warnings
        return found

    def estimate(self) -> Estimate:
        """The receiver's area, as `deeplane estimate` counts it."""
        return Estimate._of(self._native.estimate())

    def generate(self, folder: str | PathLike[str], *, force: bool = False) -> Result:
        """Writes the Verilog and its benches into `folder`, and gives the manifest."""
        self._native.generate(folder, force)
        return Result._of(Path(folder, "manifest.json").read_text(encoding="utf-8"))

    def cosim(
        self,
        *,
        simulator: Literal["verilator", "icarus"] = "verilator",
        frames: int = 2,
        snr: float | None = None,
        trace: str | PathLike[str] | None = None,
        rtl: str | PathLike[str] | None = None,
        force: bool = False,
    ) -> Result:
        """Checks the Verilog against the model. A mismatch raises `Error`."""
        given = arguments(simulator=simulator, frames=frames, snr=snr, trace=trace, rtl=rtl, force=force)
        return Result._of(self._native.cosim(given))

    def tx(
        self,
        *,
        frames: int = 1,
        unshaped: bool = False,
        data: ArrayLike | None = None,
        samples_per_symbol: float | None = None,
        sample_rate: float | None = None,
        symbol_rate: float | None = None,
        granularity: int | None = None,
    ) -> Waveform:
        """The transmitter's waveform. For DMT, `data` are bits to send in place of the test pattern."""
        bits = None if data is None else signal("data", data)
        rates = {"samples_per_symbol": samples_per_symbol, "sample_rate": sample_rate, "symbol_rate": symbol_rate}
        given = arguments(frames=frames, unshaped=unshaped, granularity=granularity, **rates)
        keys, samples, payload = self._native.tx(given, bits)
        waveform = Waveform._of(keys)
        waveform.samples, waveform.payload = np.frombuffer(samples, np.float64), np.frombuffer(payload, np.uint8)
        return waveform

    def ber(
        self,
        snr: ArrayLike | None = None,
        *,
        power: ArrayLike | None = None,
        symbols: float | None = None,
        errors: int | None = None,
        seed: int = 1,
        engine: Engine = "model",
        threads: int | None = None,
        target_ber: float = 1e-3,
        sweep: Mapping[str, Iterable[Any]] | None = None,
    ) -> Curve:
        """Measures the BER on the design's channel, at each `snr` in dB or each received `power` in dBm.

        With a `sweep` of one key over some values, the result has `curves` in place of `points`.
        """
        swept = choices(sweep)
        if len(swept) > 1:
            raise bad_input(f"a sweep cannot have {len(swept)} keys", "give one")
        snr, power = (None if levels is None else np.atleast_1d(levels) for levels in (snr, power))
        given = arguments(
            snr=snr,
            power=power,
            symbols=symbols,
            errors=errors,
            seed=seed,
            engine=engine,
            threads=threads,
            target_ber=target_ber,
            sweep=swept[0] if swept else None,
        )
        return Curve._of(self._native.ber(given))

    def decode(self, samples: Signal, *, record: bool = False, **flags: Unpack[Decoding]) -> Decoded:
        """Receives a capture, and scores what comes out. `record` also fits `trained_design`, which takes longer."""
        given, sent = _decoding(flags)
        signals = self._native.decode(_source(samples), arguments(record=record, **given), sent)
        decoded = Decoded._of(signals.json())
        decoded._signals = signals
        return decoded

    def explore(
        self,
        samples: Signal | None = None,
        *,
        target_ber: float,
        snr: float | None = None,
        power: float | None = None,
        vary: Mapping[str, Iterable[Any]] | None = None,
        exhaustive: bool = False,
        **flags: Unpack[Decoding],
    ) -> Explored:
        """Searches for the smallest variant that meets `target_ber`, on a capture or on the design's channel.

        The keys that this design was given stay as they are. Check the result's `reached`.
        """
        if samples is None and flags:
            raise bad_input(f"{', '.join(flags)}: there is no capture to describe", "give one, or leave that out")
        given, sent = _decoding(flags)
        given |= {"target_ber": target_ber, "snr": snr, "power": power, "vary": choices(vary), "exhaustive": exhaustive}
        source = None if samples is None else _source(samples)
        text, best, front = self._native.explore(source, arguments(**given), sent)
        found = Explored._of(text)
        found.best, found.front = _with_design(found.best, best), list(map(_with_design, found.front, front))
        return found

    def model(self) -> Model:
        """The bit-true model of a PAM receiver, after a reset."""
        return Model(self._native.model())


def _with_design(variant: Variant, design: _native.Design) -> Variant:
    variant.design = Design._around(design)
    return variant


def _source(samples: Signal) -> _native.Capture:
    capture = read(samples) if isinstance(samples, str | PathLike) else samples
    return capture._source if isinstance(capture, Capture) else _native.Capture(signal("samples", capture))


def _decoding(flags: Decoding) -> tuple[dict[str, Any], NDArray[np.float64] | None]:
    """The arguments for `flags`, and the reference if that is an array."""
    if unknown := sorted(set(flags) - set(Decoding.__annotations__)):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    given: dict[str, Any] = {"blind": False, "as_built": False, "engine": "model", **flags}
    reference = given.pop("reference", None)
    if isinstance(reference, str | PathLike):
        # As on the command line, a file comes before a pattern of the same name.
        is_name = isinstance(reference, str) and reference.isalnum() and not Path(reference).is_file()
        return given | ({"pattern": str(reference).lower()} if is_name else {"reference_file": reference}), None
    if isinstance(reference, Capture):
        reference = reference.samples
    return given, None if reference is None else signal("reference", reference)
