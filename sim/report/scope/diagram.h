/* A recorder's shot as a timing diagram. */
#ifndef AFE_REPORT_SCOPE_DIAGRAM_H
#define AFE_REPORT_SCOPE_DIAGRAM_H

#include "sim/report/scope/recorder.h"

/* `check` is the result's entry for the shot's check, or NULL for a shot of the signal. */
void afe_diagram_write(FILE *to, const afe_part *part, const afe_shot *shot, const json_t *check);

#endif
