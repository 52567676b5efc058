# FASTUPDATE gives g = 16/256 for the 256 clamped pixels after a gain write. With 20 pixels a line, r = -0.0742: the loop
# overshoots. The step is 50 mV x 1.805 = 90.3 mV, so the lines' errors are 77.6, -5.76, 0.43 mV and so on.
chip: ad9942
analog: ideal
registers: {fastupdate: 1}
timing: {pixel_clock: 25 MHz, frames: 2, clpob: {width: 20}}
sensor: {black: 50 mV, scene: dark}
writes:
  - {at: 15.8 ms, register: vga_gain, value: 256}
expect:
  settle:
    - {after: start, tau_lines: 12.1..12.8} # the normal gain, before the write
    - {after: gain, peak_error: 77..78.2 mV, overshoot: 5.5..6 mV, within: 1 mV, by_line: 2..2}
