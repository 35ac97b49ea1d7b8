# pam4-100g: 100 Gbit/s of PAM-4 at 50 GBd, on one Virtex-7. It is the core alone: the FMC126 cannot
# feed it. docs/reference/design-file.md describes each key.

version: 1
clock_mhz: 195.3125
lanes: 256

adc:
  samples_per_symbol: 1

frame:                     # the loop's delay is some 3,000 symbols, so the taps need long to settle
  length: 500000
  training: 60000

equalizer:
  taps: 8
  training_step: 0.001
  update: sign_data        # the filter takes 2,048 of the 2,800 multipliers
  update_lanes: 32         # the delay limits the step of all lanes together, so more would not be faster
