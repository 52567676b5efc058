#include "tb/hosts/stimulus.h"

#include "models/base/fault.h"
#include "tb/unit/support/testing.h"

/* In the order of stimulus.txt. LISTEN lets go of the AD9845B's SDATA, and SPOIL makes CLPOB unknown. */
enum {
    SHP,
    SHD,
    DATACLK,
    CLPOB,
    CLPDM,
    PBLK,
    HD,
    VD,
    RG,
    H1,
    CLI,
    SCK,
    SDATA,
    SL,
    SL_845,
    SL_A,
    SL_B,
    LISTEN,
    SPOIL,
    PINS
};

static const char *const names[LISTEN] = {"shp", "shd", "dataclk", "clpob", "clpdm", "pblk",   "hd",   "vd",  "rg",
                                          "h1",  "cli", "sck",     "sdata", "sl",    "sl_845", "sl_a", "sl_b"};

enum { TICKS = 8, COLUMNS = 80, ROWS = 12, LEAD_IN = 8, IDLE_PIXELS = 4 };

static const struct {
    int pixel, load, bits;
    uint32_t frame;
} frames[] = {
    {200, SL, 16, 200 << 4 | 3},                   /* vga_gain */
    {300, SL_845, 16, AD9845B_GAIN << 5 | 1 << 1}, /* vga_gain */
    {400, SL, 16, 0x40 << 4 | 1},                  /* Gray code */
    {READ_PIXEL, SL_845, 16, 1 << 1 | 1},
    {600, SL_A, 32, 0x24 << 8 | 0x03},   /* Gray code */
    {800, SL_B, 32, 0x1209 << 8 | 0x62}, /* H3 off */
    {1500, SL_A, 32, 0x2C << 8 | 0x03},  /* three-state, as are the rest */
    {1650, SL, 16, 0x50 << 4 | 1},
    {1750, SL_845, 16, 0x209 << 5 | 3 << 1},
};

static void put(char *levels, int pin, bool high) { levels[pin] = high ? '1' : '0'; }

static void put_serial(char *levels, int pixel) {
    for (int pin = SCK; pin <= LISTEN; pin++) put(levels, pin, pin >= SL && pin <= SL_B);
    for (size_t i = 0; i < AFE_COUNT(frames); i++) {
        const int half = (pixel - frames[i].pixel) / 2, end = 2 * frames[i].bits;
        if (pixel < frames[i].pixel || half > end + 1) continue;
        put(levels, frames[i].load, half > end);
        put(levels, SCK, half < end && half % 2);
        put(levels, SDATA, half < end && frames[i].frame >> half / 2 & 1);
        put(levels, LISTEN, frames[i].pixel == READ_PIXEL && half >= 10);
    }
}

static void put_levels(char *levels, int pixel, int tick, stimulus_fault fault) {
    const int place = pixel - LEAD_IN + ROWS * COLUMNS, column = place % COLUMNS, row = place / COLUMNS % ROWS;
    const bool early = fault == SHD_EARLY && pixel >= FAULTY_PIXEL && pixel < FAULTY_PIXEL + 3;
    const bool read_out = column < 72 && row < 10;
    levels[RG] = "10000000"[tick];
    levels[H1] = levels[CLI] = "11110000"[tick];
    levels[SHP] = "00111111"[tick];
    levels[SHD] = (early ? "11001111" : "11110011")[tick];
    levels[DATACLK] = "11100001"[tick];
    put(levels, CLPDM, !(read_out && column < 4));
    put(levels, CLPOB, !(read_out && column >= 42 && column < 70));
    put(levels, PBLK, read_out);
    put(levels, HD, column < 72);
    put(levels, VD, row < 10);
    put(levels, SPOIL, fault == CLPOB_UNKNOWN && pixel == FAULTY_PIXEL);
    put_serial(levels, pixel);
}

void write_stimulus(stimulus_fault fault) {
    FILE *text = fopen("stimulus.txt", "w"), *vcd = fopen("stimulus.vcd", "w");
    assert_true(text && vcd);
    fputs("$timescale 1ps $end\n$scope module board $end\n$var real 64 x aux1 $end\n$var real 64 y aux2 $end\n", vcd);
    for (int pin = 0; pin < LISTEN; pin++) fprintf(vcd, "$var wire 1 %c %s $end\n", 'A' + pin, names[pin]);
    fprintf(vcd, "$var wire 1 %c sdata_845 $end\n$upscope $end\n$enddefinitions $end\n", 'A' + SDATA);

    char levels[PINS + 1] = "";
    for (int step = 0; step < (PIXELS + IDLE_PIXELS) * TICKS; step++) {
        if (step < PIXELS * TICKS) put_levels(levels, step / TICKS, step % TICKS, fault);
        const int millivolts = step / TICKS * 7 % 400;
        fprintf(text, "%s %d %d\n", levels, millivolts, PIXEL_PS / TICKS);
        fprintf(vcd, "#%d\nr%de-3 x\nr%de-4 y\n", step * (PIXEL_PS / TICKS), millivolts, 5 * millivolts);
        for (int pin = 0; pin < LISTEN; pin++) fprintf(vcd, "%c%c\n", levels[pin], 'A' + pin);
    }
    assert_int_equal(fclose(text) | fclose(vcd), 0);
}
