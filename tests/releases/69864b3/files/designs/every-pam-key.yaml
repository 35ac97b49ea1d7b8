# Every key of `core: pam`, most of them away from the default.
version: 1
core: pam
name: lab
clock_mhz: 200
lanes: 4
levels: 4
precision: 18
pulse: nyquist
adc: {bits: 8, samples_per_symbol: 2}
frame: {length: 6_000, header: 100, guard: 64, training: 2e3, prbs: 15, reference_port: true}
timing: tracking
tracking: {bandwidth: 1e-4, detector: gardner}
equalizer:
  taps: 3
  cursor: 1
  step: 0.001
  taps_per_symbol: 1
  feedback_taps: 1
  training_step: 0.002
  update: full
  update_lanes: 2
  bias: false
  volterra: [[0, 0]]
  adaptive: true
  start: {taps: [0, 1, 0], volterra: [0.01], feedback: [-0.1], bias: 0}
shaper: {rolloff: 0.25, span: 7, samples_per_symbol: 1.5, dac_bits: 12}
fec: none
fec_interleave: auto
registers: {enabled: true, snapshot_words: 64}
board: {kind: none, pin_map: "", baud: 9600}
channel:
  dac: {bandwidth_ghz: 2, order: 4}
  impulse_response: [1, 0.1]
  impulse_response_rate: 2
  modulator: {kind: mach_zehnder, drive: 0.3, bias: 0.55}
  fiber: {length_km: 2, dispersion_ps_nm_km: 16, wavelength_nm: 1540}
  neighbors: {count: 2, spacing_ghz: 25, polarization: orthogonal, power_db: -3}
  optical_filter: {bandwidth_ghz: 8, offset_ghz: 0.1, isolation_db: 30}
  photodiode: {responsivity: 0.7, thermal_noise_pa: 15}
  receiver: {bandwidth_ghz: 2, order: 3}
  ac_coupling_mhz: 0.01
  delay: 2.5
  clock_offset_ppm: 20
  jitter: {random_ui: 0.01, sinusoidal_ui: 0.05, frequency_mhz: 0.1}
  swing: -0.8
  offset: 0.05
