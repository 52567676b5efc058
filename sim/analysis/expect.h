/* What the analyses of a run share: the entries and bounds under expect.*, and the list of their outcomes. */
#ifndef AFE_ANALYSIS_EXPECT_H
#define AFE_ANALYSIS_EXPECT_H

#include "sim/analysis/settling.h"
#include "sim/run/sink.h"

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

typedef enum { AFE_IN_COUNTS, AFE_IN_LSB, AFE_IN_NS } afe_bound_unit;

typedef struct {
    bool given, single;
    double low, high;
} afe_bound;

/* "A..B", "A..", "..B", or one value, which is then both ends. LSB may be given in volts. NULL `text` is not given. */
bool afe_bound_read(const afe_part *part, const char *text, afe_bound_unit unit, afe_bound *bound, afe_fault *fault);
bool afe_expect_bound(const afe_expect_entry *entry, const char *key, const char *text, afe_bound_unit unit,
                      afe_bound *bound, afe_fault *fault);

/* One size that is not negative, in LSB or volts. NULL `text` leaves `lsb` as it is. */
bool afe_expect_size(const afe_expect_entry *entry, const char *key, const char *text, double *lsb, afe_fault *fault);

static inline bool afe_bound_holds(const afe_bound *bound, double value) {
    return value >= bound->low - 1e-9 && value <= bound->high + 1e-9;
}

/* Appends a value with its unit, or what a bound allows, to a message. */
void afe_say_value(afe_fault *message, double value, afe_bound_unit unit);
void afe_say_bound(afe_fault *message, const afe_bound *bound, afe_bound_unit unit);

bool afe_expectation_add(json_t *result, const char *name, bool passed, const char *message, afe_fault *fault);
bool afe_expect_outcome(const afe_expect_entry *entry, json_t *result, const char *key, bool passed,
                        const char *message, afe_fault *fault);

/* A zeroed sink of `size` bytes, appended to `sinks`. free() destroys it unless `destroy` is changed. */
void *afe_sink_append(afe_sinks *sinks, size_t size, afe_fault *fault);

/* ---- The analyses. Each takes its keys, and appends a sink only if they call for one. ---- */

bool afe_clamp_open(const afe_run_context *run, afe_sinks *sinks, afe_fault *fault);
bool afe_expect_violations_open(const afe_run_context *run, afe_sinks *sinks, afe_fault *fault);
bool afe_expect_codes_open(const afe_run_context *run, afe_sinks *sinks, afe_fault *fault);
bool afe_expect_golden_open(const afe_run_context *run, afe_sinks *sinks, afe_fault *fault);

/* expect.settle, which the clamp's sink feeds. Start with NULL, which stays so where the scenario has none. */
typedef struct afe_expect_settle afe_expect_settle;

bool afe_expect_settle_open(const afe_run_context *run, double band, afe_expect_settle **list, afe_fault *fault);
double afe_expect_settle_band(const afe_expect_settle *list); /* the first entry's */
void afe_expect_settle_add(afe_expect_settle *list, const afe_black_line *line);
bool afe_expect_settle_finish(afe_expect_settle *list, json_t *result, afe_fault *fault);
void afe_expect_settle_destroy(afe_expect_settle *list);

#endif
