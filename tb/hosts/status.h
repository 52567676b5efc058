#ifndef TB_HOSTS_STATUS_H
#define TB_HOSTS_STATUS_H

#include "tb/unit/support/testing.h"

/* A simulator's output is what explains a wrong status. */
static inline const outcome *expect_status(const outcome *run, int status) {
    if (run->status == status) return run;
    fprintf(stderr, "%s%s", run->out, run->err);
    fail_msg("exit status %d, not %d", run->status, status);
    return run;
}

#endif
