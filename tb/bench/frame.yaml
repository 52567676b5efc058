# The benchmark's frame: 2000 by 2000 clocks, with noise and every check on.
chip: ms9945
sensor:
  columns: {dummy: 28, black_before: 4, active: 1840, black_after: 48, blanking: 80}
  rows: {black_before: 10, active: 1980, black_after: 2, blanking: 8}
