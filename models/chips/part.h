/* What a part's table holds. Everything that distinguishes one chip from another is here; no stage asks for a name. */
#ifndef AFE_CHIPS_PART_H
#define AFE_CHIPS_PART_H

#include "afesim/afesim.h"
#include "models/base/quantity.h"

enum { AFE_PIN_COUNT = AFE_SH + 1, AFE_INPUT_COUNT = AFE_AUX2IN + 1, AFE_MAX_CHANNELS = 2, AFE_ADDRESSES = 256 };

enum { AFE_POSITIONS = 48 }; /* in a timing core's pixel period */

typedef enum { AFE_DOCUMENTED, AFE_SIBLING, AFE_ASSUMED } afe_grade;

/* ---- Parameters: params.NAME ---- */

typedef enum {
    AFE_P_END, /* ends a table */
    AFE_P_LATENCY,
    AFE_P_PBLK_LATENCY,
    AFE_P_TID,
    AFE_P_TOD,
    AFE_P_TH,
    AFE_P_TOD_WORST,
    AFE_P_TH_WORST,
    AFE_P_TDV,
    AFE_P_TCLIDLY,
    AFE_P_COUPLING_C,
    AFE_P_RESTORE_R,
    AFE_P_RESTORE_LEVEL,
    AFE_P_RESTORE_SHARE,
    AFE_P_RAIL,
    AFE_P_DIODE_DROP,
    AFE_P_VGA_MIN,
    AFE_P_VGA_STEP,
    AFE_P_CLAMP_STEP,
    AFE_P_CLAMP_GAIN,
    AFE_P_CLAMP_RANGE,
    AFE_P_CLAMP_BLACK_RANGE,
    AFE_P_CLAMP_LEVEL_DIRECT,
    AFE_P_CLAMP_DAC_STEP,
    AFE_P_CLPSPEED_FACTOR,
    AFE_P_FASTUPDATE_FACTOR,
    AFE_P_FASTUPDATE_PIXELS,
    AFE_P_INPUT_CLAMP_GAIN,
    AFE_P_INPUT_CLAMP_RANGE,
    AFE_P_AUX1_R,
    AFE_P_AUX2_DROOP,
    AFE_P_H_RESET_DELAY,
    AFE_P_HBLK_MASK_INVERTED,
    AFE_P_POWER_ON_RESET,
    AFE_P_POWER_ON_RECOVERY,
    AFE_P_STANDBY_RECOVERY,
    AFE_P_SHUTDOWN_RECOVERY,
    AFE_P_NOISE,
    AFE_P_NOISE_BEFORE_VGA,
    AFE_P_DNL,
    AFE_P_NONLINEARITY,
    AFE_P_PSR,
    AFE_P_CROSSTALK,
    AFE_P_GAIN_MISMATCH,
    AFE_PARAM_COUNT
} afe_param_id;

typedef struct {
    const char *name;
    const char *unit; /* as for afe_parse_quantity(); "#" is a whole number */
    double min, max;
    const char *help;
} afe_param_kind;

typedef struct {
    afe_param_id id;
    afe_grade grade;
    double value;
    const char *source; /* the data sheet's table, or the reason for an assumption */
} afe_param;

/* ---- Limits. The rules are in models/checks; a table of limits ends with a NULL id. ---- */

typedef struct {
    const char *id; /* of the check */
    afe_severity severity;
    double limit; /* in the check's unit */
    afe_grade grade;
    const char *source;
} afe_limit;

/* ---- Registers ---- */

