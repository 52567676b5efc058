/* Which point of a sweep to choose.
 *
 * The candidates are the passing points with the fewest checks that warn. Among them the least margin decides, then
 * the next least, and so on. Margins that the sweep does not move are left out, and times come before other units. */
#include "sim/sweep/sweep.h"

#include "sim/io/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_CHECKS = 128 };

typedef struct {
    const char *id, *unit;
    double value;
} margin;

typedef struct {
    margin of[MAX_CHECKS];
    size_t count;
} margins;

static bool passed(const json_t *point) { return strcmp(afe_json_text_at(point, "verdict"), "pass") == 0; }
static double margin_at(const json_t *point, const char *id) {
    return afe_json_number_at(json_object_get(point, "margins"), id);
}

static bool varies(const json_t *points, const char *id, const char *unit, bool passing_only) {
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *point = json_array_get(points, i);
        if (passing_only && !passed(point)) continue;
        least = fmin(least, margin_at(point, id));
        most = fmax(most, margin_at(point, id));
    }
    /* Edges are rounded to a femtosecond, and levels carry noise. */
    return most - least > (strcmp(unit, "V") == 0 ? 0.005 : 2.5e-6);
}

static margins find_varying(const json_t *points, json_t *units) {
    size_t passing = 0;
    for (size_t i = 0; i < json_array_size(points); i++) passing += passed(json_array_get(points, i));
    margins varying = {0};
    const char *id = NULL;
    json_t *unit = NULL;
    json_object_foreach(units, id, unit) {
        if (varying.count < MAX_CHECKS && varies(points, id, afe_json_text_at(units, id), passing > 1))
            varying.of[varying.count++] = (margin){id, afe_json_text_at(units, id), 0};
    }
    return varying;
}

static int by_unit_then_value(const void *first, const void *second) {
    const margin *a = first, *b = second;
    const int times_first = (strcmp(b->unit, "ns") == 0) - (strcmp(a->unit, "ns") == 0);
    if (strcmp(a->unit, b->unit) != 0) return times_first ? times_first : strcmp(a->unit, b->unit);
    return a->value < b->value ? -1 : a->value > b->value ? 1 : strcmp(a->id, b->id);
}

/* A check that measured nothing at this point does not limit it. */
static void measure(margins *varying, const json_t *point) {
    for (size_t i = 0; i < varying->count; i++)
        varying->of[i].value = fmin(margin_at(point, varying->of[i].id), INFINITY);
    qsort(varying->of, varying->count, sizeof(margin), by_unit_then_value);
}

static int compare(const margins *a, const margins *b) {
    for (size_t i = 0; i < a->count; i++)
        if (a->of[i].value != b->of[i].value) return a->of[i].value < b->of[i].value ? -1 : 1;
    return 0;
}

/* A limit that was broken is named whether it varies or not. */
static bool name_limit(json_t *point, const margins *measured) {
    margin least = {.value = INFINITY};
    for (size_t i = 0; i < measured->count && isinf(least.value); i++) least = measured->of[i];
    const char *id = NULL;
    json_t *count = NULL, *errors = json_object_get(point, "errors");
    json_object_foreach(errors, id, count) {
        if (margin_at(point, id) < fmin(least.value, 0)) least = (margin){.id = id, .value = margin_at(point, id)};
    }
    return isinf(least.value) || (afe_json_put(point, "limiting", json_string(least.id)) &&
                                  afe_json_put(point, "margin", json_real(least.value)));
}

static size_t warnings_at(const json_t *point) {
    return passed(point) ? json_object_size(json_object_get(point, "warnings")) : SIZE_MAX;
}

static size_t smaller(size_t a, size_t b) { return a < b ? a : b; }

/* For each candidate, the steps to the nearest point that is not one, or out of the sweep; 0 for the others. */
static void find_depths(const json_t *axes, const json_t *points, size_t *depth) {
    const size_t size = json_array_size(points);
    size_t fewest = SIZE_MAX - 1;
    for (size_t i = 0; i < size; i++) fewest = smaller(fewest, warnings_at(json_array_get(points, i)));
    for (size_t i = 0; i < size; i++) depth[i] = warnings_at(json_array_get(points, i)) == fewest ? size : 0;
    for (size_t axis = json_array_size(axes), stride = 1; axis-- > 0;) {
        const size_t count = json_array_size(afe_sweep_values(axes, axis));
        const size_t beyond = count > 2 ? 0 : size; /* an axis of two values has no inside */
        for (size_t i = 0; i < size; i++)
            depth[i] = smaller(depth[i], 1 + (i / stride % count > 0 ? depth[i - stride] : beyond));
        for (size_t i = size; i-- > 0;)
            depth[i] = smaller(depth[i], 1 + (i / stride % count < count - 1 ? depth[i + stride] : beyond));
        stride *= count;
    }
}

bool afe_sweep_rank(const json_t *axes, json_t *points, json_t *units, json_int_t *best, json_int_t *centre) {
    size_t *depth = calloc(json_array_size(points), sizeof *depth);
    if (!depth) return false;
    find_depths(axes, points, depth);
    margins here = find_varying(points, units), at_best = here, at_centre = here;
    bool ok = true;
    *best = *centre = -1;
    for (size_t i = 0; ok && i < json_array_size(points); i++) {
        measure(&here, json_array_get(points, i));
        ok = name_limit(json_array_get(points, i), &here);
        if (!depth[i]) continue;
        const int order = *best < 0 ? 1 : compare(&here, &at_best);
        if (order > 0 || (order == 0 && depth[i] > depth[*best])) {
            *best = (json_int_t)i;
            at_best = here;
        }
        if (*centre < 0 || depth[i] > depth[*centre] ||
            (depth[i] == depth[*centre] && compare(&here, &at_centre) > 0)) {
            *centre = (json_int_t)i;
            at_centre = here;
        }
    }
    free(depth);
    return ok;
}
