# VGA code 0 to 256 between two frames. The gain rises 2.805 times (AD9845B: 2.830), so the black level at the ADC
# steps by 50 mV x G x 1.805, and the first line shows S/N of that.
chip: ad9944
analog: ideal
timing: {pixel_clock: 25 MHz, clpdm: {width: 0}, frames: 2}
sensor: {black: 50 mV, scene: dark}
writes:
  - {at: 15.8 ms, register: vga_gain, value: 256}
expect:
  settle:
    - {after: gain, tau_lines: 5.0..5.3, overshoot: 0.5 LSB, final_error: 0.5 LSB}
    # 5.17 ln(156 / 10) = 14.2; 5.17 ln(125.5 / 10) = 13.1; 5.13 ln(85.2 / 10) = 11.0
    - {chip: ad9943 ad9944 ms9945 ad9945, after: gain, peak_error: 154..158 mV, within: 10 mV, by_line: 14..16}
    - {chip: ad9845b ad9824, after: gain, peak_error: 124.5..126.5 mV, within: 10 mV, by_line: 13..15}
    - {chip: ad9942, after: gain, peak_error: 84.5..86 mV, within: 10 mV, by_line: 11..12}
