/* A sweep: one scenario run at every point of the product of some keys' values. Its result is
 *
 *   {"format": 1, "kind": "sweep", "version": "0.1.0", "name": "the scenario's",
 *    "id": "16 hex digits: the same for all shards of one sweep",
 *    "axes": [{"key": "timing.shp", "values": ["20 %", "25 %"]}, ...],
 *    "shard": {"index": 1, "count": 4},          only in a shard, which holds only its own points
 *    "verdict": "pass" | "fail", "reason": "why it failed",
 *    "counts": {"points": 6, "pass": 2, "warn": 1, "fail": 2, "invalid": 1},
 *    "best": 4,                                  index of the point of greatest margin; null if none passed
 *    "centre": 4,                                index of the point farthest from any worse one; null if none is worse
 *    "units": {"tS2": "ns", ...},                of the margins
 *    "points": [{"index": 0,                     in the whole product; the last axis changes fastest
 *                "values": {"timing.shp": "20 %", ...},
 *                "verdict": "pass" | "fail",
 *                "status": "pass" | "warn" | "fail" | "invalid",     warn passed with warnings; invalid could not run
 *                "reason": "in words; empty for pass",
 *                "chip": "ad9944", "words": 4000,
 *                "errors": {"tS2": 3}, "warnings": {"sample_window": 9},     violations, of the checks that had any
 *                "margins": {"tS2": -0.5, ...},  of every check that measured a figure
 *                "limiting": "tS2", "margin": -0.5,                  the least of the margins that vary in the sweep
 *                "clamp": {"settled_line": 31, "final_error_lsb": 0.02, ...}}, ...]}
 *
 * An invalid point ends at `reason`. A point has no `limiting` and `margin` where no margin varies, and no `clamp`
 * where the run had none. A shard's `best` and `centre` are null, and its points have no `limiting` and `margin`. */
#ifndef AFE_ANALYSIS_SWEEP_H
#define AFE_ANALYSIS_SWEEP_H

#include "sim/scenario/scenario.h"

#include <jansson.h>

enum { AFE_SWEEP_MAX_AXES = 16, AFE_SWEEP_MAX_POINTS = 100000, AFE_SWEEP_MAX_THREADS = 1024 };

#endif
