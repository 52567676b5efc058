-- VHDL as people write it: a component, records, generics, a padded string and a generate loop.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity styles is
  generic (CLAMP_LEVEL : natural := 128);
end entity;

architecture test of styles is
  component ad9944 is
    generic (SETTINGS : string);
    port (ccdin : in real; shp, shd, dataclk : in std_logic; d : out std_logic_vector(11 downto 0));
  end component;
  for all : ad9944 use entity work.ad9944;

  type clocks_t is record
    shp, shd, dataclk : std_logic;
  end record;
  type words_t is array (natural range <>) of std_logic_vector(11 downto 0);

  constant PADDING : string(1 to 20) := (others => NUL);
  constant COMMON : string := PADDING & "analog=ideal " & PADDING & "start=warm ";
  signal clocks : clocks_t := ('1', '1', '0');
  signal volts : real;  -- starts at real'left
  signal microvolts : integer;
  signal d : words_t(0 to 2);
  signal d_first : std_logic_vector(11 downto 0);
  signal finish : std_logic := '0';
  signal status : integer;
begin
  first : ad9944 generic map (COMMON) port map (volts, clocks.shp, clocks.shd, clocks.dataclk, d_first);

  lane : for i in 0 to 1 generate
    afe : entity work.ad9944
      generic map (COMMON & "registers.clamp_level=" & integer'image(CLAMP_LEVEL + i))
      port map (ccdin => volts, shp => clocks.shp, shd => clocks.shd, dataclk => clocks.dataclk, clpob => open,
                d => d(i));
  end generate;

  strict : entity work.ad9944
    generic map (COMMON & "checks.limit.tS2=21ns")
    port map (ccdin_uv => microvolts, shp => clocks.shp, shd => clocks.shd, dataclk => clocks.dataclk, d => d(2),
              finish => finish, status => status);

  process
    function code(word : std_logic_vector) return string is
    begin
      return " " & integer'image(to_integer(unsigned(word)));
    end function;
  begin
    wait for 1 ns;
    for pixel in 1 to 50 loop
      clocks.shp <= '0', '1' after 10 ns;
      clocks.shd <= '0' after 20 ns, '1' after 30 ns;
      clocks.dataclk <= '0' after 15 ns, '1' after 35 ns;
      volts <= 1.5, 1.25 after 20 ns;
      microvolts <= 1500000, 1250000 after 20 ns;
      wait for 40 ns;
    end loop;
    report "codes" & code(d_first) & code(d(0)) & code(d(1)) & code(d(2)) & " running " & integer'image(status);
    finish <= '1';
    wait for 1 ns;
    report "status " & integer'image(status);
    wait;
  end process;
end architecture;
