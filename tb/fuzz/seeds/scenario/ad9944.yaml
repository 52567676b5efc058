chip: ad9944
name: "a <name>"
analog: typical
seed: 1
start: cold
corner: worst
registers: {vga_gain: 0x100, control.gray_code: on}
params: {clamp_gain: 1/256, tOD: 9.5 ns, latency: 9, coupling_c: 0.1 µF, restore_r: 5 kohm, power_on_reset: 1 us}
writes:
  - &write {at: 5 us, register: vga_gain, value: 512}
  - {<<: *write, at: 9 us}
  - {at: 12 us, frame: 0x838D, bits: 16}
timing: {pixel_clock: 25MHz, frames: 2, shp: 25 %, shd: {edge: 30 ns, width: 10 ns}, jitter: 100 ps, invert: [pblk]}
sensor:
  columns: {dummy: 2, black_before: 1, active: 8, black_after: 24, blanking: 8}
  rows: {black_before: 1, active: 2, black_after: 1, blanking: 1}
  scene: chart
  drift: 1 V/s
supply: {step: 100 mV, at: 3 us}
checks: {from: 1 us, severity: {clpob_short: off}}
outputs: [a.csv, {file: b.png, frame: last}]
expect:
  settle: {within: 1 LSB, by_line: 100}
  violations: {tS2: 0}
  codes: [{rows: 1..2, columns: 3..10, mean: 100..4000}]
