/* A bench for one chip, through the public header only. A test schedules pins, ends the run, and looks at the words.
 *
 * The default pixel of 40 ns meets every limit of the parts that have SHP, SHD and DATACLK pins:
 *
 *     ns        0    10   20   30   40
 *     CCDIN     ---------.__________.---      reference level, then data level
 *     SHP       _____---------------___
 *     SHD       ----------_____--------
 *     DATACLK   --------__________-----      the rise at 35 ns is this pixel's edge 0
 *
 * On the AD9942 a pixel is one CLI period of 48 ns, so a position is 1 ns. SHP is at 12 and SHD at 36.
 * Level pins change at the pixel's start, which on the AD9942 is the rise of CLI. */
#ifndef AFE_UNIT_SUPPORT_RIG_RIG_H
#define AFE_UNIT_SUPPORT_RIG_RIG_H

#include "afesim/afesim.h"
#include "tb/unit/support/testing.h"

/* ---- The data sheets' figures, typed in independently of the model's tables ---- */

typedef struct {
    const char *name;
    int bits, latency, pblk_latency;
    double gain_db, db_per_code, clamp_step; /* gain_db: the whole chain at VGA code 0 */
    double tOD, tCONV, tADC, tSH, tS2;       /* ns; tSH is the least SHP or SHD pulse */
    int header_bits, address_shift, word_bits;
    unsigned vga_gain, control; /* addresses */
    const char *setup;          /* the settings without which the part would not run clean */
    const char *loop_off, *blank_to_level, *gray, *transparent; /* NULL where the part has no such bit */
    uint32_t operation, standby, shutdown, three_state;         /* register values */
} sheet;

enum { OPERATION = 0, CLAMP_LEVEL = 2 }; /* the same address on every part */
extern const sheet SHEETS[5];
#define AD9943 (&SHEETS[0])
#define AD9944 (&SHEETS[1])
#define MS9945 (&SHEETS[2])
#define AD9845B (&SHEETS[3])
#define AD9942 (&SHEETS[4])
#define EACH_PART_TO(part, last) for (const sheet *(part) = AD9943; (part) <= (last); (part)++)
#define EACH_PART(part) EACH_PART_TO(part, AD9942)
#define EACH_CLOCKED_PART(part) EACH_PART_TO(part, AD9845B)
#define EACH_SMALL_PART(part) EACH_PART_TO(part, MS9945)

/* ---- The bench ---- */

/* Offsets from the pixel's start; they may pass its end. On the AD9942 `clk` and `clk_end` are CLI's. */
typedef struct {
    afe_time period, shp_start, shp, shd_start, shd, clk, clk_end, reset, light;
} pixel_shape;

/* `lead` is SL fall to first SCK rise, `lag` last SCK rise to SL rise, `setup` SDATA change to SCK rise. */
typedef struct {
    afe_time period, lead, lag, setup;
    bool idles_high;
} serial_shape;

typedef struct {
    int64_t cycle;
    afe_time time, sample_time;
    int code, dout, flags;
    double cds, correction;
} word;

typedef struct {
    afe_time time;
    size_t serial_number;
    int pin; /* or, below zero, the complement of an analog input */
    afe_level level;
    double volts;
} rig_event;

/* How the changes of one instant reach the chip. */
typedef enum { AS_SCHEDULED, REVERSED, SHUFFLED, IN_ONE_CALL } delivery;

enum { RIG_RECORDS = 256 };

typedef struct rig {
    const sheet *part;
    afe_chip *chip;

    /* A test may change these as it goes. */
    pixel_shape shape;
    serial_shape serial;
    double reference;      /* the CCD's reference level, volts */
    double gain_db, level; /* what ideal_code() expects */
    afe_pins inverted;     /* scheduled upside down */
    afe_pins left_open;    /* given no idle level at time 0 */
    delivery delivery;
    uint64_t seed;
    int channel;
    int pixel;            /* the next pixel */
    afe_time next;        /* its start */
    afe_time serial_next; /* where the next frame starts */

    word *words[2];
    size_t word_count[2];
    afe_write writes[RIG_RECORDS];
    size_t write_count;
    afe_clamp_line lines[RIG_RECORDS];
    size_t line_count;

    char label[512];
    rig_event *events;
    size_t event_count, played;
    bool started, sorted;
    afe_time last;
    struct rig *older;
} rig;

/* Settings are KEY=VALUE with spaces between. rig_open() puts first "analog=ideal start=warm", the part's set-up,
 * and what a few exact pixels need: no tolerance, and no warning for a run that is shorter than the pipeline. */
