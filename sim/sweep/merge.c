/* One result from a sweep's shards, which must all be there, once each, and belong together. */
#include "sim/sweep/sweep.h"

#include "sim/io/json.h"

#include <string.h>

/* A whole sweep counts as shard 1 of 1. */
static int64_t shard_number(const json_t *sweep, const char *which) {
    const json_t *shard = json_object_get(sweep, "shard");
    return shard ? afe_json_count_at(shard, which) : 1;
}

static bool axes_are_sound(const json_t *axes) {
    bool ok = json_array_size(axes) >= 1 && json_array_size(axes) <= AFE_SWEEP_MAX_AXES;
    for (size_t i = 0; ok && i < json_array_size(axes); i++) {
        const json_t *values = afe_sweep_values(axes, i);
        ok = *afe_sweep_key(axes, i) && json_array_size(values) > 0;
        for (size_t j = 0; ok && j < json_array_size(values); j++) ok = json_is_string(json_array_get(values, j));
    }
    return ok && afe_sweep_size(axes) <= AFE_SWEEP_MAX_POINTS;
}

static bool holds_only_numbers(json_t *object) {
    const char *name = NULL;
    const json_t *value = NULL;
    json_object_foreach(object, name, value) {
        if (!json_is_number(value)) return false;
    }
    return true;
}

static bool point_is_sound(const json_t *axes, const json_t *point, size_t index) {
    const char *status = afe_json_text_at(point, "status");
    const bool passed = strcmp(status, "pass") == 0 || strcmp(status, "warn") == 0;
    bool ok =
        (passed || strcmp(status, "fail") == 0 || strcmp(status, "invalid") == 0) &&
        strcmp(afe_json_text_at(point, "verdict"), passed ? "pass" : "fail") == 0 &&
        afe_json_count_at(point, "index") == (int64_t)index && holds_only_numbers(json_object_get(point, "margins")) &&
        holds_only_numbers(json_object_get(point, "errors")) && holds_only_numbers(json_object_get(point, "warnings"));
    for (size_t i = 0; ok && i < json_array_size(axes); i++)
        ok = json_equal(json_object_get(json_object_get(point, "values"), afe_sweep_key(axes, i)),
                        afe_sweep_value_at(axes, i, index));
    return ok;
}

static bool check_alone(const json_t *shard, afe_fault *fault) {
    if (strcmp(afe_json_text_at(shard, "kind"), "sweep") != 0) return afe_fail(fault, "this is not a sweep's result");
    if (afe_json_count_at(shard, "format") != AFE_SWEEP_FORMAT)
        return afe_fail(fault, "this is not in format %d, which this afesim reads", AFE_SWEEP_FORMAT);
    const json_t *axes = json_object_get(shard, "axes"), *points = json_object_get(shard, "points");
    const int64_t index = shard_number(shard, "index"), count = shard_number(shard, "count");
    if (index < 1 || index > count || count > AFE_SWEEP_MAX_POINTS || !axes_are_sound(axes) ||
        !json_is_string(json_object_get(shard, "version")) || !json_is_string(json_object_get(shard, "name")) ||
        !json_is_string(json_object_get(shard, "id")) || !json_is_object(json_object_get(shard, "units")))
        return afe_fail(fault, "the description of the sweep is damaged");
    size_t slot = 0;
    for (size_t point = (size_t)index - 1; point < afe_sweep_size(axes); point += (size_t)count)
        if (!point_is_sound(axes, json_array_get(points, slot++), point))
            return afe_fail(fault, "point %zu is missing or damaged", point);
    return slot == json_array_size(points) || afe_fail(fault, "it has points that are not its own");
}

static bool check_against(const json_t *shard, const json_t *other, afe_fault *fault) {
    static const char *const differences[][2] = {{"version", "it comes from another version of afesim"},
                                                 {"name", "its scenario has another name"},
                                                 {"axes", "it varies other keys or values"},
                                                 {"id", "its scenario or an input file differs"}};
    const char *file = afe_json_text_at(other, "file");
    for (size_t i = 0; i < AFE_COUNT(differences); i++)
        if (!json_equal(json_object_get(shard, differences[i][0]), json_object_get(other, differences[i][0])))
            return afe_fail(fault, "this is not of the same sweep as %s: %s", file, differences[i][1]);
    const long long count = shard_number(shard, "count"), others = shard_number(other, "count");
    return count == others || afe_fail(fault, "this is one of %lld shards, but %s is one of %lld", count, file, others);
}

/* `shards` has a place for each shard, null until it comes, and then the first that came. */
static const json_t *first_of(const json_t *shards) { return json_array_get(shards, json_array_size(shards) - 1); }

