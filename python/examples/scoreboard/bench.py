"""A cocotb bench for the generated receiver, with the bit-true model as its scoreboard."""

import os
from typing import Any

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import FallingEdge

import deeplane

IDLE_SHARE = 0.1


def delivered(dut: Any) -> list[int]:
    """The Gray codes of the payload symbols in this clock's beat."""
    if not dut.m_axis_tvalid.value:
        return []
    slots, data, is_payload = len(dut.m_axis_tuser), int(dut.m_axis_tdata.value), int(dut.m_axis_tuser.value)
    bits = len(dut.m_axis_tdata) // slots
    return [data >> bits * slot & 2**bits - 1 for slot in range(slots) if is_payload >> slot & 1]


@cocotb.test()
async def the_verilog_decides_as_the_model_does(dut: Any) -> None:
    design, random = deeplane.Design(os.environ["DESIGN"]), np.random.default_rng(1)
    model, sent = design.model(), design.tx(unshaped=True)

    # Any signal will do. This one has an echo, and enough noise for errors, which must match too.
    samples = np.convolve(np.append(sent.samples, np.zeros(256)), [0.5, 0.1])
    samples = samples[: len(samples) // model.word_samples * model.word_samples]
    words = model.quantize(samples + random.normal(0, 0.06, len(samples))).reshape(-1, model.word_samples)

    cocotb.start_soon(Clock(dut.clk, 6400, "ps").start(start_high=False))
    dut.rst.value, dut.s_axis_tvalid.value = 1, 0
    for _ in range(2):
        await FallingEdge(dut.clk)
    dut.rst.value = 0

    expected: list[int] = []
    received: list[int] = []
    for word in words:
        # The model has no pipeline, so its symbols wait here for the Verilog's.
        expected += model.step(word).codes.tolist()
        codes = (int(code) % 2**model.adc_bits for code in word)
        dut.s_axis_tdata.value = sum(code << model.adc_bits * lane for lane, code in enumerate(codes))
        for is_valid in [0] * int(random.random() < IDLE_SHARE) + [1]:
            dut.s_axis_tvalid.value = is_valid
            await FallingEdge(dut.clk)
            first, beat = len(received), delivered(dut)
            received += beat
            assert beat == expected[first : len(received)], f"the beat from symbol {first} differs from the model's"

    assert len(received) == len(expected) == len(sent.payload)
    errors = np.count_nonzero(np.array(received) != sent.payload ^ sent.payload >> 1)
    cocotb.log.info(f"{len(received)} symbols equal the model's, {errors} wrong ones among them")
