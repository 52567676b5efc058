/* A regression's page, and the tables that a run's page shares with it. */
#ifndef AFE_REPORT_REGRESSION_H
#define AFE_REPORT_REGRESSION_H

#include <jansson.h>
#include <stdio.h>

void afe_report_regression(const json_t *regression, FILE *to);

/* `result` is a run's or a regression's. */
void afe_table_slack(FILE *to, const json_t *result);
void afe_section_waivers(FILE *to, const json_t *result);

#endif
