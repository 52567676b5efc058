-- board.v, for GHDL.
library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;

entity board is
end entity;

architecture bench of board is
  signal shp, shd, dataclk, clamp, clpdm, pblk, hd, vd, rg, h1, cli, sck, sdata, sl, sl_845, sl_a, sl_b : std_logic;
  signal listen, spoil, clpob, sdata_845 : std_logic;
  signal aux1, aux2, v_943, v_944, v_945, v_845, v_a, v_b : real := 0.0;
  signal d_943 : std_logic_vector(9 downto 0);
  signal d_944, d_945, d_845 : std_logic_vector(11 downto 0);
  signal d_a, d_b : std_logic_vector(13 downto 0);
  signal rg_a, h1a, h2a, h3a, h4a, rg_b, h1b, h2b, h3b, h4b : std_logic;
  signal outputs : std_logic_vector(1 to 85);
  signal count_944 : natural;
begin
  clpob <= 'X' when spoil = '1' else clamp;
  sdata_845 <= 'Z' when listen = '1' else sdata;

  u943 : entity work.ad9943 generic map ("scenario=ad9943.yaml")
    port map (v_943, shp, shd, dataclk, clpob, pblk, sl, sck, sdata, d_943);
  u944 : entity work.ad9944 generic map ("scenario=ad9944.yaml")
    port map (v_944, shp, shd, dataclk, clpob, pblk, sl, sck, sdata, d_944, violations => count_944);
  u945 : entity work.ms9945 generic map ("scenario=ms9945.yaml")
    port map (v_945, shp, shd, dataclk, clpob, pblk, sl, sck, sdata, d_945);
  u845 : entity work.ad9845b generic map ("scenario=ad9845b.yaml")
    port map (ccdin => v_845, aux1in => aux1, aux2in => aux2, shp => shp, shd => shd, dataclk => dataclk,
              clpob => clpob, clpdm => clpdm, pblk => pblk, hd => hd, vd => vd, sl => sl_845, sck => sck,
              sdata => sdata_845, d => d_845);
  u942 : entity work.ad9942 generic map ("scenario=ad9942.yaml")
    port map (ccdin_a => v_a, cli_a => cli, hd_a => hd, vd_a => vd, sl_a => sl_a, sck_a => sck, sdata_a => sdata,
              ccdin_b => v_b, cli_b => cli, hd_b => hd, vd_b => vd, sl_b => sl_b, sck_b => sck, sdata_b => sdata,
              d_a => d_a, rg_a => rg_a, h1a => h1a, h2a => h2a, h3a => h3a, h4a => h4a,
              d_b => d_b, rg_b => rg_b, h1b => h1b, h2b => h2b, h3b => h3b, h4b => h4b);

  ccd_943 : entity work.ccd_sensor generic map ("live.chip=u943") port map (rg, h1, hd, vd, v_943);
  ccd_944 : entity work.ccd_sensor generic map ("live.chip=u944") port map (rg, h1, hd, vd, v_944);
  ccd_945 : entity work.ccd_sensor generic map ("live.chip=u945") port map (rg, h1, hd, vd, v_945);
  ccd_845 : entity work.ccd_sensor generic map ("live.chip=u845") port map (rg, h1, hd, vd, v_845);
  ccd_a : entity work.ccd_sensor generic map ("live.chip=u942") port map (rg_a, h1a, hd, vd, v_a);
  ccd_b : entity work.ccd_sensor generic map ("live.chip=u942") port map (rg_b, h1b, hd, vd, v_b);

  outputs <= d_943 & d_944 & d_945 & d_845 & d_a & d_b & sdata_845
             & rg_a & h1a & h2a & h3a & h4a & rg_b & h1b & h2b & h3b & h4b;

  process (outputs)
    file log : text open write_mode is "pins.log";
    variable entry : line;
  begin
    write(entry, integer'image(now / 1 ps) & " ");
    for i in outputs'range loop
      write(entry, std_logic'image(outputs(i))(2));
    end loop;
    writeline(log, entry);
  end process;

  process
    file stimulus : text open read_mode is "stimulus.txt";
    variable entry : line;
    variable levels : bit_vector(18 downto 0);
    variable millivolts, hold : integer;
  begin
    while not endfile(stimulus) loop
      readline(stimulus, entry);
      read(entry, levels);
      read(entry, millivolts);
      read(entry, hold);
      (shp, shd, dataclk, clamp, clpdm, pblk, hd, vd, rg, h1, cli, sck, sdata, sl, sl_845, sl_a, sl_b, listen, spoil)
        <= std_logic_vector'(to_stdlogicvector(levels));
      aux1 <= real(millivolts) / 1000.0;
      aux2 <= real(millivolts) / 2000.0;
      wait for hold * 1 ps;
    end loop;
    wait;
  end process;
end architecture;
