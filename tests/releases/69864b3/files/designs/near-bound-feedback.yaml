# Its step is just under the stability bound of this release.
version: 1
equalizer: {feedback_taps: 1, step: 0.0109}
