/* An export's words in time order, although two channels' blocks alternate. At one instant A comes first. */
#ifndef AFE_EXPORT_INTERLEAVE_H
#define AFE_EXPORT_INTERLEAVE_H

#include "sim/export/export.h"

typedef struct afe_merge afe_merge;

/* The first member of a format that takes its words in time order. */
typedef struct {
    afe_export export;
    void (*put)(afe_export *export, const afe_words *words);
    afe_merge *merge; /* NULL for one channel */
} afe_ordered_export;

/* Sets the listener's `words` and the export's `release`. `wants_detail` is already set. */
bool afe_merge_start(afe_ordered_export *ordered, afe_fault *fault);
void afe_merge_release(afe_export *export);

/* Passes on the words that still wait, at the end of the run. */
void afe_merge_finish(afe_ordered_export *ordered);

#endif
