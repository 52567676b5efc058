/* Runs a sweep's points on several threads. */
#include "sim/sweep/sweep.h"

#include "sim/io/json.h"
#include "sim/run/session.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef struct {
    const afe_sweep_plan *plan;
    size_t first, stride, count; /* this shard's points */
    atomic_size_t next;
    atomic_bool stop;
    pthread_mutex_t lock; /* for all below */
    pthread_cond_t ended;
    json_t *points, *units;
    size_t working;
    double done; /* in points */
    bool no_memory;
} work;

typedef struct {
    work *all;
    double done; /* the share of its current point that is counted in all->done */
} worker;

static afe_scenario *scenario_at(const afe_sweep_plan *plan, size_t index, afe_fault *fault) {
    afe_scenario *scenario = afe_scenario_copy(plan->scenario);
    bool ok = scenario || afe_fail_memory(fault);
    for (size_t i = 0; ok && i < json_array_size(plan->axes); i++)
        ok = afe_scenario_set(scenario, afe_sweep_key(plan->axes, i),
                              json_string_value(afe_sweep_value_at(plan->axes, i, index)), "--vary", fault);
    if (ok) return scenario;
    afe_scenario_destroy(scenario);
    return NULL;
}

static bool opens(const afe_sweep_plan *plan, size_t index, char *name, size_t size, afe_fault *fault) {
    const afe_session_options options = {.listeners = plan->listeners, .no_files = true};
    afe_scenario *scenario = scenario_at(plan, index, fault);
    afe_session *session = scenario ? afe_session_open(scenario, &options, fault) : NULL;
    const bool opened = session != NULL;
    if (opened) snprintf(name, size, "%s", afe_session_name(session));
    afe_session_close(session);
    afe_scenario_destroy(scenario);
    return opened;
}

static size_t common_factor(size_t a, size_t b) { return b ? common_factor(b, a % b) : a; }

/* A stride that visits every point once, and spreads the first few over all the axes. */
static size_t spreading_stride(size_t points) {
    size_t stride = points * 618 / 1000;
    while (common_factor(stride, points) != 1) stride++;
    return stride;
}

/* The sweep has the name of a point that opens. If none does, the fault is the command's and not a point's. So is one
 * that many points in a row share word for word. Every shard looks at the whole sweep, so all agree. */
static bool find_name(const afe_sweep_plan *plan, char *name, size_t size, afe_fault *fault) {
    enum { ENOUGH_ALIKE = 1000 };
    const size_t points = afe_sweep_size(plan->axes), stride = spreading_stride(points);
    afe_fault other = {0};
    if (opens(plan, 0, name, size, fault)) return true;
    for (size_t i = 1; i < points && (i < ENOUGH_ALIKE || *other.text) && !fault->no_memory; i++) {
        afe_fault cause = {0};
        if (!plan->progress(plan->user, 0)) return afe_fail(fault, "interrupted");
        if (opens(plan, i * stride % points, name, size, &cause)) return true;
        if (cause.no_memory) return afe_fail_memory(fault);
        if (!*other.text && strcmp(cause.text, fault->text) != 0) other = cause;
    }
    if (!*other.text) return false;
    afe_fault_append(fault, "; and at another point, %s", other.text);
    return afe_fail_at(fault, "no point can run");
}

static bool count_progress(void *user, double done) {
    worker *self = user;
    if (done > self->done + 0.01) {
        pthread_mutex_lock(&self->all->lock);
        self->all->done += done - self->done;
        pthread_mutex_unlock(&self->all->lock);
        self->done = done;
    }
    return !self->all->stop;
}

