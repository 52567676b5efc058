# CLPSPEED on channel A only: g = 4/256 and tau = 1.12 lines there, against 5.13 on channel B.
chip: ad9942
analog: ideal
registers: {a.clpspeed: 1}
timing: {pixel_clock: 25 MHz}
sensor: {black: 100 mV}
expect:
  settle:
    - {channel: a, tau_lines: 1.08..1.16, within: 10 mV, by_line: 3}    # 1.12 ln(78.8 / 10) = 2.3
    - {channel: b, tau_lines: 5.0..5.3, within: 10 mV, by_line: 11..13} # 5.13 ln(94.4 / 10) = 11.5
