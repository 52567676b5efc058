# CLPOB over 48 pixels: tau = 5.17 lines, and the first error is 100 mV x G x 0.938.
chip: ad9944
analog: ideal
timing: {pixel_clock: 25 MHz, clpdm: {width: 0}, clpob: {width: 48}}
sensor: {black: 100 mV}
expect:
  violations: {tCOB: 0, clpob_short: 0}
  settle:
    - {tau_lines: 5.0..5.3}
    - {chip: ad9943 ad9944 ms9945 ad9945, within: 10 mV, by_line: 14..16} # 5.17 ln(172.7 / 10) = 14.7
    - {chip: ad9845b ad9824, within: 10 mV, by_line: 13..15}              # 5.17 ln(137.2 / 10) = 13.5
    - {chip: ad9942, within: 10 mV, by_line: 11..13}                      # 5.13 ln(94.4 / 10) = 11.5
