# dmt-bjorck: 201 Gbit/s of DMT with Björck precoding. docs/reference/dmt.md describes the link, and
# docs/reference/design-file.md each key.

version: 1
core: dmt
clock_mhz: 156.25
lanes: 8                   # samples per clock in the Verilog

dmt:
  sample_rate_ghz: 256     # of the waveform, for tx, decode and ber
  fft: 256
  prefix: 16
  subcarriers: 107
  qam: 4
  precoder: bjorck         # none | dft | oct | bjorck
  group_size: auto         # all subcarriers; or a prime that divides them, such as 19 of 114

channel:                   # our own model: the highest subcarrier is 10 dB down
  dac: {bandwidth_ghz: 60}
