/* What the board is driven with: two small frames at 48 ns a pixel, and serial frames to every chip. */
#ifndef TB_HOSTS_STIMULUS_H
#define TB_HOSTS_STIMULUS_H

enum {
    PIXEL_PS = 48000,
    PIXELS = 1928,
    DATACLK_RISE_PS = 42000, /* within the pixel, which starts as CLI rises */
    HALF_BIT_PS = 2 * PIXEL_PS,
    AD9845B_GAIN = 0x0A5,
    READ_PIXEL = 500,    /* SL falls for the readback of that gain */
    H3B_OFF_PIXEL = 950, /* by then H3B's drive strength has been written as 0 */
    FAULTY_PIXEL = 1300,
};

/* SHD_EARLY samples 12 ns after SHP in three pixels from FAULTY_PIXEL on. CLPOB_UNKNOWN makes it X in that one. */
typedef enum { CLEAN, SHD_EARLY, CLPOB_UNKNOWN } stimulus_fault;

/* Writes stimulus.txt for the board, and the same as stimulus.vcd for `afesim run`. */
void write_stimulus(stimulus_fault fault);

#endif
