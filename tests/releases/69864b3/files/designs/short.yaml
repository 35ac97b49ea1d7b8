# A frame that is quick to simulate.
version: 1
lanes: 2
adc: {samples_per_symbol: 2}
frame: {length: 3000, header: 32, training: 1000}
