# vc707-fmc126: the vc707 receiver as a whole FPGA design, on a VC707 with an FMC126 on FMC1.
# docs/guides/board.md leads from here to a BER reading.

version: 1
timing: tracking           # the transmitter has its own clock

board:
  kind: vc707_fmc126
  pin_map: ""              # the card's pins: a CSV file, or its vendor's XDC or UCF for the VC707
  baud: 115200

registers:
  snapshot_words: 16384    # 131,072 symbols: a frame and a half
