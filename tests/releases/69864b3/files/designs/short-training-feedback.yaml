# The guard is left to `auto`, which the short training lengthens.
version: 1
lanes: 16
levels: 2
clock_mhz: 400
equalizer: {taps: 16, taps_per_symbol: 2, feedback_taps: 3, volterra: [[0, 0]]}
frame: {length: 6000, header: 64, training: 64, prbs: 15}
