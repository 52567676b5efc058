chip: ad9944
analog: typical
start: warm
seed: 7
