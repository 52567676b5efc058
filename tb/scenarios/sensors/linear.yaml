# A linear CCD on the AD9945, scanning 200 lines. The elements and limits are those reported for the Toshiba TCD1209, at
# second hand: H1 is its phase 2 and RG its RS. Its 3 transition elements count as shielded here.
#   afesim run linear.yaml -o linear.png -o linear.html
chip: ad9945
registers: {startup: 0x838, vga_gain: 128}    # 9.78 dB, or 3.083 times
timing:
  pixel_clock: 10 MHz
  frames: 2
  v: {clear: 2}                               # 200 ns
  sh: {width: 10}                             # 1 us
  clpob: {start: 8, width: 21}
sensor:
  clocking: linear
  columns: {dummy: 13, black_before: 19, active: 2048, black_after: 8, blanking: 14}
  rows: {black_before: 0, active: 200, black_after: 0}
  limits: {sh_width: 1 us, sh_clear: 200 ns, h_period: 50 ns}
  scene: bars
expect:
  codes:
    # 128 + 0.5 V x 3.083 x 2048 LSB/V. The tolerance is the peak nonlinearity, 0.1 % of 4096 LSB, and 1 LSB for noise.
    - {name: white, rows: 0..199, columns: 32..287, time: 43 ms.., mean: 3285, within: 5}
    - {name: black, words: clamped, time: 43 ms.., mean: 128}
  violations: {gate_state: 0, readout_missing: 0}
