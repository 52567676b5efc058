chip: ms9945
analog: typical
start: warm
seed: 7
