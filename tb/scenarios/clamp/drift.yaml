# The black level rises 0.32 mV a line. The loop takes off g N = 48/256 of the mean error in each line, so it trails by
# 0.32 mV x G / 0.1875 = 1.707 mV x G. The bounds are 3 % either way.
chip: ad9944
analog: ideal
timing: {pixel_clock: 25 MHz, clpdm: {width: 0}}
sensor: {black: 20 mV, drift: 10 V/s}
expect:
  violations: {clamp_range: 0}
  settle:
    - {chip: ad9943 ad9944 ms9945 ad9945, steady_error: 3.05..3.24 mV} # 3.142
    - {chip: ad9845b ad9824, steady_error: 2.42..2.57 mV}              # 2.495
    - {chip: ad9942, steady_error: 1.66..1.76 mV}                      # 1.707
