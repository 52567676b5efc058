# CLPOB over 20 pixels, the least that the sheets recommend: tau = 12.46 lines, and the first error is 100 mV x G x 0.987.
chip: ad9944
analog: ideal
timing: {pixel_clock: 25 MHz, clpdm: {width: 0}, clpob: {width: 20}}
sensor: {black: 100 mV}
expect:
  violations: {tCOB: 0, clpob_short: 0}
  settle:
    - {tau_lines: 12.1..12.8}
    - {chip: ad9943 ad9944 ms9945 ad9945, within: 10 mV, by_line: 35..38} # 12.46 ln(181.7 / 10) = 36.1
    - {chip: ad9845b ad9824, within: 10 mV, by_line: 33..35}              # 12.46 ln(144.3 / 10) = 33.3
    - {chip: ad9942, within: 10 mV, by_line: 28..30}                      # 12.41 ln(99.1 / 10) = 28.5
