/* Tables and PWL lists, as they are worked out and under a layout that the input's size picks. */
#include "tb/fuzz/read_samples.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const afe_layout layouts[] = {
        {.separator = 5, .decimal = AFE_DECIMAL_COMMA},
        {.separator = 4, .decimal = AFE_DECIMAL_POINT, .time_unit = 4},
        {.time_column = "none", .sample_rate = 1e9},
        {.time_column = "2", .plus_times = AFE_PLUS_RELATIVE},
        {.segment = 2},
    };
    read_samples(data, size, NULL);
    read_samples(data, size, &layouts[size % AFE_COUNT(layouts)]);
    return 0;
}
