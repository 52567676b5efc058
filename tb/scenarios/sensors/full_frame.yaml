# A full-frame CCD on the AD9944. The columns, levels and limits are those of one output of the onsemi KAF-50100 (data sheet
# Rev. 4, Tables 5, 9 and 10). It has 100 lit rows here, in place of 6164.
#   afesim run full_frame.yaml -o full_frame.png -o full_frame.html
chip: ad9944
registers: {vga_gain: 128}                    # 9.78 dB, or 3.083 times
timing:
  pixel_clock: 16 MHz
  frames: 2
  v: {step: 320, clear: 80}                   # 20 us and 5 us
  clpob: {start: 22, width: 24}
sensor:
  clocking: full_frame
  columns: {dummy: 20, black_before: 28, active: 4104, black_after: 0}
  rows: {black_before: 29, active: 100, black_after: 27}
  limits: {v_step: 20 us, h_after_v: 5 us, rg_width: 5 ns, h_period: 55.56 ns}
  dc_level: 7.5 V
  reset_feedthrough: 500 mV
  electron: 31 uV
  scene: bars
expect:
  codes:
    # 128 + 0.5 V x 3.083 x 2048 LSB/V. The tolerance is the peak nonlinearity, 0.1 % of 4096 LSB, and 1 LSB for noise.
    - {name: white, rows: 29..128, columns: 48..560, time: 51 ms.., mean: 3285, within: 5}
    - {name: black, words: clamped, time: 51 ms.., mean: 128}
  violations: {v_sequence: 0, h_during_v: 0}
