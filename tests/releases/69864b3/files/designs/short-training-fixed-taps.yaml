# The guard is left to `auto`, which the short training lengthens.
version: 1
levels: 8
precision: 12
equalizer: {taps: 64, adaptive: false}
frame: {length: 6000, training: 0, prbs: 31}
