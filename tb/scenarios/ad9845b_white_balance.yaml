# A grey test card on a Bayer sensor whose red and blue pixels are weaker than its green ones. The PxGA gives each
# colour its own gain, so the mosaic disappears. To see it, add --set registers.pxga_enable=0.
#   afesim run ad9845b_white_balance.yaml -o balanced.png
chip: ad9845b
registers:
  must_be_one: 1
  steering: 1                # mosaic separate: gains 0 1 0 1 on one line, 2 3 2 3 on the next
  pxga_enable: 1
  pxga_gain0: 31             # red:   9.5 dB
  pxga_gain1: 0              # green: 3.5 dB
  pxga_gain2: 0
  pxga_gain3: 16             # blue:  3.5 dB + 6 dB x 16/31 = 6.6 dB
  vga_gain: 170              # 6.0 dB
timing:
  frames: 2                  # the clamps settle in the first, and the picture is the second
sensor:
  scene: chart
  bayer: true
  response: {red: 0.501, green: 1, blue: 0.7}    # -6 dB, 0 dB and -3.1 dB
  full_scale: 500 mV         # 0.5 V x 9.5 dB (2.986 times) x 2048 LSB/V = 3057 LSB, in every colour
expect:
  # The top of the disc is flat, at 128 + 0.9 x 3057. With the colours balanced its spread is only the shot noise:
  # sqrt(0.45 V x 10 uV) x 6114 LSB/V = 13 LSB for green, 18.3 for red and 15.5 for blue, or 15.1 LSB in all.
  # One gain off by one code (2.3 %) would raise that to 31 LSB.
  codes:
    - {name: disc, rows: 70..109, columns: 292..411, time: 14 ms.., mean: 2879, within: 5, noise: 14..16.5}
    - {name: black, words: clamped, time: 14 ms.., mean: 128}
  violations: {required_bits: 0, sync_setup: 0}
