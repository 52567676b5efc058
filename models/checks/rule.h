/* A row of a monitor's table: one thing that it measures or looks for. Users see checks; rows with one id add up to
 * one.
 */
#ifndef AFE_CHECKS_RULE_H
#define AFE_CHECKS_RULE_H

#include "models/chips/pins.h"

/* The order in which an engineer should fix things: a finding may follow from one of an earlier stage. */
typedef enum {
    AFE_STAGE_INPUTS, /* the trace, and the pins' levels */
    AFE_STAGE_SERIAL,
    AFE_STAGE_SETUP,
    AFE_STAGE_CLOCKS, /* they run */
    AFE_STAGE_DELIVERY,
    AFE_STAGE_TIMING,
    AFE_STAGE_PICTURE,
    AFE_STAGE_WINDOWS, /* clamps and blanking */
    AFE_STAGE_SIGNAL,
    AFE_STAGE_RECEIVER
} afe_stage;

/* What defines a check. One row with its id has this, and any others leave it out. */
typedef struct {
    const char *rule; /* as users read it */
    afe_stage stage;
    const char *unit; /* "ns", "pixels" or "V"; NULL where the check has no figure */
    bool is_maximum;
    bool tolerant;    /* checks.tolerance comes off its limit */
    bool by_position; /* its findings depend on which row and column the sensor model is at */
    bool intended;    /* a design may intend it, so its message says how to declare that */
    /* For a check that no part's table of limits names. Without a severity, only the parts that name it have it. */
    afe_limit limit;
} afe_check_kind;

typedef struct {
    const char *id;
    afe_check_kind check;
    /* For a least time between two edges: their pins, and its name in a message. */
    afe_pin from, to;
    const char *interval;
} afe_rule;

#define AFE_CHECK(in_stage, ...) .check = {.stage = (in_stage), .rule = __VA_ARGS__}
#define AFE_INTERVAL(from_pin, to_pin, name) .from = (from_pin), .to = (to_pin), .interval = (name)

/* A check that follows from how the chip works, and has no figure in a data sheet. */
#define AFE_INFERRED(how_bad, why) .limit = {.severity = (how_bad), .grade = AFE_ASSUMED, .source = (why)}

#define AFE_MAY_BE_INTENDED(why) .intended = true, AFE_INFERRED(AFE_WARNING, why)

#endif
