# The guard is left to `auto`, which the short training lengthens.
version: 1
lanes: 40
adc: {samples_per_symbol: 11/10}
shaper: {samples_per_symbol: 11/10, span: 16}
frame: {length: 8000, training: 100}
