# demo.yaml with one mistake: SHD comes 12.8 ns early. The run fails on tS2, sample_window says why, and the picture
# keeps a third of its contrast.
#   afesim run demo_shd_misplaced.yaml -o damaged.png -o damaged.html
chip: ad9944
registers:
  vga_gain: 128
  clamp_level: 128
timing:
  pixel_clock: 25 MHz
  frames: 2
  shd: {edge: 17.2 ns, width: 5 ns}    # the typical edge is at 30 ns
sensor:
  scene: chart
  full_scale: 500 mV
  black: 20 mV
expect:
  # The charge arrives at 20 ns, and is sampled tID = 3 ns after SHD, at 20.2 ns. With a time constant of 0.5 ns the
  # output has then made 1 - exp(-0.4) = 0.33 of its step: white is 1041 LSB and not 3157.
  codes:
    - {name: disc, rows: 70..110, columns: 292..412, time: 16 ms.., mean: 1065, within: 6}        # 128 + 0.9 x 1041
    - {name: background, rows: 12..47, columns: 34..69, time: 16 ms.., mean: 440, within: 6}      # 128 + 0.3 x 1041
