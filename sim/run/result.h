/* A run's result as JSON. docs/results.md describes each member. */
#ifndef AFE_RUN_RESULT_H
#define AFE_RUN_RESULT_H

#include "models/checks/tally.h"
#include "sim/run/listener.h"

enum { AFE_RESULT_FORMAT = 1, AFE_RESULT_MAX_WRITES = 1000, AFE_RESULT_MAX_NOTES = 100 };

/* Each is NULL, or false, when memory runs out. */

/* What the finished chip says of itself, with no verdict yet. */
json_t *afe_result_create(const afe_run_context *run);
json_t *afe_result_write(const afe_part *part, const afe_write *write);

/* At the end: a write that still waits for its update line was not applied. */
void afe_result_settle_writes(const afe_chip *chip, json_t *writes);

/* Sets "verdict" and "reason" from the checks and the expectations, and marks each check "expected" whose violations
 * an expectation has counted. */
bool afe_result_judge(json_t *result);

/* The findings that are neither waived nor expected. */
int64_t afe_check_open_findings(const json_t *check);
bool afe_check_fails(const json_t *check);
int64_t afe_waived_findings(const json_t *result);

/* The ids of the checks with violations, in the order in which to fix them: errors first, and a cause before what
 * follows from it. `ids` has room for AFE_MAX_CHECKS. Returns how many. */
size_t afe_findings_in_order(const json_t *result, const char **ids);

/* As in "12.405 us afe0 error tS2: SHP to SHD 15.5 ns, minimum 16 ns", for one of a check's "first". */
void afe_violation_text(const json_t *result, const char *id, const json_t *violation, char *text, size_t size);

#endif
