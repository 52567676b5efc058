/* What an instrument says of its capture, above or beside the data. */
#ifndef AFE_TABLE_PREAMBLE_H
#define AFE_TABLE_PREAMBLE_H

#include "stimuli/table/grid.h"
#include "stimuli/table/heading.h"

enum { AFE_LISTED_MAX = 256 };

/* Settings that have a value for each signal. */
typedef enum {
    AFE_LIST_NAMES,
    AFE_LIST_SOURCES,
    AFE_LIST_UNITS,
    AFE_LIST_PER_DIVISION, /* volts */
    AFE_LIST_PER_COUNT,    /* volts = (count - reference) x this + origin */
    AFE_LIST_REFERENCE,
    AFE_LIST_ORIGIN,
    AFE_LIST_COUNT
} afe_list_kind;

typedef struct {
    const char *item[AFE_LISTED_MAX]; /* in the grid */
    size_t count, row;
} afe_setting_list;

/* What is not stated is zero. */
typedef struct {
    double interval, start; /* seconds */
    double promised;        /* rows */
    afe_unit time_unit, value_unit;
    double *segment_start; /* seconds after the first segment's; free() it */
    size_t segments;
    afe_setting_list list[AFE_LIST_COUNT];
    bool screen_counts; /* the data are headed "Waveform Data", as GW Instek heads its counts */
} afe_preamble;

/* The value for one of `signals`: its own if each has one, else the first. "" if there is none. */
const char *afe_preamble_item(const afe_preamble *preamble, afe_list_kind kind, size_t signal, size_t signals);
double afe_preamble_number(const afe_preamble *preamble, afe_list_kind kind, size_t signal, size_t signals); /* or 0 */

bool afe_names_setting(const char *cell);
bool afe_preamble_read(afe_preamble *preamble, const afe_grid *grid, afe_fault *fault);

#endif
