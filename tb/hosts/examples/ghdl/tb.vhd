-- tb.vhd
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity tb is
end entity;

architecture bench of tb is
  signal shp, shd, dataclk : std_logic := '1';
  signal volts : real := 1.5;
  signal d : std_logic_vector(11 downto 0);
begin
  afe : entity work.ad9944
    generic map (SETTINGS => "analog=ideal start=warm registers.vga_gain=0")
    port map (ccdin => volts, shp => shp, shd => shd, dataclk => dataclk, d => d);

  process
  begin
    for pixel in 1 to 100 loop  -- of 250 mV, at 25 MHz
      shp <= '0', '1' after 10 ns;
      shd <= '0' after 20 ns, '1' after 30 ns;
      dataclk <= '0' after 15 ns, '1' after 35 ns;
      volts <= 1.5, 1.25 after 20 ns;
      wait for 40 ns;
    end loop;
    assert unsigned(d) = 1070 report "FAIL" severity failure;
    report "PASS";
    wait;
  end process;
end architecture;
