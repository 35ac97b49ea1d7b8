# Its step is just under the stability bound of this release.
version: 1
lanes: 256
levels: 8
precision: 10
equalizer: {taps: 256, step: 0.000342}
