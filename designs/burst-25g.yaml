# burst-25g: a burst-mode receiver for 25 GBd OOK, as in the upstream of a passive optical network. It
# is the core alone. docs/reference/bursts.md describes it.

version: 1
clock_mhz: 195.3125
lanes: 128
levels: 2

adc:
  samples_per_symbol: 2

framing: bursts
timing: feedforward

frame:                     # 1,024 symbols, or 41 ns, come ahead of the payload
  length: 9216
  preamble: 736
  header: 256
  guard: 32
  training: 0

equalizer:
  taps: 5
  update: sign_data
  update_lanes: 64

channel:                   # for `ber` and `cosim`; bursts.range_db adds steps in power
  bursts:
    gap: 64
  receiver:
    bandwidth_ghz: 18.75