rig *rig_open(const sheet *part, const char *settings, ...);
rig *rig_open_bare(const sheet *part, const char *settings);
void rig_set(rig *r, const char *settings, ...) __attribute__((format(printf, 2, 3)));
int rig_close_all(void **state);
#define CHIP_TEST(test) cmocka_unit_test_teardown(test, rig_close_all)
#define TEST(name) static void name(void **state __attribute__((unused)))

static inline afe_time ns(double count) { return llround(count * (double)AFE_NS); }
uint64_t next_random(uint64_t *state);

/* ---- Scheduling, in any order. Pins are those of the rig's present channel. ---- */

void rig_at(rig *r, afe_time time, afe_pin pin, afe_level level);
void rig_volts(rig *r, afe_time time, afe_input input, double volts);
/* One character a tick: '-' high, '_' low, 'x' or 'z'. */
void rig_wave(rig *r, afe_pin pin, afe_time start, afe_time tick, const char *levels);
void rig_period(rig *r, afe_time period);  /* the default shape, stretched */
void rig_use_channel(rig *r, int channel); /* and go back to pixel 0 */

/* One character a pixel. A lane shorter than the longest keeps its last character. */
typedef struct {
    const char *ccd;                            /* '.' dark, or a digit for that many times 50 mV */
    const char *shp, *shd, *dataclk;            /* '|' a pulse, '.' none; they run unless drawn */
    const char *clpob, *pblk, *clpdm, *hd, *vd; /* as for rig_wave() */
} diagram;

/* These return the number of the first pixel that they add. */
int rig_diagram(rig *r, diagram lanes);
#define rig_draw(r, ...) rig_diagram(r, (diagram){__VA_ARGS__})
int rig_pixels(rig *r, int count, double cds);
int rig_pulse(rig *r, afe_pin pin, int count, double cds); /* pixels during which the pin is low */

afe_time pixel_time(const rig *r, int pixel);
afe_time edge_time(const rig *r, int pixel); /* its edge 0; on the AD9942, position 0 of its period */

/* Serial frames, first bit first; spaces are skipped. They return the time at which SL rises. */
afe_time rig_frame(rig *r, const char *bits);
afe_time rig_frame_of(rig *r, uint64_t bits, int count);
afe_time rig_write(rig *r, unsigned address, uint32_t value);
void rig_write_at(rig *r, afe_time sl_rise, unsigned address, uint32_t value);

/* ---- Running. Time only goes forward. ---- */

void rig_run_to(rig *r, afe_time time);
void rig_end(rig *r);
afe_level pin_at(rig *r, afe_pin pin, afe_time time);
enum { BUS_X = -1, BUS_Z = -2 };
int bus_at(rig *r, afe_time time);
double setting(rig *r, const char *key);

/* ---- What came out ---- */

const word *word_at(const rig *r, int edge);  /* the word that leaves at that pixel's edge 0 */
const word *word_of(const rig *r, int pixel); /* the word that carries that pixel */
double lsb_of(const rig *r, double volts);    /* at the ADC, after the expected gain */
int ideal_code(const rig *r, double cds);
const afe_check *check_of(rig *r, const char *id);
const afe_violation *first_violation(rig *r, const char *id);

/* These name the part and its settings when they fail. */
#define expect_equal(r, value, expected)                                                                               \
    rig_check(r, (double)(value), (double)(expected), 0, #value, __FILE__, __LINE__)
#define expect_near(r, value, expected, within) rig_check(r, value, expected, within, #value, __FILE__, __LINE__)
/* From that edge on: '.' or a digit is the ideal code of that light, 'B' blanked to 0, 'X' invalid, '?' anything. */
#define expect_words(r, edge, lane) rig_check_words(r, edge, lane, __FILE__, __LINE__)
/* From that pixel on: '_' where the pixel's word has the flag, '-' where it has not. */
#define expect_flag(r, flag, pixel, lane) rig_check_flag(r, flag, pixel, lane, __FILE__, __LINE__)
#define expect_lane(r, seen, lane) rig_check_lane(r, seen, lane, __FILE__, __LINE__)
/* "tS2=1 tADC": exactly one tS2, some tADC, and nothing else. */
#define expect_violations(r, list) rig_check_violations(r, list, __FILE__, __LINE__)
#define expect_clean(r) expect_violations(r, "")
#define expect_same_words(r, other) rig_check_same(r, other, __FILE__, __LINE__)

void rig_check(const rig *r, double value, double expected, double within, const char *what, const char *file,
               int line);
void rig_check_lane(const rig *r, const char *seen, const char *lane, const char *file, int line);
void rig_check_words(const rig *r, int edge, const char *lane, const char *file, int line);
void rig_check_flag(const rig *r, int flag, int pixel, const char *lane, const char *file, int line);
void rig_check_violations(rig *r, const char *list, const char *file, int line);
void rig_check_same(const rig *r, const rig *other, const char *file, int line);

#endif
