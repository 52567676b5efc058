/* A sweep: one scenario run at every point of the product of some keys' values. Its result is
 *
 *   {"format": 1, "kind": "sweep", "version": "0.1.0", "name": "the scenario's",
 *    "id": "16 hex digits: the same for all shards of one sweep",
 *    "axes": [{"key": "timing.shp", "values": ["20%", "25%"]}, ...],
 *    "shard": {"index": 1, "count": 4},          only in a shard, which holds only its own points
 *    "verdict": "pass" | "fail", "reason": "why it failed",
 *    "counts": {"points": 6, "pass": 2, "warn": 1, "fail": 2, "invalid": 1},
 *    "best": 4,                                  index of the point of greatest margin; null if none passed
 *    "centre": 4,                                index of the point deepest inside the passing region; likewise
 *    "units": {"tS2": "ns", ...},                of the margins
 *    "notes": ["...", ...],                      the points' different notes, if there are any
 *    "points": [{"index": 0,                     in the whole product; the last axis changes fastest
 *                "values": {"timing.shp": "20%", ...},
 *                "verdict": "pass" | "fail",
 *                "status": "pass" | "warn" | "fail" | "invalid",     warn passed with warnings; invalid could not run
 *                "cause": "tS2, tINH",           the checks and expectations behind the status
 *                "reason": "in words; empty for pass",
 *                "chip": "ad9944", "words": 4000,
 *                "errors": {"tS2": 3}, "warnings": {"sample_window": 9},     violations, of the checks that had any
 *                "margins": {"tS2": -0.5, ...},  of every check that measured a figure
 *                "clamp": {"settled_line": 31, "final_error_lsb": 0.02, ...}, "notes": ["the run's"],
 *                "limiting": "tS2", "margin": -0.5}, ...]}           the least of the margins that vary in the sweep
 *
 * An invalid point ends at `reason`. The members after `margins` are left out where there is nothing to say.
 * A shard's `best` and `centre` are null, and its points have no `limiting` and `margin`. */
#ifndef AFE_SWEEP_SWEEP_H
#define AFE_SWEEP_SWEEP_H

#include "sim/io/output.h"
#include "sim/run/listener.h"
#include "stimuli/text/stream.h"

#include <jansson.h>

enum { AFE_SWEEP_FORMAT = 1, AFE_SWEEP_MAX_AXES = 16, AFE_SWEEP_MAX_POINTS = 100000, AFE_SWEEP_MAX_THREADS = 1024 };

/* ---- Axes: the result's "axes" array ---- */

/* Appends the axis that "KEY=A,B,FROM..TO:STEP" describes. */
bool afe_sweep_add_axis(json_t *axes, const char *text, const afe_notes *notes, afe_fault *fault);

/* The number of points; more than AFE_SWEEP_MAX_POINTS stands for any larger number. */
size_t afe_sweep_size(const json_t *axes);
const char *afe_sweep_key(const json_t *axes, size_t axis);
json_t *afe_sweep_values(const json_t *axes, size_t axis);
json_t *afe_sweep_value_at(const json_t *axes, size_t axis, size_t point);

/* ---- Running ---- */

typedef struct {
    const afe_scenario *scenario;
    afe_listener_kinds listeners; /* of each point's run */
    json_t *axes;
    size_t shard, shards; /* from 1; both 0 for the whole sweep */
    size_t threads;
    afe_outputs *outputs; /* the input files are registered with it, so that none is overwritten */
    /* Called now and then, on the caller's thread, with the share done. False stops the sweep. */
    bool (*progress)(void *user, double done);
    void *user;
} afe_sweep_plan;

/* Fails if no point at all can run, as with a misspelt key. The caller owns the result. */
json_t *afe_sweep_run(const afe_sweep_plan *plan, afe_fault *fault);

/* Adds a shard to `shards`, an array that starts empty. */
bool afe_sweep_read_shard(json_t *shards, afe_stream *stream, afe_fault *fault);
json_t *afe_sweep_merge(const json_t *shards, afe_fault *fault);

/* ---- Tables. Write errors stay in `to`. ---- */

void afe_sweep_print(const json_t *sweep, FILE *to);
void afe_sweep_write_csv(const json_t *sweep, FILE *to);
void afe_sweep_write_junit(const json_t *sweep, FILE *to);

/* ---- Between the sweep's own files ---- */

/* Protects the input files, and sums up in `id` all that decides the result. */
bool afe_sweep_identify(const afe_sweep_plan *plan, char id[17], afe_fault *fault);

/* A point's record from its run's result, or from why it could not run. `units` gains those of its margins. */
json_t *afe_sweep_point(const json_t *axes, size_t index, json_t *result, json_t *units);
json_t *afe_sweep_invalid_point(const json_t *axes, size_t index, const char *why);

/* Adds the verdict and all that follows it to `sweep`, which has the members before that. */
bool afe_sweep_conclude(json_t *sweep, json_t *points, json_t *units, afe_fault *fault);

/* For a whole sweep: gives each point its `limiting` and `margin`. The indexes are -1 if no point passed. */
bool afe_sweep_rank(const json_t *axes, json_t *points, json_t *units, json_int_t *best, json_int_t *centre);

/* "timing.shp=20% timing.shd=70%" */
void afe_sweep_name_point(const json_t *point, char *name, size_t size);

/* The two halves of afe_sweep_read_shard(). The first reads any result; the second's fault does not name the file. */
json_t *afe_read_result(afe_stream *stream, afe_fault *fault);
bool afe_sweep_add_shard(json_t *shards, json_t *shard, const char *name, afe_fault *fault);

#endif
