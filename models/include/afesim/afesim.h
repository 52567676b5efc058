/* afesim: cycle-accurate models of CCD analog front ends (AD9943, AD9944, MS9945, AD9945, AD9845B, AD9824, AD9942).
 *
 *              +---------------------------------------------------------------------+
 *   CCDIN ---->| DC restore -> CDS -> (PxGA) -> VGA -> + -> ADC -> pipeline -> latch |----> D
 *              |                                       ^------ optical-black loop    |
 *              +---------------------------------------------------------------------+
 *                 SHP SHD DATACLK CLPOB PBLK (CLPDM HD VD STBY, or CLI HD VD)   SL SCK SDATA
 *
 * Create a chip, change its settings, drive its pins in time order, then finish it. Read its output pins as a
 * testbench would, or listen for blocks of words.
 *
 * Left out: temperature, power draw, pin loading. The model has not been compared with silicon.
 *
 * Chips share nothing, so each may run on its own thread. Only afe_create() allocates.
 * The structs here belong to the library and may gain fields at their end: read them through the pointer you are
 * given, and do not make arrays of them. Enumerations may gain values. */
#ifndef AFESIM_AFESIM_H
#define AFESIM_AFESIM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define AFE_API __attribute__((visibility("default")))
#else
#define AFE_API
#endif

/* ---- Time, pins and levels ---- */

/* Femtoseconds, from 0 to AFE_TIME_MAX (about 2.5 hours). */
typedef int64_t afe_time;
#define AFE_PS INT64_C(1000)
#define AFE_NS (1000 * AFE_PS)
#define AFE_US (1000 * AFE_NS)
#define AFE_MS (1000 * AFE_US)
#define AFE_SECOND (1000 * AFE_MS)
#define AFE_TIME_MAX (9000 * AFE_SECOND)
#define AFE_NEVER INT64_MAX

typedef enum { AFE_LOW, AFE_HIGH, AFE_X, AFE_Z } afe_level;

/* One numbering serves every part. On the AD9942, add AFE_CHANNEL_B for the second channel; its SHP, SHD, DATACLK
 * (the DOUT phase), CLPOB, PBLK and HBLK are internal and can be read but not driven. */
typedef int afe_pin;
enum {
    AFE_SHP,
    AFE_SHD,
    AFE_DATACLK,
    AFE_CLPOB,
    AFE_PBLK,
    AFE_CLPDM,
    AFE_HD,
    AFE_VD,
    AFE_STBY,
    AFE_SL,
    AFE_SCK,
    AFE_SDATA,
    AFE_CLI,
    AFE_RG,
    AFE_H1,
    AFE_H2,
    AFE_H3,
    AFE_H4,
    AFE_HBLK,
    /* The sensor model's vertical phases, read-out gate and shutter, and a linear sensor's shift gate. */
    AFE_V1,
    AFE_V2,
    AFE_V3,
    AFE_V4,
    AFE_SG,
    AFE_SUB,
    AFE_SH,
    AFE_CHANNEL_B = 32
};

/* A set of pins, one bit each. */
typedef uint64_t afe_pins;
#define AFE_BIT(pin) ((afe_pins)1 << (pin))

typedef enum { AFE_CCDIN, AFE_CCDIN_B, AFE_AUX1IN, AFE_AUX2IN } afe_input;

typedef enum { AFE_OK, AFE_INVALID, AFE_NO_MEMORY } afe_status;

/* ---- A chip's life ---- */

typedef struct afe_chip afe_chip;

AFE_API const char *afe_version(void);

/* The parts, in lower case, from index 0; NULL past the last. */
AFE_API const char *afe_part_name(size_t index);

/* `part` is in any letter case. AFE_INVALID means that there is no such part. */
AFE_API afe_status afe_create(const char *part, afe_chip **chip);
AFE_API void afe_destroy(afe_chip *chip);

/* Why the last call that did not return AFE_OK was refused. A refused call changes nothing. */
AFE_API const char *afe_error(const afe_chip *chip);

/* Changes a setting, before anything is driven. Keys and values are a scenario's: analog, seed, start, corner, block,
 * vector, registers.*, params.*, supply.*, checks.from, checks.severity.* and checks.limit.*.
 *     afe_set(chip, "registers.vga_gain", "256");    afe_set(chip, "params.tOD", "12 ns"); */
