# CLPOB over 2 pixels, the least that works: tau = 127.5 lines, and the first error is 100 mV x G.
# Here half an LSB of rounding is worth 13 lines on the AD9943, 3 at 12 bits and 1 at 14.
chip: ad9944
analog: ideal
timing: {pixel_clock: 25 MHz, clpdm: {width: 0}, clpob: {width: 2}}
sensor: {black: 100 mV}
expect:
  violations: {tCOB: 0, clpob_short: 1..}
  settle:
    - {tau_lines: 123.7..131.3}
    - {chip: ad9943 ad9944 ms9945 ad9945, within: 10 mV, by_line: 359..385} # 127.5 ln(184.1 / 10) = 371.4
    - {chip: ad9845b ad9824, within: 10 mV, by_line: 339..346}              # 127.5 ln(146.2 / 10) = 342.0
    - {chip: ad9942, within: 10 mV, by_line: 293..295}                      # 127.5 ln(100 / 10) = 293.6
