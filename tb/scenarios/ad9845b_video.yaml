# Composite video through AUX2, whose clamp holds the sync tip at the clamp level.
#   afesim run ad9845b_video.yaml -o video.png -o video.csv
chip: ad9845b
registers:
  must_be_one: 1
  channel: 2                 # AUX2
  vga_gain: 654              # 512 + 142: 142 x 0.0353 dB = 5.01 dB, or 1.781 times
  clamp_level: 64
timing:
  pixel_clock: 27 MHz        # 1716 words a line
  duration: 15.3 ms          # 240 lines
video:
  standard: ntsc
  pattern: steps
  level: 1 V                 # from sync tip to white: 1.781 x 2048 LSB/V = 3647 LSB
  offset: -0.3 V             # of the sync tip; the clamp removes it
export: {width: 1716, height: 240, frame: 0}
expect:
  # Line 100 starts at 6355.6 us, and a word leaves 0.35 us after its sample. The tolerance is the peak nonlinearity,
  # 0.1 % of 4096 LSB, and 1 LSB for noise; near code 0 the nonlinearity is nothing.
  codes:
    - {name: sync_tip, time: 6356.5..6360 us, mean: 64, within: 1}
    - {name: back_porch, time: 6364..6365 us, mean: 1106, within: 5}    # 64 + 3647 x 40/140
    - {name: white, time: 6410..6417 us, mean: 3711, within: 5}         # 64 + 3647
    - {name: all, min: 59, max: 3721}
