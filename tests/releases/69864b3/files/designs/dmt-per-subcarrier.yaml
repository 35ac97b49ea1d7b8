# Each subcarrier has a matcher of its own.
version: 1
core: dmt
dmt: {fft: 64, subcarriers: 26, qam: 1024, training: 4, symbols: 700, precoder: oct, loading: per_subcarrier, profile_db: [33, 8]}
