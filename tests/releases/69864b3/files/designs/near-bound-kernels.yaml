# Its step is just under the stability bound of this release.
version: 1
lanes: 64
equalizer: {taps: 5, taps_per_symbol: 2, volterra: [[-1, -1, -1], [-1, -1, 0], [-1, -1, 1], [-1, 0, 0], [-1, 0, 1], [-1, 1, 1], [0, 0, 0], [0, 0, 1], [0, 1, 1], [1, 1, 1]], step: 0.00104}
