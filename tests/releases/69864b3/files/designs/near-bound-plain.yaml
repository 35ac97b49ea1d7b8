# Its step is just under the stability bound of this release.
version: 1
equalizer: {step: 0.0171}
