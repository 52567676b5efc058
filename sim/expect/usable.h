/* Which words an expectation may be judged on. */
#ifndef AFE_EXPECT_USABLE_H
#define AFE_EXPECT_USABLE_H

#include "afesim/afesim.h"

/* The word is valid and is on the pins, and unless it is blanked, it comes from a new sample. The words must have their
 * detail; `sample_before` is the sample time of the word before the first. */
static inline bool afe_is_usable_word(const afe_words *words, size_t i, afe_time sample_before) {
    const bool held_low = words->code[i] && !words->dout[i];
    if (words->flags[i] & (AFE_WORD_INVALID | AFE_WORD_FLOATING) || held_low) return false;
    return words->flags[i] & AFE_WORD_BLANKED ||
           words->sample_time[i] != (i ? words->sample_time[i - 1] : sample_before);
}

#endif
