/* A recording of what one channel's clamps were given, to play again with another loop gain.
 *
 * It is played through a copy of the datapath, with the same noise and the same converter, so it gives the lines that
 * running again would give. Only the pixels that a clamp acts on are kept. */
#ifndef AFE_CLAMP_TAPE_H
#define AFE_CLAMP_TAPE_H

#include "sim/clamp/lines.h"

enum { AFE_TAPE_MOST_RECORDS = 4000000, AFE_TAPE_MOST_SETTINGS = 65536 };

typedef struct afe_tape afe_tape;

afe_tape *afe_tape_create(const afe_run_context *run, int channel); /* NULL if memory ran out */
void afe_tape_destroy(afe_tape *tape);

/* What the datapath's probe passes on. */
void afe_tape_take_settings(afe_tape *tape, const afe_path_settings *settings);
void afe_tape_take_records(afe_tape *tape, size_t first, size_t count);

int64_t afe_tape_length(const afe_tape *tape);

/* With the loop's gain multiplied by `factor`. False, with the reason, if the recording is not whole. */
bool afe_tape_play(afe_tape *tape, double factor, afe_black_line_fn *listener, void *user, afe_fault *fault);

#endif
