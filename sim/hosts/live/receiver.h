/* The signals of the design's receiver in a live simulation. A ccd_receiver instance brings them in every host; a host
 * that can look a signal up by its name needs none. */
#ifndef AFE_LIVE_RECEIVER_H
#define AFE_LIVE_RECEIVER_H

#include "sim/binding/probes.h"
#include "sim/hosts/live/instance.h"

#define AFE_RECEIVER_MODEL "ccd_receiver"

/* `inputs` are clock, enable, valid and data0 to data15, in any order, as for afe_live_add(). */
bool afe_live_map_receiver(afe_instance *receiver, const char *inputs, afe_fault *fault);

/* After the sensors are paired, and before the chips start. */
bool afe_live_receiver_start(afe_instance *receiver, afe_fault *fault);
const afe_live_state *afe_live_receiver_step(afe_instance *receiver, afe_time time);

/* The name of a signal that the host must find for a chip, or NULL. `probe` is up to AFE_PROBE_DATA. */
const char *afe_live_wanted_signal(const afe_instance *chip, int probe);

/* Fails if the chip's settings name a signal that nothing will bring. */
bool afe_live_signals_available(const afe_instance *chip, afe_fault *fault);

/* Gives that signal's value from `time` on. */
void afe_live_give_signal(afe_instance *chip, afe_time time, int probe, int width, uint32_t high, uint32_t unknown);

#endif
