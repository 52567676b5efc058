/* A correct timing generator as a list of pin changes, which a test may then break, and what a chip makes of it. */
#ifndef AFE_UNIT_SUPPORT_DESIGN_DESIGN_H
#define AFE_UNIT_SUPPORT_DESIGN_DESIGN_H

#include "stimuli/sensor/sensor.h"
#include "tb/unit/support/testing.h"

typedef struct {
    const char *chip;
    double period;                           /* ns */
    int dummy, before, lit, after, blanking; /* columns */
    int top, lit_rows, bottom, blank_rows;
    int frames;
    int bin;              /* columns a sample */
    uint32_t gated;       /* the clocks that rest in blanking, of SHP, SHD, DATACLK and H1 */
    uint32_t unconnected; /* of PBLK, HD and VD */
    uint32_t inverted;    /* with the registers set to match, from time 0 */
    double jitter;        /* ns either way, on each edge of a pixel-rate clock */
    double start;         /* ns before the clocks do */
    const char *clocking; /* a family with vertical phases, or NULL. It needs 16 columns of blanking, with H1 gated */
} design_plan;

/* Three frames of 7 lines of 80 clocks: 4 dummy, 4 shielded, 32 lit, 24 shielded and 16 of blanking. */
design_plan usual_plan(const char *chip);

typedef struct {
    afe_time time;
    afe_level level;
} pin_change;

typedef struct {
    design_plan plan;
    afe_time period, end;
    size_t changes[AFE_PIN_COUNT];
    pin_change *change[AFE_PIN_COUNT]; /* in time order */
    char settings[1024];
    /* After design_run(). */
    afe_chip *chip;
    afe_sensor *sensor;
    size_t words;
    struct design_word {
        afe_time time;
        uint16_t code;
        uint8_t flags;
        uint32_t position;
        double cds;
    } * word;
} design;

design *design_open(design_plan plan);
design *usual_design(const char *chip);
void design_close(design *d);

/* When that column of that line begins. Lines are counted on from frame to frame. */
afe_time at_pixel(const design *d, int line, double column);

/* ---- Edits. Each returns the design. ---- */

design *with_settings(design *d, const char *settings); /* KEY=VALUE, with spaces between */
design *held(design *d, afe_pin pin, afe_level level, afe_time from, afe_time until);
design *stuck(design *d, afe_pin pin, afe_level level, afe_time from);
design *inverted(design *d, afe_pin pin);
design *swapped(design *d, afe_pin a, afe_pin b);
design *shifted(design *d, afe_pin pin, afe_time by, afe_time from);
design *windowed(design *d, afe_pin pin, double first, double end); /* low over those columns of every line */
design *cut_at(design *d, afe_time time);
design *with_frame(design *d, afe_time time, uint64_t bits, int count); /* LSB first, at 5 MHz */
design *with_write(design *d, afe_time time, unsigned address, uint32_t value);
afe_level level_at(const design *d, afe_pin pin, afe_time time);

/* ---- Running ---- */

/* Through the C API. Without the sensor the input rests, or is `volts` of the time. */
design *design_run(design *d, bool with_sensor, afe_input_fn *volts);

/* The checks that fired, as "id id ...", and each one's first message. They last until the next call. */
const char *findings_of(design *d);
const char *messages_of(design *d);

/* What a receiver gets that locks to the first lit pixel of each frame. The picture is damaged if a lit pixel is
 * missing, out of place or has another signal, or if in the last frame, when the clamp has settled, a code is out by
 * over 2. */
bool picture_differs(const design *d, const design *right);

#endif
