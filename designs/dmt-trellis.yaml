# dmt-trellis: 16-QAM DMT with trellis shaping. docs/reference/trellis.md describes the shaper, and
# docs/reference/design-file.md each key.

version: 1
core: dmt
clock_mhz: 156.25
lanes: 16                  # 8 subcarriers a clock, as the syndrome former takes them

dmt:
  sample_rate_ghz: 56      # of the waveform, for tx, decode and ber
  fft: 1024
  prefix: 128
  subcarriers: 256
  qam: 16
  symbols: 128
  trellis_window: 16       # lags of the autocorrelation that the search makes small
