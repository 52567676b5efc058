# The correction stops at 400 mV, so 450 mV x G - 400 mV is left, whatever clamp_gain is.
chip: ad9944
analog: ideal
timing: {pixel_clock: 25 MHz, clpdm: {width: 0}}
sensor: {black: 450 mV, scene: dark}
expect:
  violations: {clamp_range: 1..}
  settle:
    - {by_line: never}
    - {chip: ad9943 ad9944 ms9945 ad9945, final_error: 427..430 mV} # 428.3
    - {chip: ad9845b ad9824, final_error: 257.5..258.5 mV}          # 258.0
    - {chip: ad9942, final_error: 49.8..50.2 mV}                    # 50
