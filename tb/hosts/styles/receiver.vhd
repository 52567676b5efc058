-- A sensor, a chip, and a register that takes its first pixel at that rising edge of DATACLK.
library ieee;
use ieee.std_logic_1164.all;

entity receiver is
  generic (FIRST_EDGE : natural := 0);
end entity;

architecture bench of receiver is
  signal rg, h1, shp, shd, dataclk, valid : std_logic := '0';
  signal volts : real := 0.0;
  signal d, pixel : std_logic_vector(11 downto 0);
begin
  ccd : entity work.ccd_sensor port map (rg => rg, h1 => h1, vout => volts);
  afe : entity work.ad9944 port map (ccdin => volts, shp => shp, shd => shd, dataclk => dataclk, d => d);
  capture : entity work.ccd_receiver port map (clock => dataclk, valid => valid, data => pixel);

  pixel <= d when rising_edge(dataclk);

  process
  begin
    wait for 40 ns;
    for edge in 0 to 99 loop
      rg <= '1', '0' after 5 ns;
      h1 <= '1', '0' after 20 ns;
      shp <= '0' after 2 ns, '1' after 12 ns;
      shd <= '0' after 22 ns, '1' after 32 ns;
      dataclk <= '0' after 18 ns, '1' after 38 ns;
      if edge = FIRST_EDGE then
        valid <= '1' after 39 ns;
      end if;
      wait for 40 ns;
    end loop;
    wait;
  end process;
end architecture;
