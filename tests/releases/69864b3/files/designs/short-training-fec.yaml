# The guard is left to `auto`, which the short training lengthens.
version: 1
lanes: 16
fec: rs255
frame: {length: 20000, training: 100}
