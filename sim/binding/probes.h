/* The signals of the design's receiver. They travel with the pins, under numbers that the part does not use. */
#ifndef AFE_BINDING_PROBES_H
#define AFE_BINDING_PROBES_H

#include "sim/binding/binding.h"

enum {
    AFE_PROBE_CLOCK,
    AFE_PROBE_ENABLE,
    AFE_PROBE_VALID,
    AFE_PROBE_DATA, /* its least significant bit */
    AFE_PROBE_DATA_BITS = 16,
    AFE_PROBES = AFE_PROBE_DATA + AFE_PROBE_DATA_BITS
};

/* The scenario key that names each, up to AFE_PROBE_DATA. */
extern const char *const afe_probe_keys[AFE_PROBE_DATA + 1];

afe_pin afe_probe_pin(const afe_part *part, int probe);
afe_pins afe_probe_pins(const afe_part *part);

/* The input pin of the part that receiver.clock names, or -1 if it names a signal of the design. */
afe_pin afe_receiver_clock_pin(const afe_part *part, const char *name);

/* Puts a tap for each signal that receiver.* names, and for an HD and VD that only the raster needs, after the
 * binding's own, and gives the total in `taps`. */
bool afe_bind_probes(afe_binding *binding, size_t *taps, afe_fault *fault);

#endif
