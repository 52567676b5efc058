/* Which signal of a trace drives which pin. */
#ifndef AFE_BINDING_BINDING_H
#define AFE_BINDING_BINDING_H

#include "models/chips/part.h"
#include "sim/scenario/scenario.h"
#include "stimuli/trace/trace.h"
#include "stimuli/vertical/clocking.h"

#include <jansson.h>

enum { AFE_COPIES_MAX = 64 }; /* of one net, each under an identifier code of its own */

typedef struct {
    const afe_part *part;
    const afe_trace *trace;
    afe_scenario *scenario;         /* its timing.pins.* are taken */
    const char *scope;              /* where to look by name; NULL for everywhere */
    const char *invert;             /* pins, separated by commas or spaces; may be NULL */
    unsigned own_inputs;            /* a bit for each afe_input that has another source */
    bool for_sensor;                /* the sensor model's clocks are wanted too */
    afe_clocking_settings clocking; /* which they are */
    /* If not NULL, a pin with two candidates is reported here and left open, and is no fault. */
    const afe_notes *doubts;
    const afe_notes *notes; /* for what had to be chosen; may be NULL */
} afe_binding_rules;

typedef struct {
    afe_binding_rules rules;
    afe_tap tap[AFE_TAP_TARGETS * (1 + AFE_COPIES_MAX)];
    size_t taps;
    afe_pins traced;          /* pins that follow a signal */
    afe_pins tied, tied_high; /* pins at a constant level */
    afe_pins requested;       /* pins that timing.pins.* names */
    unsigned inputs;          /* analog inputs that follow a signal */
} afe_binding;

/* free() it. */
afe_binding *afe_bind(const afe_binding_rules *rules, afe_fault *fault);

/* A new object: each bound pin or analog input, and its signal. */
json_t *afe_binding_json(const afe_binding *binding);

/* Says that the pin of `copy` has two candidates, after what the fault already says of how they differ. */
void afe_binding_explain_copy(const afe_binding *binding, const afe_tap *copy, afe_fault *fault);

/* ---- Whether that is enough (needs.c) ---- */

/* Fails if nothing is bound, or if a channel has some pixel clocks but not all that its present mode needs.
 * With `mode_may_change`, a trace that could yet select an AUX input through the serial pins is accepted. */
bool afe_binding_suffices(const afe_binding *binding, const afe_chip *chip, bool mode_may_change, afe_fault *fault);

/* Fails if two of a serial port's pins have `moved` and the third is not bound, since its writes would be lost. */
bool afe_binding_serial_whole(const afe_binding *binding, afe_pins moved, afe_fault *fault);

/* A signal that is not bound, but is named or moves like a pixel clock; NULL if there is none, or if timing.pins.*
 * names a pixel clock. For a trace that has been read. */
const afe_trace_signal *afe_binding_unbound_clock(const afe_binding *binding);

/* Notes the inputs of running channels that are left open. */
void afe_binding_note_open(const afe_binding *binding, const afe_chip *chip, const afe_notes *notes);

#endif
