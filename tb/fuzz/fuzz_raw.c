/* SPICE raw files. */
#include "tb/fuzz/read_samples.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    read_samples(data, size, &(afe_layout){.segment = size % 4 == 0 ? 2 : 0});
    return 0;
}
