// A timing generator for an AD9944 and a small CCD: it programs the chip, clocks both, and receives the picture.
// Verilog-2005, synthesizable. `clk` is 200 MHz, eight times the pixel clock. BUG switches on one seeded mistake.
`timescale 1ns / 1ps

module timing_generator #(
    parameter [8*24-1:0] BUG = "none",
    parameter [9:0] VGA_GAIN = 100,
    parameter [7:0] CLAMP_LEVEL = 64,
    parameter [17:0] POWER_ON_CLOCKS = 200000  // before the first write
) (
    input wire clk, reset,
    // To the CCD
    output wire rg, h1, hd, vd,
    // To and from the front end
    output wire shp, shd, dataclk, clpob, pblk, sl, sck, sdata,
    input wire [11:0] d,
    // The active pixels, in order
    output wire pixel_valid,
    output wire [11:0] pixel
);
  wire configured, pixel_ends, active, mid_picture;

  serial_master #(.BUG(BUG), .VGA_GAIN(VGA_GAIN), .CLAMP_LEVEL(CLAMP_LEVEL), .POWER_ON_CLOCKS(POWER_ON_CLOCKS)) serial (
      .clk(clk), .reset(reset), .sl(sl), .sck(sck), .sdata(sdata), .done(configured));

  pixel_clocks #(.BUG(BUG)) clocks (
      .clk(clk), .reset(reset || !configured), .glitch(mid_picture), .pixel_ends(pixel_ends),
      .rg(rg), .h1(h1), .shp(shp), .shd(shd), .dataclk(dataclk));

  raster #(.BUG(BUG)) lines (
      .clk(clk), .reset(reset), .advance(pixel_ends), .active(active), .mid_picture(mid_picture),
      .hd(hd), .vd(vd), .clpob(clpob), .pblk(pblk));

  receiver #(.BUG(BUG)) capture (
      .clk(clk), .reset(reset), .dataclk_rises(pixel_ends), .active(active), .d(d),
      .pixel_valid(pixel_valid), .pixel(pixel));

`ifndef SYNTHESIS
  initial
    case (BUG)
      "none", "shp_shd_swapped", "shp_shd_polarity", "shd_early", "shp_dropped", "dataclk_runt", "dataclk_dropped",
      "clpob_on_light", "clpob_polarity", "clpob_one_pixel", "clpob_short", "msb_first", "short_header",
      "early_write", "sck_fast", "sdata_on_rising_sck", "receiver_early": ;
      default: begin
        $display("%m: there is no such BUG");
        $finish;
      end
    endcase
`endif
endmodule
