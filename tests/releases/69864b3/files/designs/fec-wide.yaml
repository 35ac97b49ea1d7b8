# The interleave and the guard are left to `auto`.
version: 1
lanes: 64
fec: rs255
timing: tracking
frame: {length: 60000}
