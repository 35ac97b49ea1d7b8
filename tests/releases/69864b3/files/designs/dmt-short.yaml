# A shaped frame that is quick to simulate.
version: 1
core: dmt
lanes: 4
dmt: {fft: 128, prefix: 4, subcarriers: 32, qam: 16, trellis_window: 2, training: 4, symbols: 3}
