# The benchmark's everyday run: three frames of 1600 by 1060 clocks, with noise and every check on.
chip: ad9944
timing: {pixel_clock: 24MHz, frames: 3}
sensor:
  scene: chart
  columns: {dummy: 20, black_before: 4, active: 1392, black_after: 40, blanking: 144}
  rows: {black_before: 8, active: 1040, black_after: 2, blanking: 10}
