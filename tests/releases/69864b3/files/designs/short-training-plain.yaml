# The guard is left to `auto`, which the short training lengthens.
version: 1
frame: {length: 3000, training: 0}
