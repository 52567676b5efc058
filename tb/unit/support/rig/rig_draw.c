/* Pixels, timing diagrams and serial frames, as events on the rig's schedule. */
#include "tb/unit/support/rig/rig.h"

static const afe_time CLI_DELAY = 6 * AFE_NS;

static afe_level level_of(char drawn) {
    const char *const levels = "_-xz";
    const char *found = strchr(levels, drawn);
    assert_non_null(found);
    return (afe_level)(found - levels);
}

void rig_wave(rig *r, afe_pin pin, afe_time start, afe_time tick, const char *levels) {
    for (int i = 0; levels[i]; i++) rig_at(r, start + i * tick, pin, level_of(levels[i]));
}

void rig_period(rig *r, afe_time period) {
    const afe_time eighth = period / 8;
    if (r->part == AD9942)
        r->shape = (pixel_shape){period, .clk_end = period / 2, .reset = CLI_DELAY, .light = CLI_DELAY + period / 2};
    else
        r->shape =
            (pixel_shape){period, 0, 2 * eighth, 4 * eighth, 6 * eighth, 7 * eighth, 11 * eighth, 0, period / 20 * 9};
}

void rig_use_channel(rig *r, int channel) {
    r->channel = channel;
    r->pixel = 0;
    r->next = r->shape.period;
}

afe_time pixel_time(const rig *r, int pixel) { return r->next + (pixel - r->pixel) * r->shape.period; }

afe_time edge_time(const rig *r, int pixel) {
    return pixel_time(r, pixel) + (r->part == AD9942 ? CLI_DELAY : r->shape.clk);
}

static void pulse(rig *r, afe_pin pin, afe_time start, afe_time end, afe_level active) {
    rig_at(r, r->next + start, pin, active);
    rig_at(r, r->next + end, pin, active == AFE_LOW ? AFE_HIGH : AFE_LOW);
}

static void add_pixel(rig *r, double cds, bool shp, bool shd, bool clk) {
    const pixel_shape *s = &r->shape;
    const afe_input input = r->channel ? AFE_CCDIN_B : AFE_CCDIN;
    rig_volts(r, r->next + s->reset, input, r->reference);
    rig_volts(r, r->next + s->light, input, r->reference - cds);
    if (shp && r->part != AD9942) pulse(r, AFE_SHP, s->shp_start, s->shp, AFE_LOW);
    if (shd && r->part != AD9942) pulse(r, AFE_SHD, s->shd_start, s->shd, AFE_LOW);
    if (clk) pulse(r, r->part == AD9942 ? AFE_CLI : AFE_DATACLK, s->clk, s->clk_end, AFE_HIGH);
    r->next += s->period;
    r->pixel++;
}

int rig_pixels(rig *r, int count, double cds) {
    for (int i = 0; i < count; i++) add_pixel(r, cds, true, true, true);
    return r->pixel - count;
}

int rig_pulse(rig *r, afe_pin pin, int count, double cds) {
    pulse(r, pin, 0, count * r->shape.period, AFE_LOW);
    return rig_pixels(r, count, cds);
}

static size_t length_of(const char *lane) { return lane ? strlen(lane) : 0; }

static char drawn_at(const char *lane, size_t i, char otherwise) {
    if (!lane) return otherwise;
    return lane[i < strlen(lane) ? i : strlen(lane) - 1];
}

int rig_diagram(rig *r, diagram lanes) {
    const char *const all[] = {lanes.clpob, lanes.pblk, lanes.clpdm, lanes.hd,     lanes.vd,
                               lanes.ccd,   lanes.shp,  lanes.shd,   lanes.dataclk};
    const afe_pin level_pins[] = {AFE_CLPOB, AFE_PBLK, AFE_CLPDM, AFE_HD, AFE_VD};
    size_t width = 0;
    for (size_t i = 0; i < sizeof all / sizeof *all; i++)
        if (length_of(all[i]) > width) width = length_of(all[i]);
    for (size_t i = 0; i < sizeof level_pins / sizeof *level_pins; i++)
        if (all[i]) rig_wave(r, level_pins[i], r->next, r->shape.period, all[i]);
    for (size_t i = 0; i < width; i++) {
        const char light = drawn_at(lanes.ccd, i, '.');
        add_pixel(r, light == '.' ? 0 : 0.05 * (light - '0'), drawn_at(lanes.shp, i, '|') == '|',
                  drawn_at(lanes.shd, i, '|') == '|', drawn_at(lanes.dataclk, i, '|') == '|');
    }
    return r->pixel - (int)width;
}

afe_time rig_frame(rig *r, const char *bits) {
    const serial_shape *s = &r->serial;
    const afe_time half = s->period / 2;
    afe_time rise = r->serial_next + s->lead - s->period;
    rig_at(r, r->serial_next, AFE_SL, AFE_LOW);
    for (; *bits; bits++) {
        if (*bits == ' ') continue;
        rise += s->period;
        rig_at(r, rise - s->setup, AFE_SDATA, *bits == '1' ? AFE_HIGH : *bits == '0' ? AFE_LOW : level_of(*bits));
        rig_at(r, rise, AFE_SCK, AFE_HIGH);
        rig_at(r, s->idles_high ? rise - half : rise + half, AFE_SCK, AFE_LOW);
    }
    rig_at(r, rise + s->lag, AFE_SL, AFE_HIGH);
    r->serial_next = rise + s->lag + 2 * s->period;
    return rise + s->lag;
}

afe_time rig_frame_of(rig *r, uint64_t bits, int count) {
    char text[65] = "";
    for (int i = 0; i < count; i++) text[i] = (bits >> i & 1) ? '1' : '0';
    return rig_frame(r, text);
}

afe_time rig_write(rig *r, unsigned address, uint32_t value) {
    const sheet *p = r->part;
    return rig_frame_of(r, (uint64_t)value << p->header_bits | address << p->address_shift,
                        p->header_bits + p->word_bits);
}

void rig_write_at(rig *r, afe_time sl_rise, unsigned address, uint32_t value) {
    const int clocks = r->part->header_bits + r->part->word_bits;
    r->serial_next = sl_rise - r->serial.lag - (clocks - 1) * r->serial.period - r->serial.lead;
    assert_true(r->serial_next > 0);
    rig_write(r, address, value);
}
