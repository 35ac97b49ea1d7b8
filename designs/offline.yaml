# offline: a receiver for lab captures of any pattern, for `deeplane decode`. As a preset, it takes
# its levels from the reference or the capture, takes half-symbol taps where they equalise better,
# and follows a clock that drifts.
# docs/reference/decode.md describes what else is chosen for each capture.

version: 1
lanes: 8

adc:
  bits: 12                 # adds little to the noise of a capture that is already quantised
  samples_per_symbol: 2

frame:
  training: 10000          # the default of --train

equalizer:
  taps: 32
  feedback_taps: 2
