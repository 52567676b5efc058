/* Expectations: the entries under expect.*, and the list of their outcomes. */
#ifndef AFE_EXPECT_EXPECT_H
#define AFE_EXPECT_EXPECT_H

#include "sim/run/listener.h"
#include "sim/scenario/bound.h"

enum { AFE_MAX_ENTRIES = 256 };

/* A section such as expect.settle holds one entry's keys, or a list of entries, or both. */
typedef struct {
    const afe_run_context *run;
    char prefix[48]; /* "expect.settle." or "expect.settle.2." */
    const char *name, *chips;
    int channel;
    unsigned channels; /* a bit for each that it is about; none if the entry is for other chips */
} afe_expect_entry;

typedef bool afe_expect_entry_fn(void *user, const afe_expect_entry *entry, afe_fault *fault);

/* Calls `take` for each entry, which reads `keys` with afe_scenario_take(). `scratch` has room for them. */
bool afe_expect_entries(const afe_run_context *run, const char *section, const afe_key *keys, void *scratch,
                        afe_expect_entry_fn *take, void *user, afe_fault *fault);

/* Puts the place of the entry's `key`, or of the entry for "", before the fault. Returns false. */
bool afe_expect_blame(const afe_expect_entry *entry, const char *key, afe_fault *fault);

/* afe_bound_read() and afe_size_read(), with the key's place in the fault. */
bool afe_expect_bound(const afe_expect_entry *entry, const char *key, const char *text, afe_bound_unit unit,
                      afe_bound *bound, afe_fault *fault);

bool afe_expect_size(const afe_expect_entry *entry, const char *key, const char *text, double *lsb, afe_fault *fault);

bool afe_expectation_add(json_t *result, const char *name, bool passed, const char *message, afe_fault *fault);
bool afe_expect_outcome(const afe_expect_entry *entry, json_t *result, const char *key, bool passed,
                        const char *message, afe_fault *fault);

/* The result's "expectations", and their part of the summary. */
extern const afe_listener_kind afe_expectations;

/* ---- Each kind takes its keys, and adds a listener only if they call for one. ---- */

bool afe_expect_settle_open(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault);
bool afe_expect_violations_open(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault);
bool afe_expect_registers_open(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault);
bool afe_expect_raster_open(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault);
bool afe_expect_codes_open(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault);
bool afe_expect_golden_open(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault);

/* The golden trace that this run is to rewrite, or NULL. The exports write it. */
const char *afe_golden_to_rewrite(const afe_run_context *run);

#endif
