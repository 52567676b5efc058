#include "models/checks/rhythm/census.h"

typedef struct {
    uint16_t driven, under_pblk, usable, under_clpdm, clamped, clamped_unblanked;
} block_census;

/* `own` are the flags of each word's pixel. */
AFE_INLINE void take_census_loop(const uint8_t *restrict word, const uint8_t *restrict own, size_t count,
                                 block_census *restrict found) {
    uint16_t driven = 0, under_pblk = 0, usable = 0, under_clpdm = 0, clamped = 0, clamped_unblanked = 0;
    for (size_t i = 0; i < count; i++) {
        const uint8_t good = !(word[i] & (AFE_WORD_INVALID | AFE_WORD_FLOATING));
        const uint8_t pblk = ((word[i] & AFE_WORD_BLANKED) | (own[i] & AFE_RECORD_PBLK)) != 0;
        const uint8_t clpob = good & ((own[i] & AFE_WORD_CLAMPED) != 0);
        driven = (uint16_t)(driven + good);
        under_pblk = (uint16_t)(under_pblk + (good & pblk));
        usable = (uint16_t)(usable + (good & !pblk & !(own[i] & AFE_RECORD_STALE)));
        under_clpdm = (uint16_t)(under_clpdm + (good & ((own[i] & AFE_RECORD_CLPDM) != 0)));
        clamped = (uint16_t)(clamped + clpob);
        clamped_unblanked = (uint16_t)(clamped_unblanked + (clpob & !(own[i] & AFE_RECORD_PBLK)));
    }
    *found = (block_census){driven, under_pblk, usable, under_clpdm, clamped, clamped_unblanked};
}
AFE_VECTORISE(take_census,
              (const uint8_t *restrict word, const uint8_t *restrict own, size_t count, block_census *restrict found),
              (word, own, count, found))

static void census_words(afe_observer *o, const afe_records *records) {
    const afe_datapath *path = o->view->path;
    const afe_path_settings *settings = &path->latest;
    afe_census *census = o->state;
    block_census found;
    if (!settings->output.driven) return;
    take_census(path->vector, path->word_flags + records->first, path->flags + records->first - path->latency,
                records->count, &found);
    census->driven += found.driven;
    census->under_pblk += found.under_pblk;
    census->usable += found.usable;
    if (!settings->ccd) return;
    census->usable_ccd += found.usable;
    census->under_clpdm += found.under_clpdm;
    if (!settings->loop_on) return;
    census->with_loop += found.driven;
    census->usable_with_loop += found.usable;
    census->clamped += found.clamped;
    census->clamped_unblanked += found.clamped_unblanked;
}

const afe_monitor afe_census_monitor = {.state = AFE_STEADY_STATE(afe_census), .words = census_words};
