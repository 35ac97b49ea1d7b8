# vc707: a 1.25 GBd PAM-4 receiver, sampled at 5 GS/s, on a 156.25 MHz FPGA clock.
# Every value here is the default, so a design of your own needs only `version` and what differs.
# docs/reference/design-file.md describes each key.

version: 1
core: pam
name: deeplane             # prefix of every module and file
clock_mhz: 156.25          # symbol rate = clock_mhz x lanes
device: xc7vx485t          # the FPGA that it must fit: also xczu48dr or xcvu9p
lanes: 8                   # symbols per clock, 1..256
levels: 4                  # 2 (OOK), 4 or 8
precision: 16              # bits of the datapath, 8..24
pulse: auto                # rectangular or nyquist; auto is nyquist at a fractional sample rate

adc:
  bits: 10                 # 4..16
  samples_per_symbol: 4    # 1..8, or a ratio such as 11/10

framing: frames            # `continuous` takes a pattern or live traffic, and `bursts` bursts

frame:                     # header, guard, training, payload; all counted in symbols
  length: 80000            # the whole frame
  header: 128              # marks the start of the frame, 32..1024
  guard: auto              # 128, or more if this receiver needs longer to start training
  training: 8000           # known symbols that the equalizer learns from
  prbs: 23                 # 15, 23 or 31: the pattern that follows the header

timing: fixed              # the phase is chosen on each header; `tracking` or `feedforward` recovers it

equalizer:
  taps: 4                  # 1..256
  cursor: auto             # taps that look ahead of the symbol; auto is (taps - 1) / 2
  step: auto               # LMS mu; auto is 0.004, or less where stability demands it
  taps_per_symbol: 1
  feedback_taps: 0
  positions: []            # each tap's delay from the cursor, such as [-1, 0, 1, 200]; [] is consecutive
  levels: uniform          # `adaptive` learns uneven ones

detector: slicer           # `mlse` is a Viterbi detector, for a band-limited link
precoding: false           # 1/(1+D), which cuts a burst of errors to two symbols

shaper:                    # the transmitter's pulse-shaping filter
  rolloff: 0.1             # 0..1
  span: 10                 # symbols: 21 taps at 2 samples per symbol
  samples_per_symbol: 2    # 1..16, or a ratio such as 11/10
  dac_bits: 10             # 4..16
