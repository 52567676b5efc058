#ifndef TB_HOSTS_STATUS_H
#define TB_HOSTS_STATUS_H

#include "tb/unit/support/testing.h"

#define VVP " $(afesim config --hdl icarus) && vvp $(afesim config --vpi) a.out"
#define VERILATE "verilator --binary $VERILATOR_QUICK $(afesim config --hdl verilator) "

/* A simulator's output is what explains a wrong status. */
static inline const outcome *expect_status(const outcome *run, int status) {
    if (run->status == status) return run;
    fprintf(stderr, "%s%s", run->out, run->err);
    fail_msg("exit status %d, not %d", run->status, status);
    return run;
}

#endif
