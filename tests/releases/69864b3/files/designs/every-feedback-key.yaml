# Every key of `core: feedback`.
version: 1
core: feedback
lanes: 4
fec: none
feedback: {rounds: 2, qam: 16, snr_db: 20, noise: 0.001, fiber_km: 0.01, converter_bits: 12}
