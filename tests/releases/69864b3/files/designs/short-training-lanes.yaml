# The guard is left to `auto`, which the short training lengthens.
version: 1
lanes: 256
clock_mhz: 195.3125
frame: {length: 24000, training: 500}
