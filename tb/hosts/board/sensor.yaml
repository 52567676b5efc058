# The CCD that stimulus.c clocks.
sensor:
  columns: {dummy: 4, black_before: 4, active: 32, black_after: 32, blanking: 8}
  rows: {black_before: 2, active: 6, black_after: 2, blanking: 2}
