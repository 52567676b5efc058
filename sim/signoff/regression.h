/* One result from many runs: each verdict, the worst margins with their runs, and what was never exercised. */
#ifndef AFE_SIGNOFF_REGRESSION_H
#define AFE_SIGNOFF_REGRESSION_H

#include "models/base/fault.h"

#include <jansson.h>
#include <stdio.h>

json_t *afe_regression_create(void); /* NULL when memory runs out */

/* `result` is a run's, or an earlier regression's. The fault does not name `file`. */
bool afe_regression_add(json_t *regression, const json_t *result, const char *file, afe_fault *fault);

/* Sets the verdict. With `strict`, a check that applies and was never exercised fails it. */
bool afe_regression_conclude(json_t *regression, bool strict, afe_fault *fault);

/* What people call a run: its name, with its file where several runs have that name. */
void afe_regression_label(const json_t *regression, const char *name, const char *file, afe_fault *label);

void afe_regression_print(const json_t *regression, FILE *to);
void afe_regression_write_junit(const json_t *regression, FILE *to);

#endif
