# The sensor's black level steps down by 20 mV, from line 251. The codes stay above 0.
chip: ad9944
analog: ideal
timing: {pixel_clock: 25 MHz, clpdm: {width: 0}}
sensor: {black: 100 mV, black_step: -20 mV, black_step_at: 8.01 ms}
expect:
  settle:
    # 5.17 ln(34.5 / 3) = 12.6; 5.17 ln(27.4 / 3) = 11.4; 5.13 ln(18.9 / 3) = 9.4
    - {chip: ad9943 ad9944 ms9945 ad9945, after: black_step, within: 3 mV, by_line: 12..14}
    - {chip: ad9845b ad9824, after: black_step, within: 3 mV, by_line: 11..13}
    - {chip: ad9942, after: black_step, within: 3 mV, by_line: 9..11}