AFE_API afe_status afe_set(afe_chip *chip, const char *key, const char *value);

/* Reads registers.* as they stand now, params.* (in seconds, volts, ohms, farads or LSB), "bits" or "channels". */
AFE_API afe_status afe_get(afe_chip *chip, const char *key, double *value);

/* ---- Driving. Time never runs backwards. ----
 *
 * Changes at one instant have no order, so they act only when a later time is given. */

AFE_API afe_status afe_drive(afe_chip *chip, afe_time time, afe_pin pin, afe_level level);

/* Drives the pins in `which`. A pin in `unknown` is Z if it is in `high` too, and otherwise X. */
AFE_API afe_status afe_drive_pins(afe_chip *chip, afe_time time, afe_pins which, afe_pins high, afe_pins unknown);

/* An analog input holds `volts` from `time` on. It starts at 0 V. */
AFE_API afe_status afe_drive_input(afe_chip *chip, afe_time time, afe_input input, double volts);

/* Or the chip asks for the input when it samples, at times that never decrease. NULL goes back to driven values. */
typedef double afe_input_fn(void *user, afe_time time);
AFE_API afe_status afe_pull_input(afe_chip *chip, afe_input input, afe_input_fn *volts, void *user);

/* Lets time pass with no change. Pins may still be driven at `time` afterwards. */
AFE_API afe_status afe_advance(afe_chip *chip, afe_time time);

/* Ends the run: delivers every word and makes the checks that need the whole run. Nothing can be driven after it. */
AFE_API void afe_finish(afe_chip *chip);

/* ---- Reading the output pins, as they are at the latest time given ---- */

/* Returns AFE_HIGH and the word in `data` while the bus is driven and valid; otherwise AFE_X or AFE_Z. With AFE_X,
 * `data` is what a two-state host should show: the last word driven. Channels count from 0. */
AFE_API afe_level afe_read_data(afe_chip *chip, int channel, uint32_t *data);

/* What the chip drives on H1 to H4, RG or SDATA, or an internal clock's level. AFE_Z for every other pin. */
AFE_API afe_level afe_read_pin(afe_chip *chip, afe_pin pin);

/* No output changes before this time, unless more is driven; AFE_NEVER if none is due. A live simulator asks after
 * each call that drives, wakes then, calls afe_advance(), reads the outputs and asks again. */
AFE_API afe_time afe_next_output(afe_chip *chip);

/* ---- Words ---- */

enum {
    AFE_WORD_CLAMPED = 1,  /* C: taken during CLPOB */
    AFE_WORD_BLANKED = 2,  /* B */
    AFE_WORD_CLIPPED = 4,  /* O */
    AFE_WORD_INVALID = 8,  /* X */
    AFE_WORD_FLOATING = 16 /* Z */
};

/* Consecutive words of one channel. Every array has `count` entries. */
typedef struct {
    int channel;
    size_t count;
    int64_t cycle;        /* the edge at which the first word left */
    const afe_time *time; /* when each is valid on the pins */
    const uint16_t *code; /* binary, after blanking */
    const uint16_t *dout; /* as on the pins */
    const uint8_t *flags; /* AFE_WORD_* */
    /* The pixel behind each word. NULL unless the listener asked for detail. */
    const afe_time *sample_time; /* when its data level was read */
    const double *cds;           /* volts */
    const double *correction;    /* LSB */
    const uint32_t *spot;        /* where on the sensor model it was; see AFE_SPOT_* */
} afe_words;

#define AFE_SPOT_KNOWN(spot) (((spot) >> 31) != 0)
#define AFE_SPOT_LIT(spot) ((((spot) >> 30) & 1U) != 0)
#define AFE_SPOT_ROW(spot) (((spot) >> 15) & 0x7FFFU)
#define AFE_SPOT_COLUMN(spot) ((spot)&0x7FFFU)

/* ---- Checks ---- */

typedef enum { AFE_OFF, AFE_WARNING, AFE_ERROR } afe_severity;

typedef struct {
    const char *check; /* its id, such as "tS2" */
    afe_severity severity;
    int channel;
    afe_time since, time; /* the bad interval; they are equal for an instant */
    afe_pins pins;        /* the pins at fault */
    double measured;      /* in the check's unit; NaN where there is no figure */
    const char *message;  /* such as "SHP to SHD 15.5 ns, minimum 16 ns" */
} afe_violation;

