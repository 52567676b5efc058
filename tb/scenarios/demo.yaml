# A test card through the sensor model and the AD9944, with the data sheet's typical timing and noise.
#   afesim run demo.yaml -o demo.png -o demo.html
chip: ad9944
registers:
  vga_gain: 128              # 5.3 dB + 128 x 0.035 dB = 9.78 dB, or 3.083 times
  clamp_level: 128
timing:
  pixel_clock: 25 MHz
  frames: 2                  # the clamp settles in the first, and the picture is the second
sensor:
  scene: chart
  full_scale: 500 mV         # 0.5 V x 3.083 x 2048 LSB/V = 3157 LSB
  black: 20 mV               # 126 LSB, for the clamp to remove
expect:
  # A line's 48 clamped pixels leave (1 - 1/256)^48 = 0.83 of the error, so 126 LSB falls to 2 in 22 lines.
  settle: {within: 2 LSB, by_line: 20..24}
  # The tolerance is the peak nonlinearity, 0.1 % of 4096 LSB, and 1 LSB for noise.
  codes:
    - {name: disc, rows: 70..110, columns: 292..412, time: 16 ms.., mean: 2969, within: 5}        # 128 + 0.9 x 3157
    - {name: background, rows: 12..47, columns: 34..69, time: 16 ms.., mean: 1075, within: 5}     # 128 + 0.3 x 3157
    - {name: black, words: clamped, time: 16 ms.., mean: 128}
  violations: {sample_window: 0}
