# pam4-100g-cdr: 100 Gbit/s of PAM-4 at 50 GBd from a transmitter on its own clock, on one Virtex-7. It
# is the core alone. docs/reference/feedforward.md describes its timing recovery.

version: 1
clock_mhz: 195.3125
lanes: 256

adc:
  samples_per_symbol: 2

framing: continuous        # no header and no training
pattern: none              # live traffic; name a PRBS to count its errors
timing: feedforward        # a loop's delay would be some 3,000 symbols

equalizer:                 # the taps start as a filter that passes its input unchanged
  taps: 8
  update: sign_data        # the filter and the interpolator take 2,570 of the 2,800 multipliers
  update_lanes: 64
