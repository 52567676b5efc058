/* Naming keys that are valid, but had no effect on a run. */
#ifndef AFE_REVIEW_UNUSED_H
#define AFE_REVIEW_UNUSED_H

#include "sim/review/review.h"

typedef enum {
    AFE_WARN,
    AFE_WARN_UNLESS_ZERO,   /* a value of 0 asks for what happens anyway */
    AFE_WARN_UNLESS_IN_FILE /* a file describes the chip for many runs, so there it gets only a remark */
} afe_unused_policy;

/* Whether `key` is one of `patterns`, which are separated by spaces. A pattern that ends with a dot is a section. */
bool afe_key_matches(const char *key, const char *patterns);

/* Comments on the given keys that match. `cause` is the key that switches them off, or NULL. */
void afe_name_unused(const afe_run_facts *facts, afe_unused_policy when, const char *patterns, const char *cause,
                     const char *why);

/* The same, if `key` is a time after the end of the run. */
void afe_name_if_after_end(const afe_run_facts *facts, const char *key, const char *patterns);

/* Of two keys that set the same thing, `winner` is used. */
void afe_name_if_both(const afe_run_facts *facts, const char *loser, const char *winner);

bool afe_given(const afe_run_facts *facts, const char *key);
bool afe_given_nonzero(const afe_run_facts *facts, const char *key);
const char *afe_given_value(const afe_run_facts *facts, const char *key); /* "" if it is not given */
bool afe_is_after_end(const afe_run_facts *facts, const char *key);

#endif
