/* Timing from a logic analyser's or an oscilloscope's table. */
#include "tb/fuzz/read_trace.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    read_trace(data, size, "ad9944", "", size % 2 ? NAN : 1.5);
    return 0;
}
