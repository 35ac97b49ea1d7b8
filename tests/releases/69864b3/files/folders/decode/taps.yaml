# The design that decoded the capture, starting from its final taps.
version: 1
core: pam
name: deeplane
clock_mhz: 156.25
lanes: 8
levels: 4
precision: 16
pulse: auto
adc:
  bits: 12
  samples_per_symbol: 2
frame:
  length: 80000
  header: 128
  guard: auto
  training: 10000
  prbs: 23
  reference_port: false
timing: fixed
tracking: {}
equalizer:
  taps: 8
  cursor: 3
  step: 0.001953125
  taps_per_symbol: 1
  feedback_taps: 2
  training_step: 0.001953125
  update: auto
  update_lanes: auto
  bias: true
  volterra: []
  adaptive: true
  start:
    taps:
    - 0.0
    - 0.0
    - 0.0
    - 1.0091552734375
    - -0.0018310546875
    - -0.0018310546875
    - 0.0
    - 0.0
    volterra: []
    feedback:
    - 0.0018310546875
    - 0.0018310546875
    bias: -0.04315185546875
shaper:
  rolloff: 0.1
  span: 10
  samples_per_symbol: 2
  dac_bits: 10
fec: none
registers:
  enabled: auto
  snapshot_words: 16384
board:
  kind: none
  baud: 115200
