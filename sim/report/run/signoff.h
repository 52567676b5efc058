/* The sections of a run's report that sign-off needs. Each writes nothing where the run gives it nothing to show. */
#ifndef AFE_REPORT_RUN_SIGNOFF_H
#define AFE_REPORT_RUN_SIGNOFF_H

#include "sim/report/regression.h"
#include "sim/run/listener.h"

void afe_section_slack(FILE *to, const json_t *result);
void afe_section_raster(FILE *to, const json_t *result);

/* The command, the scenario and the version, so that the page can be filed as evidence. */
void afe_section_record(FILE *to, const afe_run_context *run, const json_t *result);

#endif
