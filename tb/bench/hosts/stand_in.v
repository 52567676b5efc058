// Takes the place of the baseline's own stand_in.
`timescale 1ns / 1ps
module stand_in (input shp, shd, dataclk, clpob, pblk, input real ccdin, output [11:0] d);
  ms9945 afe (.ccdin(ccdin), .shp(shp), .shd(shd), .dataclk(dataclk), .clpob(clpob), .pblk(pblk),
              .sl(1'b1), .sck(1'b0), .sdata(1'b0), .d(d));
endmodule
