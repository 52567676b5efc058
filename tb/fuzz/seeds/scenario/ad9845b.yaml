chip: ad9845b
registers: {operation: 0x82, vga_gain: 512, control: {steering: 1, pxga_enable: 1}, pxga_gain0: -32}
video: {standard: pal, pattern: bars, level: 1 V, fields: true}
timing: {duration: 20 us, clpdm: {start: 0, width: 4}, clpob: {every: 2, black_rows: true}}
sensor: {bayer: true, interlaced: true, response: {red: 0.5}, columns: {active: 8}, rows: {active: 4}}
