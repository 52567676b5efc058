# From power-up to 1 LSB, with CLPOB over 48 pixels. The first line's error is 100 mV x G x S/N. A line is within 1 LSB
# somewhere between an error of 1.5 LSB, which rounds to 1, and 1 LSB.
chip: ad9944
analog: ideal
timing: {pixel_clock: 25 MHz, clpdm: {width: 0}}
sensor: {black: 100 mV}
expect:
  settle:
    - {chip: ad9943, within: 1 LSB, by_line: 21..24}               # 5.17 ln(88.4 / 1.5) = 21.1; / 1 gives 23.2
    - {chip: ad9944 ms9945 ad9945, within: 1 LSB, by_line: 28..31} # 5.17 ln(354 / 1.5) = 28.2; 30.3
    - {chip: ad9845b, within: 1 LSB, by_line: 27..30}              # 5.17 ln(281 / 1.5) = 27.0; 29.1
    - {chip: ad9824, within: 1 LSB, by_line: 34..37}               # 5.17 ln(1124 / 1.5) = 34.2; 36.3
    - {chip: ad9942, within: 1 LSB, by_line: 32..35}               # 5.13 ln(773 / 1.5) = 32.1; 34.1
    - {overshoot: 0.5 LSB, final_error: 0.5 LSB}                   # r is positive, and an integrator leaves no error