/* What a field does. A role that a part lacks reads as 0. */
typedef enum {
    AFE_R_NONE,     /* stored, with no effect */
    AFE_R_TEST,     /* must be written as `expected` */
    AFE_R_REQUIRED, /* must be set to `expected` at some time */
    AFE_R_RESET,
    AFE_R_POWER, /* an afe_power */
    AFE_R_INPUT, /* 0 CCD, 1 AUX1, 2 AUX2 */
    AFE_R_CLAMP_OFF,
    AFE_R_BLANK_TO_LEVEL,
    AFE_R_SH_POLARITY,
    AFE_R_DATACLK_POLARITY,
    AFE_R_CLPOB_POLARITY,
    AFE_R_PBLK_POLARITY,
    AFE_R_CLP_POLARITY, /* CLPOB, CLPDM and PBLK together */
    AFE_R_THREE_STATE,
    AFE_R_TRANSPARENT,
    AFE_R_GRAY,
    AFE_R_CLAMP_LEVEL,
    AFE_R_VGA_GAIN,
    AFE_R_STEERING,
    AFE_R_PXGA_ON,
    AFE_R_PXGA_GAIN, /* four */
    AFE_R_CLAMP_FAST = AFE_R_PXGA_GAIN + 4,
    AFE_R_FAST_UPDATE,
    AFE_R_RESTORE_BYPASS,
    AFE_R_OUTPUTS_OFF,
    AFE_R_CORE_RUNS,
    AFE_R_UPDATE_LINE,
    AFE_R_PREVENT_UPDATE,
    AFE_R_SYNC_RISING,
    AFE_R_HBLK_RETIME,
    AFE_R_H1,                   /* polarity, positive edge, negative edge */
    AFE_R_RG = AFE_R_H1 + 3,    /* the same */
    AFE_R_DRIVE = AFE_R_RG + 3, /* RG, H1, H2, H3, H4 */
    AFE_R_SHP_POSITION = AFE_R_DRIVE + 5,
    AFE_R_SHD_POSITION,
    AFE_R_DOUT_POSITION,
    AFE_R_SEQUENCER, /* CLPOB, PBLK and HBLK, each AFE_S_SIZE long */
    AFE_ROLE_COUNT = AFE_R_SEQUENCER + 3 * 35
} afe_role;

/* Within a sequencer's roles: a level (start or mask) and six toggles a sequence, a pointer a region, SCP1 to SCP3. */
enum { AFE_S_LEVEL = 0, AFE_S_TOGGLE = 4, AFE_S_POINTER = 28, AFE_S_CHANGE = 32, AFE_S_SIZE = 35 };

typedef enum { AFE_POWER_NORMAL, AFE_POWER_STANDBY, AFE_POWER_SHUTDOWN } afe_power;

typedef enum {
    AFE_UNSIGNED,
    AFE_SIGNED,   /* two's complement */
    AFE_POSITION, /* users give 0 to 47; the register holds it by quadrant */
} afe_coding;

/* Tables of registers and of fields end with a NULL name. */
typedef struct {
    const char *name;
    uint8_t address, bits;
    uint32_t reset;
    bool deferred; /* waits for the update line, not for SL */
} afe_register;

typedef struct {
    const char *name; /* REGISTER.NAME always finds it; NAME alone does if it is unique and no register's */
    uint8_t address, shift, bits;
    int role; /* an afe_role, plus an index where the role is a row */
    const char *help;
    afe_coding coding;
    const uint8_t *meaning;  /* the role's value for each value of the field; NULL where they are the same */
    uint16_t expected;       /* for AFE_R_TEST and AFE_R_REQUIRED */
    uint8_t test_values;     /* a bit for each value that is a test mode */
    uint8_t unlisted_values; /* a bit for each value that the sheet does not describe */
} afe_field;

typedef struct {
    uint8_t read_bits; /* 1 where RNW comes first */
    uint8_t address_bits;
    uint8_t test_bits; /* 1 where TEST ends the header */
    uint8_t word_bits; /* of a single write */
    bool exact_length; /* in a continuous write each word is as long as its register */
    afe_grade grade;
} afe_serial_format;

static inline int afe_serial_header_bits(const afe_serial_format *format) {
    return format->read_bits + format->address_bits + format->test_bits;
}

/* What the parts of one family share. */
typedef struct {
    int channels;
    afe_pins inputs, outputs, internal; /* of channel A; SDATA is in two of them where it reads back */
    unsigned analog_inputs;             /* a bit for each afe_input */
    afe_serial_format serial;
    const afe_register *registers;
    const afe_field *fields;
    const afe_param *params;
    const afe_limit *limits;
    uint32_t foreign_frame; /* what drivers for a similar part are known to send, and the advice for their authors */
    const char *foreign_cause;
} afe_family;

/* A row of the sheet's specification table. NAN where the sheet has no figure. */
typedef struct {
    double min, typ, max;
} afe_spec;

