/* How a simulation ends: closed by its host, or with the process. Only what concerns the whole process is static. */
#define _DEFAULT_SOURCE // NOLINT: for on_exit()

#include "sim/hosts/live/instance.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

enum { SECONDS_TO_ABORT = 60 };

/* The lock is recursive, because a thread that holds it may abort. */
static pthread_mutex_t lock;
static pthread_once_t lock_made = PTHREAD_ONCE_INIT;
static afe_live *guarded;
static json_t *names_found;  /* its keys are the INSTANCE: names that some guarded simulation had */
static int unclaimed_status; /* of those that were released */
static bool exiting;
static int exit_status;

static void make_lock(void) {
    pthread_mutexattr_t recursive;
    pthread_mutexattr_init(&recursive);
    pthread_mutexattr_settype(&recursive, PTHREAD_MUTEX_RECURSIVE);
    pthread_mutex_init(&lock, &recursive);
    pthread_mutexattr_destroy(&recursive);
}

static void take_lock(void) {
    pthread_once(&lock_made, make_lock);
    pthread_mutex_lock(&lock);
}

/* ---- Settings for an instance that does not exist. Instances may be added until the end, so only then is it known. */

static void note_names_found(const afe_live *live) {
    if (!live->guarded) return;
    if (!names_found) names_found = json_object();
    for (const afe_live_group *group = live->groups; group; group = group->next)
        if (group->used && group->instance) json_object_set_new_nocheck(names_found, group->instance, json_null());
}

static const afe_live_group *unused_group(const afe_live *live) {
    for (const afe_live_group *group = live->groups; group && live->first && !live->faulted; group = group->next)
        if (group->instance && !group->used && !(live->guarded && json_object_get(names_found, group->instance)))
            return group;
    return NULL;
}

static bool refuse_group(afe_live *live, const afe_live_group *group) {
    if (!group) return false;
    afe_fault fault = {0};
    afe_fault_set(&fault, "%s: there is no instance %s, so \"%s\" had no effect", group->origin, group->instance,
                  group->settings);
    afe_live_abort(live, "", &fault);
    return true;
}

/* ---- Closed by the host ---- */

static void unguard(const afe_live *live) {
    afe_live **at = &guarded;
    while (*at && *at != live) at = &(*at)->next_guarded;
    if (*at) *at = live->next_guarded;
}

int afe_live_close(afe_live *live, afe_time time) {
    int status = afe_live_finish_all(live, time);
    take_lock();
    unguard(live);
    note_names_found(live);
    const afe_live_group *unused = unused_group(live);
    pthread_mutex_unlock(&lock);
    if (refuse_group(live, unused)) status = AFE_EXIT_BAD_INPUT;
    afe_live_destroy(live);
    return status;
}

/* A simulation that was built and never run, as by `ghdl -r --no-run`, has no verdict. */
static bool has_verdict(const afe_live *live) { return live->stepped || live->faulted; }

void afe_live_release(afe_live *live, afe_time time) {
    const int status = has_verdict(live) ? afe_live_finish_all(live, time) : AFE_EXIT_PASS;
    take_lock();
    if (status > unclaimed_status) unclaimed_status = status;
    note_names_found(live);
    /* A later simulation may have the instance, so this one is then judged at the exit. */
    const bool waits = live->guarded && has_verdict(live) && unused_group(live);
    live->print = afe_live_print_to_stdout;
    if (!waits) unguard(live);
    pthread_mutex_unlock(&lock);
    if (!waits) afe_live_destroy(live);
}

/* ---- Ended with the process ---- */

/* Nothing is freed, for the host's destructors may still use it. If the process is failing, other threads may be in the
 * middle of theirs, whose results then stay marked as unfinished. */
static int finish_guarded(bool failing) {
    int worst = AFE_EXIT_PASS;
    take_lock();
    for (afe_live *live = guarded; live; live = live->next_guarded) {
        if (failing && !pthread_equal(live->thread, pthread_self())) continue;
        live->print = afe_live_print_to_stdout;
        if (failing) afe_live_prepare_chips(live);
        const int status = has_verdict(live) ? afe_live_finish_all(live, 0) : AFE_EXIT_PASS;
        if (status > worst) worst = status;
        note_names_found(live);
    }
    pthread_mutex_unlock(&lock);
    return worst;
}

/* abort() goes on when this returns. The alarm ends a process whose heap is too damaged to write results. */
static void at_abort(int signal_number) {
    (void)signal_number;
    alarm(SECONDS_TO_ABORT);
    finish_guarded(true); // NOLINT(bugprone-signal-handler,cert-sig30-c): abort() is called, it does not interrupt
    raise(SIGABRT);
}

static void at_exit(int status, void *unused) {
    (void)unused;
    exiting = true;
    exit_status = status;
    finish_guarded(status != 0);
}

/* This runs after the program's own exit handlers and destructors, so its waveforms are complete. */
__attribute__((destructor)) static void at_the_very_end(void) {
    if (!exiting) return;
    int status = finish_guarded(exit_status != 0);
    take_lock();
    for (afe_live *live = guarded; live; live = live->next_guarded)
        if ((exit_status == 0 || pthread_equal(live->thread, pthread_self())) && has_verdict(live) &&
            refuse_group(live, unused_group(live)))
            status = AFE_EXIT_BAD_INPUT;
    if (unclaimed_status > status) status = unclaimed_status;
    pthread_mutex_unlock(&lock);
    if (status == AFE_EXIT_PASS) return;
    fflush(NULL);
    _Exit(status);
}

#ifndef __GLIBC__
static void at_exit_with_no_status(void) { at_exit(0, NULL); }
#define on_exit(function, user) atexit(at_exit_with_no_status)
#endif

static void watch_the_process(void) {
    on_exit(at_exit, NULL);
    struct sigaction present, handler = {.sa_handler = at_abort, .sa_flags = (int)SA_RESETHAND};
    if (sigaction(SIGABRT, NULL, &present) == 0 && present.sa_handler == SIG_DFL) sigaction(SIGABRT, &handler, NULL);
}

void afe_live_guard(afe_live *live) {
    static pthread_once_t watching = PTHREAD_ONCE_INIT;
    pthread_once(&watching, watch_the_process);
    take_lock();
    if (!live->guarded) {
        live->guarded = true;
        live->thread = pthread_self();
        live->next_guarded = guarded;
        guarded = live;
    }
    pthread_mutex_unlock(&lock);
}
