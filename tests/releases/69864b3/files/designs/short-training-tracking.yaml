# The guard is left to `auto`, which the short training lengthens.
version: 1
lanes: 32
timing: tracking
frame: {length: 8000, training: 200}
