#include "models/checks/rhythm/census.h"

#include "models/base/flags.h"

enum {
    COUNTED_OF_WORD = AFE_WORD_INVALID | AFE_WORD_FLOATING | AFE_WORD_BLANKED,
    COUNTED_OF_PIXEL = AFE_WORD_CLAMPED | AFE_RECORD_PBLK | AFE_RECORD_STALE | AFE_RECORD_CLPDM
};

/* `own` are the flags of the words' pixels. */
static void add_to_census(afe_census *census, const afe_path_settings *settings, uint8_t word, uint8_t own,
                          int64_t count) {
    if (word & (AFE_WORD_INVALID | AFE_WORD_FLOATING)) return;
    const bool pblk = word & AFE_WORD_BLANKED || own & AFE_RECORD_PBLK;
    const int64_t usable = pblk || own & AFE_RECORD_STALE ? 0 : count, clamped = own & AFE_WORD_CLAMPED ? count : 0;
    census->driven += count;
    census->under_pblk += pblk ? count : 0;
    census->usable += usable;
    if (!settings->ccd) return;
    census->usable_ccd += usable;
    census->under_clpdm += own & AFE_RECORD_CLPDM ? count : 0;
    if (!settings->loop_on) return;
    census->with_loop += count;
    census->usable_with_loop += usable;
    census->clamped += clamped;
    census->clamped_unblanked += own & AFE_RECORD_PBLK ? 0 : clamped;
}

static void census_words(afe_observer *o, const afe_records *records) {
    const afe_datapath *path = o->view->path;
    const uint8_t *word = path->word_flags + records->first, *own = path->flags + records->first - path->latency;
    for (size_t at = 0, end = 0; at < records->count && path->latest.output.driven;) {
        if (at == end) end += afe_flags_alike(word + at, records->count - at, COUNTED_OF_WORD);
        const size_t count = afe_flags_alike(own + at, end - at, COUNTED_OF_PIXEL);
        add_to_census(o->state, &path->latest, word[at], own[at], (int64_t)count);
        at += count;
    }
}

const afe_monitor afe_census_monitor = {.state = AFE_STEADY_STATE(afe_census), .words = census_words};
