/* What an instrument says of its capture, above or beside the data. */
#ifndef AFE_TABLE_PREAMBLE_H
#define AFE_TABLE_PREAMBLE_H

#include "stimuli/table/grid.h"
#include "stimuli/table/heading.h"

/* What is not stated is zero. */
typedef struct {
    double interval, start; /* seconds */
    double promised;        /* rows */
    afe_unit time_unit, value_unit;
    double *segment_start; /* seconds after the first segment's; free() it */
    size_t segments;
} afe_preamble;

bool afe_names_setting(const char *cell);
bool afe_preamble_read(afe_preamble *preamble, const afe_grid *grid, afe_fault *fault);

#endif
