/* The review of a run's settings: each one that had no effect is named, in the result's `notes` or `settings`. */
#ifndef AFE_REVIEW_REVIEW_H
#define AFE_REVIEW_REVIEW_H

#include "sim/export/export.h"

/* Comes before any listener that judges the notes. */
extern const afe_listener_kind afe_settings_review;

/* Comments on each key of export.* that none of the outputs takes. */
void afe_review_export_keys(afe_scenario *scenario, afe_formats formats);

/* ---- Within this folder ---- */

/* What a finished run did. */
typedef struct {
    const afe_run_context *run;
    const json_t *result;
    unsigned inputs;           /* a bit for each afe_input that was selected at some time */
    bool role[AFE_ROLE_COUNT]; /* whether a field of that role was ever not 0 */
    bool loop_on;              /* the optical-black loop was ever enabled */
    bool clamped;              /* there was a CLPOB pulse */
} afe_run_facts;

void afe_review_chip_keys(const afe_run_facts *facts);
void afe_review_source_keys(const afe_run_facts *facts);
void afe_review_result_keys(const afe_run_facts *facts);
void afe_review_registers(const afe_run_facts *facts);

/* Whether `key` is in a scenario file and `other` overrides it from outside, which is what options are for. */
bool afe_is_overridden_by(const afe_scenario *scenario, const char *key, const char *other);

#endif
