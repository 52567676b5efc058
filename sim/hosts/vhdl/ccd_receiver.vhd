-- ccd_receiver: shows afesim the design's own capture of the data pins, for the checks capture_setup, capture_hold and
-- capture_data. It drives nothing. SETTINGS may name its chip, as live.chip=INSTANCE; otherwise that is the nearest.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity ccd_receiver is
  generic (SETTINGS : string := "");
  port (
    clock : in std_logic;
    enable : in std_logic := '1';
    valid : in std_logic;
    data : in std_logic_vector);
end entity;

architecture linked of ccd_receiver is
  signal pins : std_logic_vector(18 downto 0);
begin
  pins <= clock & enable & valid & std_logic_vector(resize(unsigned(data), 16));
  core : entity work.afesim_core
    generic map ("ccd_receiver", SETTINGS, "clock enable valid data15 data14 data13 data12 data11 data10 data9 data8 " &
                 "data7 data6 data5 data4 data3 data2 data1 data0")
    port map (pins => pins);
end architecture;
