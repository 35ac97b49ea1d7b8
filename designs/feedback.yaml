# feedback: Schalkwijk-Kailath coding under RS(255,239), at 2.5 Gbit/s over 1 km with a return channel.
# docs/reference/feedback.md describes the link, and docs/reference/design-file.md each key.

version: 1
core: feedback
clock_mhz: 156.25
lanes: 8                   # QAM symbols per clock
fec: rs255

feedback:
  rounds: 4                # 1..4
  qam: 4                   # 4 | 16; a message has qam^rounds points
  snr_db: auto             # the SNR that it is built for; auto is the least that gives a BER of 1e-15
  noise: 0                 # the return path's noise power over the forward path's
  fiber_km: 1
