"""Long calls let other threads run, and Ctrl-C ends them."""

import signal
import threading

import numpy as np
import pytest

import deeplane


@pytest.mark.parametrize(
    "call",
    [
        lambda design: design.ber(16, symbols=1e14),
        lambda design: design.ber(16, symbols=1e14, sweep={"lanes": [4, 8]}),
        lambda design: design.explore(snr=20, target_ber=1e-5),
        lambda design: design.with_keys({"equalizer.taps": 256}).decode(
            np.resize(design.tx().samples, 10_000_000), samples_per_symbol=2
        ),
        lambda design: design.cosim(simulator="icarus", frames=8),
    ],
    ids=["ber", "sweep", "explore", "decode", "cosim"],
)
def test_ctrl_c_from_another_thread_ends_a_long_call(call):
    # The timer's thread runs only if the call has released the interpreter's lock.
    timer = threading.Timer(1, signal.raise_signal, [signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            call(deeplane.Design("vc707"))
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)
    assert deeplane.Design("vc707").ber(16, symbols=1000).points[0].bits > 0
