# The chip and the CCD that four_phase_camera.v is written for. The limits are made up, to suit so short a line.
chip: ad9944
analog: ideal
start: warm
sensor:
  clocking: four_phase
  columns: {dummy: 4, black_before: 4, active: 32, black_after: 32}
  rows: {black_before: 2, active: 16, black_after: 2}
  limits: {v_step: 25 ns, h_after_v: 50 ns, sg_width: 200 ns, sub_width: 100 ns, rg_width: 5 ns, h_period: 40 ns}
  scene: ramp
  full_scale: 500 mV
  black: 10 mV
