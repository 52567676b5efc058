/* Each input is the text of a bound under expect.*, in each unit. */
#include "sim/scenario/bound.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = strndup(size ? (const char *)data : "", size);
    for (afe_bound_unit unit = AFE_IN_COUNTS; text && unit <= AFE_IN_NS; unit++) {
        afe_fault message = {0};
        afe_bound bound;
        if (!afe_bound_read(afe_part_at(0), text, unit, &bound, &message)) continue;
        if (!(bound.low <= bound.high)) abort();
        afe_say_bound(&message, &bound, unit);
    }
    free(text);
    return 0;
}
