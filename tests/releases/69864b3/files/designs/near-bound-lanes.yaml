# Its step is just under the stability bound of this release.
version: 1
lanes: 16
equalizer: {feedback_taps: 2, step: 0.00547}
