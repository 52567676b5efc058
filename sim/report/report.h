/* One self-contained HTML page for a sweep or a characterisation. A run's page is an export like any other.
 * Write errors stay in `to`, for the caller to find. */
#ifndef AFE_REPORT_REPORT_H
#define AFE_REPORT_REPORT_H

#include "models/base/fault.h"

#include <jansson.h>
#include <stdio.h>

/* `sweep` is as sim/sweep/sweep.h describes it, and `table` as sim/characterize/characterize.h does. */
bool afe_report_sweep(const json_t *sweep, FILE *to, afe_fault *fault);
bool afe_report_characterization(const json_t *table, FILE *to, afe_fault *fault);

#endif
