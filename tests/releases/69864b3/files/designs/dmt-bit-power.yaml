# The precoder's group is left to `auto`.
version: 1
core: dmt
dmt: {fft: 64, subcarriers: 26, qam: 64, training: 4, symbols: 12, precoder: dft, loading: bit_power, profile_db: [24, 9]}
