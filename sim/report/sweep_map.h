/* A sweep's pass/fail map. */
#ifndef AFE_REPORT_SWEEP_MAP_H
#define AFE_REPORT_SWEEP_MAP_H

#include "sim/report/page.h"

afe_tone afe_point_tone(const json_t *point);

/* The point with that index in the whole product; NULL if it is another shard's. */
const json_t *afe_point_at(const json_t *sweep, size_t index);

void afe_sweep_map_write(FILE *to, const json_t *sweep);

#endif
