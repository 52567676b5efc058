/* Chooses the moments that a report draws: each check's first violation, and each channel's largest signal.
 *
 * They are known only when they have passed. So where it can, it lets the run keep its fast path, and then repeats the
 * run, recording only around those moments. Otherwise it records throughout. */
#ifndef AFE_REPORT_SCOPE_SCOPE_H
#define AFE_REPORT_SCOPE_SCOPE_H

#include "sim/report/scope/recorder.h"

typedef struct afe_scope afe_scope;

afe_scope *afe_scope_create(const afe_export *export, afe_fault *fault);
void afe_scope_destroy(afe_scope *self);

/* In a run that cannot be repeated, the caller gives it every change and violation. */
afe_recorder *afe_scope_recorder(const afe_scope *self); /* NULL for a NULL scope */

void afe_scope_words(afe_scope *self, const afe_words *words); /* with detail */
bool afe_scope_finish(afe_scope *self, afe_fault *fault);

#endif
