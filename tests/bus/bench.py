"""The receiver on a bus with random stalls. Registers are named as the generated C header names them."""

import itertools
import json
import logging
import os
import random
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiResp

FOLDER = Path(os.environ["DESIGN_FOLDER"])
MANIFEST = json.loads((FOLDER / "manifest.json").read_text())
DESIGN = MANIFEST["design"]
HAS_BOARD = DESIGN["board"]["kind"] != "none"
SAMPLE_BITS = DESIGN["adc"]["bits"]
SAMPLES_PER_SYMBOL = int(DESIGN["adc"]["samples_per_symbol"])
WORD_SAMPLES = DESIGN["lanes"] * SAMPLES_PER_SYMBOL
DEPTH = DESIGN["registers"]["snapshot_words"]

_HEADER = (FOLDER / MANIFEST["registers"]["header"]).read_text()
DEFINES = {name: int(value, 0) for name, value in re.findall(r"#define DEEPLANE_(\w+) (?:UINT32_C\()?(\d\w*)", _HEADER)}
ACCESS: dict[str, str] = dict(re.findall(r"/\* (\w+): (read|read, write|write 1) \*/", _HEADER))


def mask_of(register: str) -> int:
    """All the bits that a register's fields cover."""
    return sum(mask for name, mask in DEFINES.items() if re.fullmatch(f"{register}_\\w+_MASK", name))


def signed(word: int, bits: int = 32) -> int:
    """The lowest bits of a word, as two's complement."""
    return (word + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)


def frames() -> Iterator[int]:
    """Words of ADC samples: the design's frame at half of full scale, again and again."""
    symbols = [round(float(line) * 2 ** (SAMPLE_BITS - 2)) for line in (FOLDER / "frame.csv").read_text().split()]
    codes = (symbol % 2**SAMPLE_BITS for symbol in itertools.cycle(symbols) for _ in range(SAMPLES_PER_SYMBOL))
    while True:
        yield sum(next(codes) << SAMPLE_BITS * lane for lane in range(WORD_SAMPLES))


def _stalls() -> Iterator[bool]:
    """Runs of stalled clocks, some longer than an access, between runs of free ones."""
    while True:
        yield from [True] * random.choice([0, 0, 1, 2, 5, 12])
        yield from [False] * random.randint(1, 4)


class Bench:
    """A clock, a bus master and a source of samples."""

    def __init__(self, dut: Any) -> None:
        self.dut = dut
        logging.getLogger(f"cocotb.{dut._name}.s_axi").setLevel(logging.WARNING)
        self.bus = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axi"), dut.clk, dut.rst)
        writes, reads = self.bus.write_if, self.bus.read_if
        for channel in writes.aw_channel, writes.w_channel, writes.b_channel, reads.ar_channel, reads.r_channel:
            channel.set_pause_generator(_stalls())

    @classmethod
    async def start(cls, dut: Any) -> "Bench":
        """A bench just after a reset, with no samples flowing."""
        for port in MANIFEST["registers"]["ports"]:
            if port["direction"] == "input":
                getattr(dut, port["name"]).value = int(port["name"] == "rst")
        cocotb.start_soon(Clock(dut.clk, 6400, "ps").start(start_high=False))
        await ClockCycles(dut.clk, 2)
        bench = cls(dut)
        dut.rst.value = 0
        await RisingEdge(dut.clk)
        return bench

    async def read(self, register: str) -> int:
        answer = await self.bus.read(DEFINES[register], 4)
        assert answer.resp == AxiResp.OKAY, register
        return int.from_bytes(answer.data, "little")

    async def write(self, register: str, word: int) -> None:
        answer = await self.bus.write(DEFINES[register], (word % 2**32).to_bytes(4, "little"))
        assert answer.resp == AxiResp.OKAY, register

    async def field(self, register: str, field: str) -> int:
        name = f"{register}_{field}"
        return (await self.read(register) & DEFINES[f"{name}_MASK"]) >> DEFINES[f"{name}_SHIFT"]

    async def command(self, name: str) -> None:
        await self.write("COMMAND", DEFINES[f"COMMAND_{name}_MASK"])

    async def counter(self, name: str) -> int:
        return await self.read(f"{name}_LOW") | await self.read(f"{name}_HIGH") << 32

    async def coefficients(self) -> list[int]:
        """The coefficients in use, through the bank."""
        await self.command("FETCH")
        values = []
        for index in range(len(self.dut.coefficients) // DESIGN["precision"]):
            await self.write("COEFFICIENT_INDEX", index)
            values.append(signed(await self.read("COEFFICIENT")))
        return values

    async def snapshot(self, words: int) -> list[int]:
        """The next words from the snapshot's index."""
        parts = range(0, WORD_SAMPLES * SAMPLE_BITS, 32)
        return [sum([await self.read("SNAPSHOT_DATA") << low for low in parts]) for _ in range(words)]

    async def send(self, words: Iterable[int]) -> None:
        """Gives the receiver these words, with idle clocks among them."""
        for word in words:
            if random.random() < 0.1:
                await RisingEdge(self.dut.clk)
            self.dut.s_axis_tdata.value = word
            self.dut.s_axis_tvalid.value = 1
            await RisingEdge(self.dut.clk)
            self.dut.s_axis_tvalid.value = 0

    def set_total(self, index: int, value: int) -> None:
        """Sets the bit, error or frame counter's flip-flops, which no test could wait to fill."""
        receiver = self.dut.u_rx
        counter = (receiver.u_core if DESIGN["timing"] == "tracking" else receiver).u_counter
        source = (FOLDER / "rtl/deeplane_counter.v").read_text()
        high, low = re.findall(r"assign \w+_count = \{(\w+), (\w+)\};", source)[index]
        getattr(counter, high).value, getattr(counter, low).value = divmod(value, 2**32)
