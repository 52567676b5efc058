#include "models/checks/rhythm/cadence.h"

#include <stdlib.h>

enum { REPEATS_TO_LEARN = 2, REPEATS_TO_RELEARN = 3 };

AFE_NOINLINE afe_cadence_news afe_cadence_step(afe_cadence *cadence, int64_t value, int64_t tolerance) {
    const bool was_upset = cadence->upset;
    if (cadence->usual && llabs(value - cadence->usual) <= tolerance) {
        *cadence = (afe_cadence){.usual = cadence->usual};
        return was_upset ? AFE_UPSET_ENDS : AFE_IN_STEP;
    }
    cadence->repeats = cadence->repeats && llabs(value - cadence->last) <= tolerance ? cadence->repeats + 1 : 1;
    cadence->last = value;
    if (cadence->repeats == (cadence->usual ? REPEATS_TO_RELEARN : REPEATS_TO_LEARN)) {
        *cadence = (afe_cadence){.usual = value};
        return AFE_IN_STEP;
    }
    cadence->upset = cadence->usual != 0;
    return !cadence->upset ? AFE_IN_STEP : was_upset ? AFE_UPSET_GOES_ON : AFE_UPSET_BEGINS;
}
