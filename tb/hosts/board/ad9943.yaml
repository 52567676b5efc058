chip: ad9943
analog: typical
start: warm
seed: 7
