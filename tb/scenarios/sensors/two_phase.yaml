# A two-phase interline CCD on the AD9945. The vertical times are those of a working driver for the onsemi KAI-11002; the
# size and the limits are examples, not onsemi's.
#   afesim run two_phase.yaml -o two_phase.png -o two_phase.html
chip: ad9945
registers: {startup: 0x838, vga_gain: 128}    # 9.78 dB, or 3.083 times
timing:
  pixel_clock: 40 MHz
  frames: 2
  v: {step: 140, clear: 140}                  # 3.5 us
  sg: {width: 400}                            # 10 us
sensor:
  clocking: two_phase
  limits: {v_step: 3 us, h_after_v: 3 us, sg_width: 8 us}
  scene: bars
expect:
  codes:
    # 128 + 0.5 V x 3.083 x 2048 LSB/V. The tolerance is the peak nonlinearity, 0.1 % of 4096 LSB, and 1 LSB for noise.
    - {name: white, rows: 10..489, columns: 32..111, time: 15 ms.., mean: 3285, within: 5}
    - {name: black, words: clamped, time: 15 ms.., mean: 128}
  violations: {v_sequence: 0, h_during_v: 0}
