"""The register block, as a bus master sees it."""

import random
from itertools import count, islice
from typing import Any

import cocotb
from cocotb.triggers import ClockCycles, FallingEdge
from cocotbext.axi import AxiResp

from bench import (
    ACCESS,
    DEFINES,
    DEPTH,
    DESIGN,
    HAS_BOARD,
    SAMPLE_BITS,
    WORD_SAMPLES,
    Bench,
    frames,
    mask_of,
    signed,
)

test = cocotb.test(timeout_time=200, timeout_unit="us")

FRAME_WORDS = DESIGN["frame"]["length"] // DESIGN["lanes"]
COUNTERS = ["BITS", "ERRORS", "FRAMES"]
SETTINGS = [name for name, access in ACCESS.items() if access == "read, write"]
PLAIN_SETTINGS = [name for name in SETTINGS if name not in ("COEFFICIENT", "BOARD_CONTROL")]


@test
async def a_reset_leaves_the_shape_and_zeros(dut: Any) -> None:
    bench = await Bench.start(dut)
    equalizer = DESIGN["equalizer"]
    shape = {
        "ID": int.from_bytes(b"DPLN", "big"),
        "VERSION": 1,
        "FEATURES": (DESIGN["timing"] == "tracking") | HAS_BOARD << 1,
        "CLOCK_HZ": 156_250_000,
        "SYMBOLS": DESIGN["lanes"] | 4 << 16,
        "ADC": WORD_SAMPLES | SAMPLE_BITS << 16,
        "EQUALIZER": equalizer["taps"] | len(equalizer["volterra"]) << 16,
        "COEFFICIENTS": equalizer["feedback_taps"] | equalizer["bias"] << 8 | DESIGN["precision"] - 3 << 16,
        "SNAPSHOT_DEPTH": DEPTH,
        "STATUS": int(dut.sample_phase.value) << 8,
        "ERROR_POWER": int(dut.error_power.value),
    }
    for register in ACCESS:
        if register != "SNAPSHOT_LEAD":
            assert await bench.read(register) == shape.get(register, 0), register


@test
async def strobes_choose_bytes_while_other_accesses_overlap(dut: Any) -> None:
    bench = await Bench.start(dut)

    async def exercise(register: str) -> None:
        expected = bytearray(4)
        for _ in range(12):
            first = random.randrange(4)
            data = random.randbytes(random.randint(1, 4 - first))
            expected[first : first + len(data)] = data
            assert (await bench.bus.write(DEFINES[register] + first, data)).resp == AxiResp.OKAY
            assert await bench.read(register) == int.from_bytes(expected, "little") & mask_of(register), register

    for task in [cocotb.start_soon(exercise(register)) for register in PLAIN_SETTINGS]:
        await task


@test
async def bad_accesses_are_refused_and_change_nothing(dut: Any) -> None:
    bench = await Bench.start(dut)
    unmapped = set(range(0, 4096, 4)) - {DEFINES[register] for register in ACCESS}
    # Those one bit away from a setting would show a decoder that ignores the bit.
    near = sorted({DEFINES[name] ^ 1 << bit for name in ("ADAPTATION", "COMMAND") for bit in range(12)} & unmapped)
    read_only = [DEFINES[register] for register, access in ACCESS.items() if access == "read"]
    for address in [*near, 4092]:
        assert (await bench.bus.read(address, 4)).resp == AxiResp.SLVERR, hex(address)
    for address in [*near, 4092, *read_only]:
        assert (await bench.bus.write(address, b"\xff" * 4)).resp == AxiResp.SLVERR, hex(address)
    for register in SETTINGS:
        assert await bench.read(register) == 0, register


@test
async def settings_reach_the_receiver(dut: Any) -> None:
    bench = await Bench.start(dut)
    for register, word, port, value in [
        ("ADAPTATION", 0x001, "tune_freeze", 1),
        ("ADAPTATION", 0x500, "tune_step", 5),
        ("HANDOVER_THRESHOLD", 0x12345, "tune_handover", 0x12345),
        ("LOCK_THRESHOLD", 0xABCDE, "tune_lock", 0xABCDE),
        ("HEADER_THRESHOLD", 9, "tune_header", 9),
        ("HEADER_THRESHOLD", 0x4000, "tune_header", 2 ** len(dut.tune_header) - 1),
    ]:
        await bench.write(register, word)
        assert getattr(dut.u_rx, port).value == value, port


@test
async def halves_and_latched_counters_are_of_one_clock(dut: Any) -> None:
    bench = await Bench.start(dut)
    await bench.send(islice(frames(), 64))

    async def change_both_halves_on_every_clock() -> None:
        for clock in count(1):
            await FallingEdge(dut.clk)
            for index in range(len(COUNTERS)):
                bench.set_total(index, (clock + index) << 32 | clock)

    cocotb.start_soon(change_both_halves_on_every_clock())
    for _ in range(4):
        lows = [await bench.read(f"{name}_LOW") for name in COUNTERS]
        await bench.command("LATCH")
        highs = [await bench.read(f"{name}_HIGH") for name in COUNTERS]
        assert highs == [low + index for index, low in enumerate(lows)]
        latched = [await bench.counter(f"LATCHED_{name}") for name in COUNTERS]
        clock = latched[0] >> 32
        assert clock > lows[-1]
        assert latched == [(clock + index) << 32 | clock for index in range(3)]


