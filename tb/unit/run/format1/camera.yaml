# A small frame that uses every source of random numbers: the chip's noise and nonlinearity, the sensor's, and jitter.
chip: ad9944
seed: 7
start: warm
registers: {vga_gain: 100}
writes:
  - {at: 10 us, register: vga_gain, value: 200}
timing: {pixel_clock: 20 MHz, jitter: 50 ps}
sensor:
  scene: bars
  full_scale: 200 mV
  columns: {dummy: 12, black_before: 4, active: 16, black_after: 24, blanking: 16}
  rows: {black_before: 1, active: 4, black_after: 1, blanking: 1}
