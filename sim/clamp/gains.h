/* The gains that were in force, in dB: the result's "gains", and its part of the summary.
 *
 *   count      how many settings there were: each channel's first, and one for each change
 *   settings   the first AFE_LISTED_GAINS of each channel: time_ns, channel, vga_code, vga_db, and pxga_db on a part
 *              that has a PxGA
 *   note       if the scenario gave a whole register where it may have meant the gain's field */
#ifndef AFE_CLAMP_GAINS_H
#define AFE_CLAMP_GAINS_H

#include "models/stages/datapath.h"
#include "sim/run/listener.h"

enum { AFE_LISTED_GAINS = 64 };

typedef struct {
    afe_time time;
    int vga_code;
    double vga_db;
    bool has_pxga;
    double pxga_db[AFE_COLOURS];
} afe_gain_setting;

/* One channel's. It starts as all zeros. */
typedef struct {
    int64_t count;
    afe_gain_setting last, listed[AFE_LISTED_GAINS];
} afe_gain_log;

void afe_gain_log_add(afe_gain_log *log, const afe_path_settings *settings);

json_t *afe_gains_json(const afe_run_context *run, const afe_gain_log logs[AFE_MAX_CHANNELS]);
void afe_gains_print(const json_t *gains, FILE *to);

#endif
