# A four-phase interline CCD on the AD9824, with an electronic shutter. The columns and the clock counts are those of a
# working driver for the Sony ICX285; the rows and the limits are examples, not Sony's.
#   afesim run four_phase.yaml -o four_phase.png -o four_phase.html
chip: ad9824
registers: {must_be_one: 1, vga_gain: 77}     # 6.018 dB
timing:
  pixel_clock: 28.64 MHz
  frames: 2
  v: {step: 42, clear: 21}
  sg: {width: 100}
  sub: {width: 126, exposure: 320}            # 320 lines of 62.5 us: 20 ms
sensor:
  clocking: four_phase
  columns: {dummy: 20, black_before: 2, active: 1392, black_after: 40, blanking: 336}
  rows: {black_before: 8, active: 1040, black_after: 2}
  limits: {v_step: 1 us, h_after_v: 500 ns, sg_width: 3 us, sub_width: 4 us}
  scene: bars
  full_scale: 800 mV
  exposure: 40 ms                             # so white gives half of full_scale
expect:
  codes:
    # 512 + 0.4 V x 2.0 x 8192 LSB/V. The tolerance is the peak nonlinearity, 0.1 % of 16384 LSB, and 4 LSB for noise.
    - {name: white, rows: 8..1047, columns: 22..195, time: 67 ms.., mean: 7064, within: 20}
    - {name: black, words: clamped, time: 67 ms.., mean: 512}
  violations: {v_sequence: 0, h_during_v: 0, sub_on_light: 0}
