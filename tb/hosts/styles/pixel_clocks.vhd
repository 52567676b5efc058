-- The example generator's pixel clocks, with its two bugs on SHP and SHD. The sensor counts the lines for itself.
library ieee;
use ieee.std_logic_1164.all;

entity pixel_clocks is
  generic (BUG : string := "none");
end entity;

architecture bench of pixel_clocks is
  subtype pattern is std_logic_vector(0 to 7);
  signal rg, h1 : std_logic := '0';
  signal shp, shd, dataclk : std_logic := '1';
  signal volts : real := 0.0;
begin
  ccd : entity work.ccd_sensor port map (rg => rg, h1 => h1, vout => volts);
  afe : entity work.ad9944
    generic map (SETTINGS => "start=warm registers.clamp_disable=1 sensor.rows.black_before=0 json=bug.json")
    port map (ccdin => volts, shp => shp, shd => shd, dataclk => dataclk);

  process
    constant RG_PATTERN : pattern := "10000000";
    constant H1_PATTERN : pattern := "11110000";
    constant DATACLK_PATTERN : pattern := "11100001";
    variable shp_pattern : pattern := "00111111";
    variable shd_pattern : pattern := "11110011";
  begin
    if BUG = "shp_shd_swapped" then
      shp_pattern := "11110011";
      shd_pattern := "00111111";
    elsif BUG = "shp_shd_polarity" then
      shp_pattern := not shp_pattern;
      shd_pattern := not shd_pattern;
    end if;
    for pixel in 1 to 800 loop
      for tick in pattern'range loop
        wait for 5 ns;
        rg <= RG_PATTERN(tick);
        h1 <= H1_PATTERN(tick);
        shp <= shp_pattern(tick);
        shd <= shd_pattern(tick);
        dataclk <= DATACLK_PATTERN(tick);
      end loop;
    end loop;
    wait;
  end process;
end architecture;
