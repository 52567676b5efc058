# One line in four is clamped. The loop needs as many pulses as in clpob-48.yaml, but they are 128 us apart.
# timing.clpob.every would do too, but not on the AD9942, which has only four regions. Frames of four lines suit all.
chip: ad9944
analog: ideal
timing: {pixel_clock: 25 MHz, clpdm: {width: 0}, frames: 100}
sensor:
  black: 100 mV
  rows: {black_before: 0, active: 1, black_after: 0, blanking: 3}
expect:
  settle:
    - {tau: 640..680 us} # 5.17 x 128 us = 662 us
    # The first pulse is at 27 us. Pulses 15, 14 and 12 follow at 1.947, 1.819 and 1.563 ms.
    - {chip: ad9943 ad9944 ms9945 ad9945, within: 10 mV, by_time: 1.8..2.1 ms}
    - {chip: ad9845b ad9824, within: 10 mV, by_time: 1.68..1.96 ms}
    - {chip: ad9942, within: 10 mV, by_time: 1.42..1.7 ms}
