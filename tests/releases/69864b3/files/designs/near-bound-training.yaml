# Its step is just under the stability bound of this release.
version: 1
lanes: 4
timing: tracking
equalizer: {taps: 9, feedback_taps: 2, update: sign_error, update_lanes: 2, training_step: 0.0438}