bool afe_sweep_add_shard(json_t *shards, json_t *shard, const char *name, afe_fault *fault) {
    if (!check_alone(shard, fault)) return false;
    if (first_of(shards) && !check_against(shard, first_of(shards), fault)) return false;
    const size_t index = (size_t)shard_number(shard, "index"), count = (size_t)shard_number(shard, "count");
    const json_t *twin = json_array_get(shards, index - 1);
    if (json_is_object(twin))
        return afe_fail(fault, "shard %zu/%zu is given twice: also as %s", index, count,
                        afe_json_text_at(twin, "file"));
    bool ok = afe_json_put(shard, "file", afe_json_text(name));
    /* Many shards would otherwise each hold a long list of values. */
    if (ok && first_of(shards)) ok = json_object_del(shard, "axes") == 0;
    while (ok && json_array_size(shards) <= count)
        ok = json_array_append(shards, json_array_size(shards) < count ? json_null() : shard) == 0;
    return (ok && json_array_set(shards, index - 1, shard) == 0) || afe_fail_memory(fault);
}

typedef struct {
    afe_stream *stream;
    afe_fault *fault;
    size_t bytes, values;
    bool failed;
} reader;

/* Jansson's memory goes with the number of values, so those are counted, by their commas and brackets. */
static size_t read_block(void *into, size_t room, void *user) {
    enum { MAX_BYTES = 256 << 20, MAX_VALUES = 7000000 };
    reader *self = user;
    size_t got = 0;
    self->failed = !afe_stream_read(self->stream, into, room, &got, self->fault);
    for (const char *at = into; !self->failed && at < (const char *)into + got; at++)
        self->values += *at == '{' ? 2 : *at == '[' || *at == ',';
    self->bytes += got;
    if (!self->failed && (self->bytes > MAX_BYTES || self->values > MAX_VALUES)) {
        afe_fault_set(self->fault, "%s: this is larger than any sweep's result", afe_stream_name(self->stream));
        self->failed = true;
    }
    return self->failed ? (size_t)-1 : got;
}

json_t *afe_read_result(afe_stream *stream, afe_fault *fault) {
    if (!afe_stream_as_text(stream, fault)) return NULL;
    reader input = {.stream = stream, .fault = fault};
    json_error_t error;
    json_t *result = json_load_callback(read_block, &input, 0, &error);
    if (!result && !input.failed)
        afe_fault_set(fault, "%s:%d: this is not JSON, or it is cut short: %s", afe_stream_name(stream), error.line,
                      error.text);
    return afe_json_if(!input.failed, result);
}

bool afe_sweep_read_shard(json_t *shards, afe_stream *stream, afe_fault *fault) {
    const char *name = afe_stream_name(stream);
    json_t *shard = afe_read_result(stream, fault);
    const bool ok = shard && (afe_sweep_add_shard(shards, shard, name, fault) || afe_fail_at(fault, "%s", name));
    json_decref(shard);
    return ok;
}

static bool none_missing(const json_t *shards, size_t count, afe_fault *fault) {
    enum { NAMED = 20 };
    afe_fault list = {0};
    size_t missing = 0;
    for (size_t i = 0; i < count; i++)
        if (json_is_null(json_array_get(shards, i)) && ++missing <= NAMED)
            afe_fault_append(&list, "%s%zu/%zu", missing > 1 ? ", " : "", i + 1, count);
    if (missing > NAMED) afe_fault_append(&list, " and %zu more", missing - NAMED);
    return !missing || afe_fail(fault, "missing shard%s %s", missing > 1 ? "s" : "", list.text);
}

json_t *afe_sweep_merge(const json_t *shards, afe_fault *fault) {
    static const char *const heading[] = {"format", "kind", "version", "name", "id", "axes"};
    const json_t *first = first_of(shards);
    const size_t count = json_array_size(shards) - 1;
    if (!first) afe_fault_set(fault, "there are no shards");
    if (!first || !none_missing(shards, count, fault)) return NULL;

    json_t *sweep = json_object(), *points = json_array(), *units = json_object();
    bool ok = true;
    for (size_t i = 0; ok && i < AFE_COUNT(heading); i++)
        ok = json_object_set(sweep, heading[i], json_object_get(first, heading[i])) == 0;
    for (size_t i = 0; ok && i < count; i++)
        ok = json_object_update(units, json_object_get(json_array_get(shards, i), "units")) == 0;
    for (size_t i = 0; ok && i < afe_sweep_size(json_object_get(first, "axes")); i++) {
        const json_t *shard = json_array_get(shards, i % count);
        ok = json_array_append(points, json_array_get(json_object_get(shard, "points"), i / count)) == 0;
    }
    ok = ok ? afe_sweep_conclude(sweep, points, units, fault) : afe_fail_memory(fault);
    json_decref(points);
    json_decref(units);
    return afe_json_if(ok, sweep);
}
