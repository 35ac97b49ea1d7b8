# bert: the vc707 receiver as a bit error ratio tester, for a pattern generator on its own clock.
# docs/guides/pattern-generator.md leads from here to a BER reading.

version: 1
framing: continuous        # no header and no training
pattern: prbs31q           # what the error counter checks; `none` for live traffic
timing: tracking