typedef struct {
    const char *id;
    const char *rule;
    afe_severity severity;
    const char *unit; /* "ns", "pixels" or "V"; "" where the check has no figure */
    double limit;     /* NaN where the check has no figure */
    bool is_maximum;  /* the limit is an upper one */
    double worst;     /* NaN until a figure was measured */
    uint64_t evaluated, violations;
    size_t kept; /* how many of the first violations afe_check_violation() has */
} afe_check;

/* The part's checks, from index 0; NULL past the last. The figures are those at the time of the call. */
AFE_API const afe_check *afe_check_at(afe_chip *chip, size_t index);
AFE_API const afe_check *afe_check_named(afe_chip *chip, const char *id);
AFE_API const afe_violation *afe_check_violation(const afe_check *check, size_t index);

/* Violations so far in all checks of that severity. */
AFE_API uint64_t afe_violations(const afe_chip *chip, afe_severity severity);

/* ---- Listeners. Set them before driving. They must not drive the chip, and their argument lasts for the call. ---- */

typedef struct {
    int channel;
    afe_time time; /* when SL rose */
    unsigned address;
    const char *name; /* NULL where no register has that address */
    uint32_t value;
    bool applied;
    bool deferred; /* accepted, and waiting for the line on which the registers update */
} afe_write;

/* One CLPOB pulse, once its last code has left the pipeline. */
typedef struct {
    int channel;
    int64_t line;  /* pulses before this one */
    afe_time time; /* edge 0 of its first pixel */
    int64_t pixels;
    double mean;       /* of its codes, before blanking */
    double level;      /* the clamp level, LSB; like the gains, as at its last pixel */
    double correction; /* after the pulse, LSB */
    double gain_db;    /* of the VGA */
    double loop_gain;  /* per clamped pixel; 0 while the loop is disabled or holds */
    bool valid;        /* no word of it is invalid */
    afe_time end;      /* edge 0 of its last pixel */
} afe_clamp_line;

typedef enum {
    AFE_CHANGE_PINS,       /* `high` and `unknown`, as in afe_drive_pins(): all inputs, outputs and internal clocks */
    AFE_CHANGE_DATA,       /* `level` and `data`, as from afe_read_data() */
    AFE_CHANGE_REFERENCE,  /* a reference sample: `value` is `input` in volts, `restored` the pin after DC restore */
    AFE_CHANGE_SAMPLE,     /* the same for a data sample, or for an AUX input's */
    AFE_CHANGE_CDS,        /* `value` in volts */
    AFE_CHANGE_GAIN,       /* `value` in dB, for the pixel just converted */
    AFE_CHANGE_CORRECTION, /* `value` in LSB, for the pixel just converted */
    AFE_CHANGE_INPUT,      /* afe_drive_input() set `input` to `value` */
} afe_change_kind;

typedef struct {
    afe_change_kind kind;
    int channel;
    afe_time time;
    afe_pins high, unknown;
    afe_level level;
    uint32_t data;
    afe_input input;
    double value, restored;
} afe_change;

typedef void afe_words_fn(void *user, const afe_words *words);
typedef void afe_violation_fn(void *user, const afe_violation *violation);
typedef void afe_write_fn(void *user, const afe_write *write);
typedef void afe_clamp_line_fn(void *user, const afe_clamp_line *line);
typedef void afe_change_fn(void *user, const afe_change *change);

/* Words come in blocks, some time after they left. Each channel's are in order; two channels' blocks alternate. */
AFE_API void afe_on_words(afe_chip *chip, afe_words_fn *listener, void *user, bool detail);
/* Those of the analog path (clamp_range, clamp_on_light) may come up to a block late. */
AFE_API void afe_on_violation(afe_chip *chip, afe_violation_fn *listener, void *user);
AFE_API void afe_on_write(afe_chip *chip, afe_write_fn *listener, void *user);
AFE_API void afe_on_clamp_line(afe_chip *chip, afe_clamp_line_fn *listener, void *user);
/* Everything that a waveform viewer would show, in time order. It makes the chip work a pixel at a time. */
AFE_API void afe_on_change(afe_chip *chip, afe_change_fn *listener, void *user);

#ifdef __cplusplus
}
#endif

#endif
