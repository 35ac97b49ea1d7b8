# dmt-entropy: about 200 Gbit/s of DMT with entropy loading. docs/reference/dmt.md describes the link, and
# docs/reference/design-file.md each key.

version: 1
core: dmt
clock_mhz: 156.25
lanes: 8                   # samples per clock in the Verilog

dmt:
  sample_rate_ghz: 88      # of the waveform, for tx, decode and ber
  fft: 1024
  prefix: 8
  subcarriers: 500
  qam: 256                 # the largest constellation
  loading: grouped_ssad
  loading_groups: 24
  target_ber: 0.02
  profile_db:              # the low-pass below, from 27 dB; profile_file reads a measured one
    [27.0, 27.0, 26.9, 26.7, 26.2, 25.3, 24.0, 22.5, 20.9, 19.3, 17.7,
     16.2, 14.8, 13.5, 12.3, 11.1, 10.0, 9.0, 8.0, 7.1, 6.2]

channel:                   # our own model
  dac: {bandwidth_ghz: 13}
