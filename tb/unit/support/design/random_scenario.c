#include "tb/unit/support/design/random_scenario.h"

#include "models/base/noise.h"
#include "models/chips/part.h"

static uint32_t random_state;
char settings[4096];

unsigned below(unsigned bound) { return afe_mix32(++random_state) % bound; }
bool one_in(unsigned cases) { return below(cases) == 0; }
#define ONE_OF(...) ((const char *[]){__VA_ARGS__})[below(AFE_COUNT(((const char *[]){__VA_ARGS__})))]

void add(const char *format, ...) {
    const size_t used = strlen(settings);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(settings + used, sizeof settings - used, format, arguments);
    va_end(arguments);
}

static void add_number(const char *key, unsigned least, unsigned choices, const char *unit) {
    add(" %s=%u%s", key, least + below(choices), unit);
}

static void add_sensor(void) {
    add_number("sensor.columns.dummy", 0, 30, "");
    add_number("sensor.columns.active", 20, one_in(3) ? 1300 : 100, "");
    add_number("sensor.columns.black_after", 1, 50, "");
    add_number("sensor.columns.blanking", 0, 40, "");
    add_number("sensor.rows.black_before", 0, 2, "");
    add_number("sensor.rows.active", 2, 4, "");
    add_number("sensor.rows.blanking", 0, 2, "");
    add_number("sensor.full_scale", 50, one_in(5) ? 2000 : 900, "mV");
    add_number("sensor.black", 0, one_in(5) ? 400 : 40, "mV");
    add(" sensor.rows.black_after=1 sensor.scene=%s", ONE_OF("flat", "ramp", "bars"));
    if (one_in(3)) add(" sensor.bayer=true sensor.response.red=0.6 sensor.drift=20V/s");
    if (one_in(5))
        add(" sensor.interlaced=true");
    else if (one_in(5))
        add(" sensor.clocking=%s", ONE_OF("four_phase", "two_phase", "full_frame"));
    if (one_in(6)) add(" start=cold sensor.dc_level=6V params.power_on_recovery=40us params.restore_r=200");
    if (one_in(4)) add_number("sensor.time_constant", 100, 6000, "ps");
    if (one_in(10)) add(" sensor.reset_feedthrough=600mV");
}

static void add_pixel_clocks(void) {
    if (one_in(3)) add_number("timing.shd.edge", 0, 101, "%");
    if (one_in(4)) add_number("timing.shp.edge", 0, 101, "%");
    if (one_in(3)) add_number("timing.dataclk.edge", 0, 101, "%");
    if (one_in(6)) add_number("timing.rg.edge", 0, 101, "%");
    if (one_in(6)) add_number("timing.h1.edge", 0, 101, "%");
    if (one_in(6)) add_number("params.tID", 0, 40, "ns");
    if (one_in(4)) add(" registers.sh_polarity=1 registers.dataclk_polarity=1");
    if (one_in(4)) add(" timing.clpob.every=2");
}

static void add_core(void) {
    if (one_in(2)) add_number("registers.a.dout_position", 0, 48, "");
    if (one_in(2)) add_number("registers.b.shd_position", 30, 18, "");
    if (one_in(5)) add_number("registers.shp_position", 0, 48, "");
    if (one_in(5)) add(" registers.b.tgcore_rstb=0");
    if (one_in(4)) add(" registers.doutlatch=1 registers.grayencode=1");
    if (one_in(4)) add(" registers.hblkretime=1 registers.dcbyp=1 registers.fastupdate=1");
    if (one_in(6)) add(" timing.setup=serial timing.sck=10MHz");
}

void make_scenario(uint32_t seed) {
    const char *chip = afe_part_name(seed % 7);
    random_state = seed << 16;
    *settings = '\0';
    add("chip=%s seed=%u analog=%s timing.frames=2", chip, seed, ONE_OF("ideal", "typical", "typical"));
    add_sensor();
    add_number("registers.vga_gain", 0, 300, "");
    if (one_in(4)) add_number("timing.pixel_clock", 10, 40, "MHz");
    if (one_in(5)) add_number("timing.clpob.start", 0, 5, " timing.clpob.width=19");
    if (one_in(5)) add_number("checks.from", 0, 30, "us");
    if (one_in(5)) add_number("supply.at", 0, 30, "us supply.step=200mV");
    if (one_in(3)) add_number("timing.jitter", 1, one_in(2) ? 100 : 1200, "ps sensor.columns.active=1500");
    if (one_in(8)) add(" params.clamp_dac_step=0.7 params.latency=3");
    if (one_in(2)) {
        add_number("writes.0.at", 0, 30, "us writes.0.register=vga_gain writes.0.value=77");
        add_number("writes.1.at", 0, 30, "us writes.1.register=clamp_level writes.1.value=33");
    }
    if (strcmp(chip, "ad9942") == 0) {
        add_core();
        return;
    }
    add_pixel_clocks();
    if (strcmp(chip, "ad9845b") == 0 || strcmp(chip, "ad9824") == 0)
        add_number("registers.steering", 0, 8,
                   " registers.pxga_enable=1 registers.pxga_gain0=9 registers.pxga_gain1=-7 registers.pxga_gain3=20");
    else if (one_in(3))
        add(" registers.transparent_latch=1 registers.gray_code=1 registers.blank_to_clamp=1");
}
