/* From a datapath's CLPOB pulses to the lines that the settling figures are made of, each with its disturbances. */
#ifndef AFE_CLAMP_LINES_H
#define AFE_CLAMP_LINES_H

#include "models/stages/datapath.h"
#include "sim/clamp/settling.h"
#include "sim/run/listener.h"

/* One channel's. Start it as {.run = run, .channel = channel}. */
typedef struct {
    const afe_run_context *run;
    int channel;
    afe_path_settings settings, at_last_line;
    bool changed;     /* since the last line */
    unsigned pending; /* disturbances that may have been undone again, but have left their mark on the loop */
    bool started, was_at_rail;
    afe_time last_end;
    afe_time asked[2]; /* for the true black, last and before that: a line may have CLPDM too */
} afe_line_source;

/* What the datapath's probe passes on. */
void afe_lines_take_settings(afe_line_source *source, const afe_path_settings *settings);
afe_true_black afe_lines_true_black(afe_line_source *source, afe_time time);

afe_black_line afe_lines_take_pulse(afe_line_source *source, const afe_clamp_pulse *pulse);

#endif