static void run_point(work *all, size_t slot) {
    const afe_sweep_plan *plan = all->plan;
    const size_t index = all->first + slot * all->stride;
    worker self = {.all = all};
    const afe_session_options options = {
        .listeners = plan->listeners, .no_files = true, .progress = count_progress, .user = &self};
    afe_fault fault = {0};
    afe_scenario *scenario = scenario_at(plan, index, &fault);
    json_t *result = scenario ? afe_run_scenario(scenario, &options, &fault) : NULL;
    afe_scenario_destroy(scenario);

    pthread_mutex_lock(&all->lock);
    json_t *point = result ? afe_sweep_point(plan->axes, index, result, all->units)
                           : afe_sweep_invalid_point(plan->axes, index, fault.text);
    if (json_array_set_new(all->points, slot, point) != 0 || fault.no_memory) all->stop = all->no_memory = true;
    all->done += 1 - self.done;
    pthread_mutex_unlock(&all->lock);
    json_decref(result);
}

static void *run_points(void *user) {
    work *all = user;
    for (size_t slot = all->next++; slot < all->count && !all->stop; slot = all->next++) run_point(all, slot);
    pthread_mutex_lock(&all->lock);
    all->working--;
    pthread_cond_signal(&all->ended);
    pthread_mutex_unlock(&all->lock);
    return NULL;
}

/* With the lock held. */
static void watch(work *all) {
    while (all->working) {
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_nsec += 100000000;
        until.tv_sec += until.tv_nsec / 1000000000;
        until.tv_nsec %= 1000000000;
        pthread_cond_timedwait(&all->ended, &all->lock, &until);
        if (!all->plan->progress(all->plan->user, all->done / (double)all->count)) all->stop = true;
    }
}

static bool run_threads(work *all, afe_fault *fault) {
    pthread_t threads[AFE_SWEEP_MAX_THREADS];
    size_t started = 0;
    pthread_mutex_lock(&all->lock);
    while (started < all->plan->threads && started < all->count && started < AFE_COUNT(threads) &&
           pthread_create(&threads[started], NULL, run_points, all) == 0)
        all->working = ++started;
    watch(all);
    pthread_mutex_unlock(&all->lock);
    for (size_t i = 0; i < started; i++) pthread_join(threads[i], NULL);
    if (all->no_memory) return afe_fail_memory(fault);
    if (all->count && !started) return afe_fail(fault, "cannot start a thread");
    return !all->stop || afe_fail(fault, "interrupted");
}

static json_t *start_result(const afe_sweep_plan *plan, const char *name, const char *id) {
    json_t *sweep = json_pack("{s:i,s:s,s:s}", "format", AFE_SWEEP_FORMAT, "kind", "sweep", "version", AFE_VERSION);
    bool ok = afe_json_put(sweep, "name", afe_json_text(name)) && afe_json_put(sweep, "id", json_string(id)) &&
              json_object_set(sweep, "axes", plan->axes) == 0;
    if (ok && plan->shards)
        ok = afe_json_put(sweep, "shard",
                          json_pack("{s:I,s:I}", "index", (json_int_t)plan->shard, "count", (json_int_t)plan->shards));
    return afe_json_if(ok, sweep);
}

json_t *afe_sweep_run(const afe_sweep_plan *plan, afe_fault *fault) {
    char id[17], name[256];
    if (!afe_sweep_identify(plan, id, fault) || !find_name(plan, name, sizeof name, fault)) return NULL;

    /* Shards take points in turn, so that slow regions are shared out. */
    work all = {.plan = plan,
                .first = plan->shards ? plan->shard - 1 : 0,
                .stride = plan->shards ? plan->shards : 1,
                .lock = PTHREAD_MUTEX_INITIALIZER,
                .ended = PTHREAD_COND_INITIALIZER,
                .points = json_array(),
                .units = json_object()};
    all.count = (afe_sweep_size(plan->axes) + all.stride - 1 - all.first) / all.stride;
    json_t *sweep = start_result(plan, name, id);
    bool ok = sweep && all.points && all.units;
    for (size_t i = 0; ok && i < all.count; i++) ok = afe_json_add(all.points, json_null());
    ok = ok ? run_threads(&all, fault) && afe_sweep_conclude(sweep, all.points, all.units, fault)
            : afe_fail_memory(fault);
    json_decref(all.points);
    json_decref(all.units);
    return afe_json_if(ok, sweep);
}
