chip: ad9942
analog: typical
start: warm
seed: 7
registers:
  must_be_three: 3
  tgcore_rstb: 1
  out_control: 1
  vdhdedge: 1
  drvcontrol: 0x1249     # every driver at its first step
  shp_position: 20
  shd_position: 44
  clpobtog_0: {toggle1: 36, toggle2: 60}   # the H counter is 0 in column 7
  b.h1_fall: 26
