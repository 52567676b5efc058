chip: ad9845b
analog: typical
start: warm
seed: 7
registers: {must_be_one: 1, steering: 1, pxga_enable: 1, pxga_gain1: 20, pxga_gain2: -20}
