/* The count, the worst figure and the first violations of each check. */
#ifndef AFE_CHECKS_TALLY_H
#define AFE_CHECKS_TALLY_H

#include "models/checks/rule.h"
#include "models/control/sensor_port.h"

#include <math.h>

enum { AFE_MAX_CHECKS = 128, AFE_KEPT = 10, AFE_MAX_MESSAGE_KINDS = 16, AFE_MESSAGE_SIZE = 400 };

/* The violations of one check that have the same message, but for its figures. */
typedef struct {
    struct afe_rule_state *rule;
    const char *format;
    uint64_t count;
    afe_pins pins; /* of them all */
    bool provisional;
    afe_violation first;
    char message[AFE_MESSAGE_SIZE];
} afe_message_kind;

typedef struct {
    afe_check check; /* first, so that afe_tally_of() finds the rest */
    const afe_check_kind *kind;
    const afe_limit *source;
    bool severity_given;
    afe_violation first[AFE_KEPT];
    char message[AFE_KEPT][AFE_MESSAGE_SIZE];
    uint8_t kind_of_first[AFE_KEPT];
    size_t message_kinds;
    afe_message_kind message_kind[AFE_MAX_MESSAGE_KINDS];
} afe_tally;

static inline const afe_tally *afe_tally_of(const afe_check *check) { return (const afe_tally *)check; }

/* The violations since afe_findings_mark(), so that those of a repeated period can be counted again. */
enum { AFE_MAX_RECENT = 32 };

typedef struct {
    afe_tally *tally;
    afe_message_kind *kind;
} afe_recent;

typedef struct {
    afe_range rows, columns;
} afe_damage;

/* A chip's checks. */
typedef struct {
    const afe_part *part;
    size_t count;
    afe_tally *tally;
    afe_violation_fn *listener;
    void *user;
    afe_time excused_until[AFE_PIN_COUNT];      /* see afe_withdraw_pins() */
    afe_time misplaced_until[AFE_MAX_CHANNELS]; /* see afe_withdraw_positions() */
    uint64_t withdrawn;                         /* by afe_withdraw_pins() */
    bool muted;                                 /* the listener does not want them at present */
    void (*damage_listener)(void *user, int channel, afe_range rows, afe_range columns);
    void *damage_user;
    afe_damage recent_damage[AFE_MAX_CHANNELS];
    size_t recents; /* it counts on past AFE_MAX_RECENT */
    afe_recent recent[AFE_MAX_RECENT];
} afe_findings;

afe_tally *afe_findings_named(const afe_findings *findings, const char *id); /* NULL if the part has no such check */

void afe_findings_mark(afe_findings *findings);
bool afe_findings_can_repeat(const afe_findings *findings); /* nobody would read their messages */
void afe_findings_repeat(afe_findings *findings, int64_t times);

/* One rule on one channel. A figure that passes, and is not the worst so far, costs one comparison. */
typedef struct afe_rule_state {
    int64_t evaluated;
    int64_t threshold;    /* a figure below this is a violation or the worst so far */
    int64_t limit, worst; /* in femtoseconds or pixels */
    double highest;       /* the worst figure of a rule in volts */
    bool on;
    bool periodic;    /* its violations repeat when a period does */
    bool provisional; /* they may be withdrawn, so the listener does not get them */
    int channel;
    const afe_rule *rule;
    afe_tally *tally; /* NULL where the part has no such check */
    afe_findings *findings;
} afe_rule_state;

/* Where a check was made. */
typedef struct {
    afe_time since, time;
    uint32_t pins;
} afe_span;

static inline afe_span afe_at(afe_time time, uint32_t pins) { return (afe_span){time, time, pins}; }

/* Forgets what came before, and checks from now on. */
void afe_rule_begin(afe_rule_state *state, double tolerance);

/* Later events have shown how serious the check's violations are. A severity that the user gave stays. */
void afe_rule_reconsider(afe_rule_state *state, afe_severity severity);

/* Later events have shown that these were no faults. Those with a `time` also cover findings from before
 * it that are yet to be made, as those of pixels that wait in a block are. `pins` are channel A's. */
void afe_withdraw_provisional(afe_findings *findings, int channel);
void afe_withdraw_positions(afe_findings *findings, int channel, afe_time time);
void afe_withdraw_pins(afe_findings *findings, uint32_t pins, afe_time time);

/* The worst figure in the check's unit, or NAN. */
double afe_rule_worst(const afe_rule_state *state);

/* Counts a violation. `measured` is in the check's unit, or NAN. */
void afe_violate(afe_rule_state *state, afe_span place, double measured, const char *format, ...)
    AFE_PRINTF(4, 5) AFE_COLD;

/* Says which pixels of the sensor model a violation has lost or damaged; see afe_on_damage(). */
void afe_mark_damage(const afe_rule_state *state, afe_range rows, afe_range columns) AFE_COLD;

static inline afe_range afe_just(int64_t one) { return (afe_range){one, one + 1}; }

void afe_rule_new_worst(afe_rule_state *state, int64_t figure) AFE_COLD;
void afe_violate_interval(afe_rule_state *state, afe_time since, afe_time time) AFE_COLD;

/* Notes a figure that has a minimum. True if it is a violation, which the caller then reports. */
AFE_INLINE bool afe_note_figure(afe_rule_state *state, int64_t figure) {
    if (AFE_LIKELY(figure >= state->threshold)) return false;
    if (figure < state->worst) afe_rule_new_worst(state, figure);
    return figure < state->limit;
}

AFE_INLINE void afe_note_volts(afe_rule_state *state, double volts) {
    if (AFE_UNLIKELY(volts > state->highest)) state->highest = volts;
}

/* Each counts an evaluation, and is true if the caller has a violation to report. */
AFE_INLINE bool afe_breaks(afe_rule_state *state, bool broken) {
    state->evaluated++;
    return AFE_UNLIKELY(broken) && state->on;
}

AFE_INLINE bool afe_is_under_limit(afe_rule_state *state, int64_t figure) {
    state->evaluated++;
    return afe_note_figure(state, figure);
}

/* The least time between the rule's two edges. */
AFE_INLINE void afe_check_interval(afe_rule_state *state, afe_time since, afe_time time) {
    if (afe_is_under_limit(state, time - since)) afe_violate_interval(state, since, time);
}

#endif