typedef struct {
    const char *name, *title, *sheet;
    const afe_family *family;
    int bits;
    double rated_hz;
    const afe_param *params; /* these add to the family's, or replace them */
    const afe_limit *limits; /* the same */
    afe_grade best_grade;    /* AFE_SIBLING where its pins, registers and figures are taken from another part's sheet */
    /* For `afesim characterize`. The typical noise, DNL, nonlinearity and supply rejection are parameters. */
    int low_gain_code;
    afe_spec low_gain_db, high_gain_db, max_clamp_level;
    double dnl_max;
} afe_part;

const afe_part *afe_part_at(size_t index); /* NULL past the last */
const afe_part *afe_part_find(const char *name);
const afe_part *afe_part_of(const afe_chip *chip);
double afe_param_value(const afe_chip *chip, afe_param_id id); /* as set; 0 where the part has none */

const afe_param_kind *afe_param_kind_of(afe_param_id id);

/* NULL where the part has none. */
const afe_param *afe_part_param(const afe_part *part, afe_param_id id);
const afe_limit *afe_part_limit(const afe_part *part, const char *id);
const afe_register *afe_part_register(const afe_part *part, unsigned address);
const afe_field *afe_part_role(const afe_part *part, int role);

/* The pin's name on this part in lower case ("shp", "cli_b", "h1a"), whether or not the part has it. */
const char *afe_pin_name(const afe_part *part, afe_pin pin);
const char *afe_input_name(const afe_part *part, afe_input input); /* NULL where the part has none */
const char *afe_grade_name(afe_grade grade);
const char *afe_severity_name(afe_severity severity);

/* The grade on this part of something that its tables grade `grade`. */
static inline const char *afe_part_grade(const afe_part *part, afe_grade grade) {
    return afe_grade_name(grade > part->best_grade ? grade : part->best_grade);
}

static inline bool afe_has_timing_core(const afe_part *part) { return (part->family->inputs & AFE_BIT(AFE_CLI)) != 0; }

/* A set of channel A's pins, on every channel. */
static inline afe_pins afe_all_channels(const afe_part *part, afe_pins pins) {
    return part->family->channels > 1 ? pins | pins << AFE_CHANNEL_B : pins;
}

#define AFE_SERIAL_PINS (AFE_BIT(AFE_SL) | AFE_BIT(AFE_SCK) | AFE_BIT(AFE_SDATA))

/* The sensor model's clocks, of every family. A chip takes them too, and passes them on to the sensor that is connected
 * to it. */
#define AFE_VERTICAL_PINS (AFE_BIT(AFE_SH + 1) - AFE_BIT(AFE_V1))
#define AFE_SENSOR_PINS                                                                                                \
    (AFE_BIT(AFE_RG) | AFE_BIT(AFE_H1) | AFE_BIT(AFE_H2) | AFE_BIT(AFE_HD) | AFE_BIT(AFE_VD) | AFE_VERTICAL_PINS)

/* ---- Registers and fields by name: "vga_gain", "control.gray_code", "b.shp_position" ---- */

typedef struct {
    unsigned channels; /* a bit for each */
    const afe_register *reg;
    const afe_field *field; /* NULL for the whole register */
    const afe_part *part;
} afe_target;

bool afe_target_find(const afe_part *part, const char *name, afe_target *target, afe_fault *fault);

/* Puts a user's value into `word`, the register's content. */
bool afe_target_put(const afe_target *target, const char *value, uint32_t *word, afe_fault *fault);

/* The field of `target` that `value` gives in dB or LSB; NULL if the value is an ordinary number. */
const afe_field *afe_target_unit_field(const afe_target *target, const char *value);
afe_shown afe_field_show_meaning(const afe_part *part, const afe_field *field, int code); /* as in "6 dB" */

/* Two lines through the four points of the AD9845B's Table VI. */
static inline double afe_pxga_db(int code) { return code >= 0 ? 3.5 + 6.0 * code / 31 : 3.3 + 5.8 * (code + 1) / 31; }

/* A field of `word` as a user would give it. */
int32_t afe_field_value(const afe_field *field, uint32_t word);
uint32_t afe_field_put(const afe_field *field, uint32_t word, int32_t value);
bool afe_field_in_gap(const afe_field *field, uint32_t word); /* a position between two quadrants */

static inline uint32_t afe_field_mask(const afe_field *field) { return ((1U << field->bits) - 1) << field->shift; }

#endif
