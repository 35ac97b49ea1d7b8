# owc-20g: 20 Gbit/s of Nyquist PAM-4 at 10 GBd, with both converters at 11 GS/s.
# docs/reference/design-file.md describes each key.

version: 1
clock_mhz: 166.6666666666667
lanes: 60                  # divides evenly at 11/10, 6/5, 5/4 and 4/3 samples per symbol
pulse: nyquist             # the receiver has a matched filter and a resampler

adc:
  samples_per_symbol: 11/10

equalizer:
  taps: 15                 # enough for the tails of a pulse that is cut to 10 symbols

shaper:
  rolloff: 0.1
  span: 10
  samples_per_symbol: 11/10
