/* The design's receiver: setup and hold at its capture edge, and the words that it received. */
#ifndef AFE_SIGNOFF_RECEIVER_H
#define AFE_SIGNOFF_RECEIVER_H

#include "sim/binding/probes.h"
#include "sim/run/listener.h"

typedef struct afe_receiver afe_receiver;

/* Takes receiver.*. `opened` stays NULL if the scenario has none; otherwise `listeners` owns it. */
bool afe_receiver_open(const afe_run_context *run, afe_time skew, afe_listeners *listeners, afe_receiver **opened,
                       afe_fault *fault);

/* The pins as the design drives them, before any board delay, and the probes. */
void afe_receiver_pins(afe_receiver *self, afe_time time, afe_pins which, afe_pins high, afe_pins unknown);
void afe_receiver_gap(afe_receiver *self);

#endif