@test
async def a_link_is_counted_across_a_carry_captured_and_reset(dut: Any) -> None:
    bench = await Bench.start(dut)
    start, line = await bench.coefficients(), frames()
    lead = await bench.read("SNAPSHOT_LEAD")
    await bench.write("SNAPSHOT_LENGTH", lead + 4)
    await bench.command("SNAPSHOT_ON_FRAME")
    await bench.send(islice(line, FRAME_WORDS - 20))
    assert await bench.field("STATUS", "LOCKED")
    assert await bench.field("SNAPSHOT_STATUS", "WAITING")
    assert await bench.read("ERROR_POWER") == dut.error_power.value
    if DESIGN["timing"] == "tracking":
        assert signed(await bench.read("CLOCK_OFFSET")) == dut.clock_offset_ppm.value.signed_integer
    assert await bench.coefficients() != start
    assert await bench.counter("BITS") == int(dut.bit_count.value) > 0

    bench.set_total(0, 2**32 - 2)
    assert await bench.read("BITS_LOW") == 2**32 - 2
    await bench.send(islice(line, 20 + lead))
    assert await bench.read("BITS_HIGH") == 0
    assert await bench.counter("BITS") == int(dut.bit_count.value) > 2**32
    assert [await bench.counter("ERRORS"), await bench.counter("FRAMES")] == [0, 1]

    assert await bench.field("SNAPSHOT_STATUS", "DONE")
    taken, sent = await bench.snapshot(lead + 4), list(islice(frames(), FRAME_WORDS + lead))
    assert any(taken == sent[first : first + lead + 4] for first in range(FRAME_WORDS - lead, FRAME_WORDS - 16))

    await bench.command("LATCH")
    await bench.command("RESET")
    assert not await bench.field("STATUS", "LOCKED")
    assert [await bench.counter(name) for name in [*COUNTERS, "LATCHED_BITS"]] == [0] * 4
    assert await bench.coefficients() == start
    assert await bench.read("SNAPSHOT_LENGTH") == lead + 4


@test
async def loaded_coefficients_stay_while_frozen(dut: Any) -> None:
    bench = await Bench.start(dut)
    start, limit = await bench.coefficients(), 2 ** (DESIGN["precision"] - 1)
    for written, kept in [(limit, limit - 1), (-limit - 1, -limit), (-(2**31), -limit), (-1, -1)]:
        await bench.write("COEFFICIENT", written)
        assert signed(await bench.read("COEFFICIENT")) == kept

    wanted = [value + random.randint(1, 200) * (-1) ** index for index, value in enumerate(start)]
    for index, value in enumerate([*wanted, 77]):
        await bench.write("COEFFICIENT_INDEX", index)
        await bench.write("COEFFICIENT", value)
    assert await bench.read("COEFFICIENT") == 0, "past the last"
    await bench.write("ADAPTATION", DEFINES["ADAPTATION_FREEZE_MASK"])
    await bench.command("LOAD")
    assert await bench.field("STATUS", "LOADING"), "no samples flow"

    line = frames()
    await bench.send(islice(line, FRAME_WORDS * 2 // 3))
    assert await bench.field("STATUS", "LOCKED")
    assert not await bench.field("STATUS", "LOADING")
    assert await bench.coefficients() == wanted
    await bench.write("ADAPTATION", 0)
    await bench.send(islice(line, 30))
    assert await bench.coefficients() != wanted


@test
async def a_snapshot_holds_the_words_sent(dut: Any) -> None:
    bench = await Bench.start(dut)
    for length, words in [(0, DEPTH), (1, 1), (DEPTH + 1, DEPTH), (5, 5)]:
        sent = [random.getrandbits(WORD_SAMPLES * SAMPLE_BITS) for _ in range(words + 3)]
        await bench.write("SNAPSHOT_LENGTH", length)
        await bench.command("SNAPSHOT_NOW")
        await bench.send(sent[: words - 1])
        assert await bench.read("SNAPSHOT_STATUS") == words - 1 << 8
        await bench.send(sent[words - 1 :])
        assert await bench.read("SNAPSHOT_STATUS") == words << 8 | 1
        assert await bench.snapshot(min(words, 5)) == sent[: min(words, 5)]
        await bench.write("SNAPSHOT_INDEX", words - 1 << 16)
        assert await bench.snapshot(2) == [sent[words - 1], 0]
        assert await bench.read("SNAPSHOT_INDEX") == words + 1 << 16


@test
async def the_boards_registers_are_its_ports_or_zero(dut: Any) -> None:
    bench = await Bench.start(dut)
    await bench.write("BOARD_CONTROL", 1)
    assert await bench.read("BOARD_CONTROL") == HAS_BOARD
    if not HAS_BOARD:
        return
    assert dut.loopback.value == 1
    dut.board_status.value, dut.adc_status.value = 0x0B87_A5C3, 0x6715
    assert [await bench.read("BOARD_STATUS"), await bench.read("ADC_STATUS")] == [0x0B87_A5C3, 0x6715]

    command, high_clocks = cocotb.start_soon(bench.command("RESTART_BOARD")), 0
    for _ in range(80):
        await ClockCycles(dut.clk, 1)
        high_clocks += int(dut.restart_board.value)
    assert command.done() and high_clocks == 1
