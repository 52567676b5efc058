# The example CCD of the AD9942's data sheet (Horizontal Timing Sequence Example) on both channels. The chip starts
# from its reset values and gets every register through the serial pins, by the sheet's power-up procedure. Its own H1
# and RG outputs then clock the two sensors.
#   afesim run ad9942_example_ccd.yaml -o picture.png      (channel B goes to picture_b.png)
chip: ad9942
registers:
  vga_gain: 342              # 11.97 dB, or 3.967 times
  clamp_level: 128           # 512 LSB
  shp_position: 20
  shd_position: 44
timing:
  pixel_clock: 36 MHz
  setup: serial              # this adds a frame of 11.1 ms, at whose end the waiting writes take effect
  # Three sequences: no CLPOB in vertical blanking, CLPOB all along the black lines, and on the last 48 black pixels
  # of the others.
  clpob: {black_rows: true}
sensor:
  columns: {dummy: 28, black_before: 4, active: 640, black_after: 48, blanking: 80}
  rows: {black_before: 10, active: 480, black_after: 2, blanking: 8}
  scene: chart
  scene_b: bars
  full_scale: 400 mV         # 0.4 V x 3.967 x 8192 LSB/V = 13000 LSB
expect:
  # The tolerance is the peak nonlinearity, 0.15 % of 16384 LSB, and 3 LSB for noise. Channel B's gain is 0.5 % higher.
  # The disc is at 512 + 0.9 x 13000, and the white bar at 512 + 1.005 x 13000.
  codes:
    - {name: disc, channel: a, rows: 70..110, columns: 292..412, mean: 12212, within: 28}
    - {name: white_bar, channel: b, rows: 10..489, columns: 32..111, mean: 13577, within: 28}
    - {name: black_bar, channel: b, rows: 10..489, columns: 592..671, mean: 512, within: 1}
    - {name: black, words: clamped, rows: 10..489, mean: 512}
  violations: {required_bits: 0, sample_window: 0}
