-- A linear sensor on the AD9824, and a two-phase one on the AD9945: three lines of four white pixels each.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity vertical is
end entity;

architecture bench of vertical is
  signal rg, h1, v2, sg, sh : std_logic := '0';
  signal v1, shp, shd, dataclk : std_logic := '1';
  signal linear_out, area_out : real := 0.0;
  signal d14 : std_logic_vector(13 downto 0);
  signal d12 : std_logic_vector(11 downto 0);
begin
  linear : entity work.ccd_vertical generic map ("scenario=vertical.yaml sensor.clocking=linear live.chip=u824")
    port map (rg => rg, h1 => h1, sh => sh, vout => linear_out);
  area : entity work.ccd_vertical generic map ("scenario=vertical.yaml sensor.clocking=two_phase live.chip=u945")
    port map (rg => rg, h1 => h1, v1 => v1, v2 => v2, sg => sg, vout => area_out);
  u824 : entity work.ad9824 generic map ("scenario=vertical.yaml registers.vga_gain=77")
    port map (ccdin => linear_out, shp => shp, shd => shd, dataclk => dataclk, d => d14);
  u945 : entity work.ad9945 generic map ("scenario=vertical.yaml")
    port map (ccdin => area_out, shp => shp, shd => shd, dataclk => dataclk, d => d12);

  process
    variable white14, white12 : natural := 0;
  begin
    for line in 0 to 3 loop
      wait for 200 ns;
      v1 <= '0', '1' after 600 ns;
      v2 <= '1', '0' after 600 ns;
      if line = 0 then sg <= '1' after 200 ns, '0' after 400 ns; else sh <= '1', '0' after 600 ns; end if;
      wait for 800 ns;
      next when line = 0;
      for column in 1 to 20 loop
        rg <= '1', '0' after 5 ns;
        h1 <= '1', '0' after 20 ns;
        shp <= '0', '1' after 10 ns;
        shd <= '0' after 20 ns, '1' after 30 ns;
        dataclk <= '0' after 15 ns, '1' after 35 ns;
        wait for 30 ns;
        if d14 = std_logic_vector(to_unsigned(4607, 14)) then white14 := white14 + 1; end if;
        if d12 = std_logic_vector(to_unsigned(1070, 12)) then white12 := white12 + 1; end if;
        wait for 10 ns;
      end loop;
    end loop;
    report "white pixels: " & integer'image(white14) & " and " & integer'image(white12);
    wait;
  end process;
end architecture;
