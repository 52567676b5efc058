# Clamp level 128 to 255 between two frames. The level is added ahead of the ADC and is also the loop's target, so the
# codes move at once and the error stays at zero, whatever clamp_gain is.
chip: ad9944
analog: ideal
timing: {pixel_clock: 25 MHz, clpdm: {width: 0}, frames: 2}
sensor: {black: 100 mV}
writes:
  - {at: 15.8 ms, register: clamp_level, value: 255}
expect:
  settle:
    - {after: start, tau_lines: 5.0..5.3}
    - {after: level, within: 1 LSB, by_line: 0}
  codes:
    # 255 steps of 0.25, 1 or 4 LSB are 124.5 mV on every chip.
    - {words: clamped, time: 16 ms.., mean: 124.5 mV, within: 0.5 LSB}
