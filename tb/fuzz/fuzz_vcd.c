/* The VCD reader and pin binding. */
#include "tb/fuzz/read_trace.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    read_trace(data, size, "ad9845b", "", NAN);
    read_trace(data, size, "ad9942", "timing.pins.hd_a=ctrl[3] timing.pins.vd_b=~ctrl[0]", NAN);
    return 0;
}
