// Every chip, each with its sensor, under Icarus or Verilator. It plays stimulus.txt, and logs the outputs in pins.log.
// board.vhd and board.cpp are the same board.
`timescale 1ps / 1ps

module board;
  reg shp, shd, dataclk, clamp, clpdm, pblk, hd, vd, rg, h1, cli, sck, sdata, sl, sl_845, sl_a, sl_b, listen, spoil;
  real aux1, aux2;
  real v_943, v_944, v_945, v_845, v_a, v_b;
  wire [9:0] d_943;
  wire [11:0] d_944, d_945, d_845;
  wire [13:0] d_a, d_b;
  wire rg_a, h1a, h2a, h3a, h4a, rg_b, h1b, h2b, h3b, h4b;
  wire clpob = spoil ? 1'bx : clamp;
  wire sdata_845 = listen ? 1'bz : sdata;

  ad9943 #(.SETTINGS("scenario=ad9943.yaml")) u943 (.ccdin(v_943), .d(d_943), .*);
  ad9944 #(.SETTINGS("scenario=ad9944.yaml")) u944 (.ccdin(v_944), .d(d_944), .*);
  ms9945 #(.SETTINGS("scenario=ms9945.yaml")) u945 (.ccdin(v_945), .d(d_945), .*);
  ad9845b #(.SETTINGS("scenario=ad9845b.yaml")) u845 (
      .ccdin(v_845), .aux1in(aux1), .aux2in(aux2), .stby(), .sl(sl_845), .sdata(sdata_845), .d(d_845), .*);
  ad9942 #(.SETTINGS("scenario=ad9942.yaml")) u942 (
      .ccdin_a(v_a), .cli_a(cli), .hd_a(hd), .vd_a(vd), .sck_a(sck), .sdata_a(sdata),
      .ccdin_b(v_b), .cli_b(cli), .hd_b(hd), .vd_b(vd), .sck_b(sck), .sdata_b(sdata), .*);

  ccd_sensor #(.SETTINGS("live.chip=u943")) ccd_943 (.vout(v_943), .*);
  ccd_sensor #(.SETTINGS("live.chip=u944")) ccd_944 (.vout(v_944), .*);
  ccd_sensor #(.SETTINGS("live.chip=u945")) ccd_945 (.vout(v_945), .*);
  ccd_sensor #(.SETTINGS("live.chip=u845")) ccd_845 (.vout(v_845), .*);
  ccd_sensor #(.SETTINGS("live.chip=u942")) ccd_a (.rg(rg_a), .h1(h1a), .vout(v_a), .*);
  ccd_sensor #(.SETTINGS("live.chip=u942")) ccd_b (.rg(rg_b), .h1(h1b), .vout(v_b), .*);

  wire [84:0] outputs = {d_943, d_944, d_945, d_845, d_a, d_b, sdata_845,
                         rg_a, h1a, h2a, h3a, h4a, rg_b, h1b, h2b, h3b, h4b};
  wire [31:0] count_944 = u944.violations;
  integer stimulus, log, hold, millivolts;
  reg [18:0] levels;

  always @(outputs) if (log != 0) $fdisplay(log, "%0d %b", $time, outputs);

  // A process of its own, because version 5.006 of Verilator does not dump what an unfinished `initial` assigns.
  event step;
  always @(step) begin
    {shp, shd, dataclk, clamp, clpdm, pblk, hd, vd, rg, h1, cli, sck, sdata, sl, sl_845, sl_a, sl_b, listen, spoil}
        <= levels;
    aux1 <= millivolts / 1000.0;
    aux2 <= millivolts / 2000.0;
  end

  initial begin
    stimulus = $fopen("stimulus.txt", "r");
    log = $fopen("pins.log", "w");
    $dumpfile("board.vcd");
    $dumpvars(1, board);
    while ($fscanf(stimulus, "%b %d %d", levels, millivolts, hold) == 3) begin
      ->step;
      #(hold);
    end
    $finish;
  end
endmodule
