/* A recorder's shot as a timing diagram. */
#ifndef AFE_REPORT_RUN_DIAGRAM_H
#define AFE_REPORT_RUN_DIAGRAM_H

#include "sim/report/run/recorder.h"

/* `check` is the result's entry for the shot's check, or NULL for a shot of the signal. */
void afe_diagram_write(FILE *to, const afe_part *part, const afe_shot *shot, const json_t *check);

#endif
