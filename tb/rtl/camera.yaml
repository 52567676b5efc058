# The chip and the CCD that timing_generator.v is written for.
chip: ad9944
analog: ideal
start: cold
expect:
  registers: {operation: 0, control: 0, clamp_level: 64, vga_gain: 100}
receiver: {clock: dataclk, edge: rising, setup: 2 ns, hold: 1 ns}
sensor:
  columns: {dummy: 4, black_before: 4, active: 32, black_after: 32, blanking: 8}
  rows: {black_before: 2, active: 16, black_after: 2, blanking: 2}
  scene: ramp
  full_scale: 500 mV
  black: 10 mV
  dc_level: 2 V  # within the input's range, so that the empty coupling capacitor needs no time to charge
