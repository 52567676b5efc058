-- See bench.v.
library ieee;
use ieee.std_logic_1164.all;

entity bench is
  generic (early, fatal, endless : boolean := false);
end entity;

architecture test of bench is
  signal shp, shd, clpob : std_logic := '1';
  signal dataclk : std_logic := '0';
  signal volts : real := 1.5;
begin
  left : entity work.ad9944 generic map ("analog=ideal start=warm") port map (volts, shp, shd, dataclk, clpob);
  right : entity work.ad9944 generic map ("analog=ideal start=warm") port map (volts, shp, shd, dataclk, clpob);

  process
    variable pixel : natural := 0;
    variable shd_falls : time := 20 ns;
  begin
    if early then shd_falls := 15 ns; end if;
    while pixel < 100 or endless loop
      if pixel mod 100 = 20 then clpob <= '0'; elsif pixel mod 100 = 45 then clpob <= '1'; end if;
      shp <= '0', '1' after 10 ns;
      shd <= '0' after shd_falls, '1' after shd_falls + 10 ns;
      dataclk <= '0' after 14 ns, '1' after 35 ns;
      volts <= 1.5, 1.49 after shd_falls;
      wait for 40 ns;
      pixel := pixel + 1;
    end loop;
    assert not fatal report "the bench gives up" severity failure;
    wait;
  end process;
end architecture;
