#include "sim/run/session.h"

#include "sim/io/json.h"
#include "sim/run/result.h"
#include "sim/run/sources.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name, *description;
} session_settings;

static const afe_key keys[] = {
    {"name", AFE_KEY_TEXT, offsetof(session_settings, name), .help = "the run's name in messages and results"},
    {"description", AFE_KEY_TEXT, offsetof(session_settings, description), .help = "free text, kept in the result"},
    {0}};

struct afe_session {
    afe_session_options options;
    session_settings settings;
    char name[256];
    afe_run_context run;
    afe_sources *sources;
    afe_listeners analyses, exports;
    afe_listener *listener[2 * AFE_MAX_LISTENERS + 2]; /* both, and that of a second run; ended by NULL */
    afe_time_window *window;
    size_t windows;
    afe_notes to_notes;
    json_t *notes, *writes;
    int64_t write_count;
    bool no_memory; /* in a listener, which cannot say so itself */
};

/* ---- Listeners ---- */

static void on_words(void *user, const afe_words *words) {
    for (afe_listener **listener = ((afe_session *)user)->listener; *listener; listener++)
        if ((*listener)->words) (*listener)->words(*listener, words);
}

static void on_change(void *user, const afe_change *change) {
    for (afe_listener **listener = ((afe_session *)user)->listener; *listener; listener++)
        if ((*listener)->change) (*listener)->change(*listener, change);
}

static void on_window(void *user, afe_time time) {
    afe_session *session = user;
    for (afe_listener **listener = session->listener; *listener; listener++)
        if ((*listener)->opens) (*listener)->opens(*listener, &session->run, time);
}

static void on_damage(void *user, int channel, afe_range rows, afe_range columns) {
    for (afe_listener **listener = ((afe_session *)user)->listener; *listener; listener++)
        if ((*listener)->damage) (*listener)->damage(*listener, channel, rows, columns);
}

static void on_clamp_line(void *user, const afe_clamp_line *line) {
    for (afe_listener **listener = ((afe_session *)user)->listener; *listener; listener++)
        if ((*listener)->clamp_line) (*listener)->clamp_line(*listener, line);
}

static void on_violation(void *user, const afe_violation *violation) {
    afe_session *session = user;
    if (session->options.violation) session->options.violation(session->options.user, violation);
    for (afe_listener **listener = session->listener; *listener; listener++)
        if ((*listener)->violation) (*listener)->violation(*listener, violation);
}

static void on_write(void *user, const afe_write *write) {
    afe_session *session = user;
    if (session->write_count++ < AFE_RESULT_MAX_WRITES)
        session->no_memory |= !afe_json_add(session->writes, afe_result_write(session->run.part, write));
    for (afe_listener **listener = session->listener; *listener; listener++)
        if ((*listener)->write) (*listener)->write(*listener, write);
}

static void on_note(void *user, const char *text) {
    afe_session *session = user;
    const size_t count = json_array_size(session->notes);
    if (count > AFE_RESULT_MAX_NOTES) return;
    session->no_memory |=
        !afe_json_add(session->notes, afe_json_text(count < AFE_RESULT_MAX_NOTES ? text : "more notes were left out"));
}

/* A listener slows the chip down, so it gets only those that somebody needs. */
static bool start_listening(afe_session *session, afe_listener *extra, afe_fault *fault) {
    afe_chip *chip = session->run.chip;
    afe_listener **end = session->listener;
    for (size_t i = 0; i < session->analyses.count; i++) *end++ = session->analyses.listener[i];
    for (size_t i = 0; i < session->exports.count; i++) *end++ = session->exports.listener[i];
    *end = extra;
    bool detail = false, every_violation = session->options.violation != NULL;
    for (afe_listener **listener = session->listener; *listener; listener++) {
        detail |= (*listener)->wants_detail;
        every_violation |= (*listener)->violation && !(*listener)->change;
        if ((*listener)->words || detail) afe_on_words(chip, on_words, session, detail);
        if ((*listener)->wants_positions) afe_give_positions(chip);
        if ((*listener)->violation) afe_on_violation(chip, on_violation, session);
        if ((*listener)->damage) afe_on_damage(chip, on_damage, session);
        if ((*listener)->clamp_line) afe_on_clamp_line(chip, on_clamp_line, session);
    }
    if (session->options.violation) afe_on_violation(chip, on_violation, session);
    afe_on_write(chip, on_write, session);
    session->window = afe_join_windows(session->listener, &session->windows);
    if (!session->window) return afe_fail_memory(fault);
    afe_watch_changes(chip,
                      &(afe_watch){on_change, on_window, session, session->window, session->windows, !every_violation});
    return true;
}

/* ---- Opening and closing ---- */

static void choose_name(afe_session *session) {
    const char *given = session->settings.name ? session->settings.name : session->options.name;
    const char *file = afe_scenario_file(session->run.scenario, 0);
    const bool from_file = !given && file && strcmp(file, "-") != 0;
    if (from_file) given = strrchr(file, '/') ? strrchr(file, '/') + 1 : file;
    snprintf(session->name, sizeof session->name, "%s", given ? given : session->run.part->name);
    char *extension = from_file ? strrchr(session->name, '.') : NULL;
    if (extension && extension != session->name) *extension = '\0';
    session->run.name = session->name;
}

static bool open_listeners(afe_session *session, afe_fault *fault) {
    for (afe_listener_kinds kind = session->options.listeners; kind && *kind; kind++)
        if (!(*kind)->open(&session->run, (*kind)->after_verdict ? &session->exports : &session->analyses, fault))
            return false;
    return true;
}

static bool run_again(const afe_run_context *run, afe_listener *listener, afe_fault *fault);

static bool open_session(afe_session *session, afe_fault *fault) {
    afe_run_context *run = &session->run;
    run->outputs = session->options.no_files ? NULL : afe_outputs_create();
    session->notes = json_array();
    session->writes = json_array();
    if (!session->notes || !session->writes || (!run->outputs && !session->options.no_files))
        return afe_fail_memory(fault);
    run->chip = afe_scenario_chip(run->scenario, fault);
    if (!run->chip || !afe_scenario_take(run->scenario, "", keys, &session->settings, fault)) return false;
    run->part = afe_part_of(run->chip);
    choose_name(session);
    if (run->outputs && !afe_protect_inputs(run->outputs, run->scenario, fault)) return false;
    if (!session->options.live && afe_inputs_can_be_read_again(run->scenario)) run->run_again = run_again;
    session->sources = afe_sources_open(run, session->options.live, fault);
    return session->sources && open_listeners(session, fault) && afe_scenario_all_taken(run->scenario, fault);
}

static afe_session *open_with(afe_scenario *scenario, const afe_session_options *options, afe_listener *extra,
                              afe_fault *fault) {
    afe_session *session = calloc(1, sizeof *session);
    if (!session) return (void)afe_fail_memory(fault), NULL;
    if (options) session->options = *options;
    session->to_notes = (afe_notes){on_note, session};
    session->run = (afe_run_context){.scenario = scenario, .notes = &session->to_notes};
    session->run.command = session->options.command;
    if (session->options.live) {
        session->run.layout = session->options.layout;
        for (int i = 0; i < AFE_MAX_CHANNELS; i++) session->run.sensor[i] = session->options.sensor[i];
    }
    if (open_session(session, fault) && start_listening(session, extra, fault)) return session;
    afe_session_close(session);
    return NULL;
}

afe_session *afe_session_open(afe_scenario *scenario, const afe_session_options *options, afe_fault *fault) {
    return open_with(scenario, options, NULL, fault);
}

static void destroy_listeners(const afe_listeners *listeners) {
    for (size_t i = 0; i < listeners->count; i++)
        if (listeners->listener[i]->destroy) listeners->listener[i]->destroy(listeners->listener[i]);
}

void afe_session_close(afe_session *session) {
    if (!session) return;
    destroy_listeners(&session->exports);
    destroy_listeners(&session->analyses);
    afe_sources_close(session->sources);
    afe_outputs_destroy(session->run.outputs);
    if (session->run.chip) afe_destroy(session->run.chip);
    json_decref(session->notes);
    json_decref(session->writes);
    free(session->window);
    free(session);
}

afe_chip *afe_session_chip(const afe_session *session) { return session->run.chip; }
afe_generator *afe_session_generator(const afe_session *session) { return afe_sources_generator(session->sources); }
const char *afe_session_name(const afe_session *session) { return session->name; }

/* ---- Running ---- */

static bool may_go_on(const afe_session *session, double done, afe_fault *fault) {
    if (session->no_memory) return afe_fail_memory(fault);
    if (session->options.progress && !session->options.progress(session->options.user, done))
        return afe_fail(fault, "interrupted");
    return afe_sources_ok(session->sources, fault) &&
           (!session->run.outputs || afe_outputs_ok(session->run.outputs, fault));
}

static bool run_until(afe_session *session, afe_time end, afe_fault *fault) {
    double done = 0;
    for (bool more = true; more && afe_now(session->run.chip) <= end;)
        if (!afe_sources_step(session->sources, &done, &more, fault) || !may_go_on(session, done, fault)) return false;
    return true;
}

bool afe_session_run(afe_session *session, afe_fault *fault) { return run_until(session, AFE_NEVER, fault); }

static bool run_again(const afe_run_context *run, afe_listener *listener, afe_fault *fault) {
    afe_session_options options = ((const afe_session *)run->notes->user)->options;
    options.no_files = true;
    options.violation = NULL;
    afe_scenario *scenario = afe_scenario_copy(run->scenario);
    if (!scenario) return afe_fail_memory(fault);
    afe_session *again = open_with(scenario, &options, listener, fault);
    const bool ok = again && (!again->windows || run_until(again, again->window[again->windows - 1].to, fault));
    if (ok) afe_finish(again->run.chip);
    afe_session_close(again);
    afe_scenario_destroy(scenario);
    return ok;
}

/* ---- The result ---- */

static bool list_outputs(const afe_session *session, json_t *result) {
    json_t *paths = json_array();
    bool ok = true;
    for (size_t i = 0; session->run.outputs && afe_outputs_path(session->run.outputs, i); i++)
        ok &= afe_json_add(paths, afe_json_text(afe_outputs_path(session->run.outputs, i)));
    return afe_json_put(result, "outputs", afe_json_if(ok, paths));
}

static bool finish_listeners(const afe_session *session, const afe_listeners *listeners, json_t *result,
                             afe_fault *fault) {
    for (size_t i = 0; i < listeners->count; i++) {
        afe_listener *listener = listeners->listener[i];
        if (listener->finish && !listener->finish(listener, result, fault)) return false;
        /* It may have opened a file only now. */
        if (!list_outputs(session, result)) return afe_fail_memory(fault);
    }
    return true;
}

static bool add_own_members(const afe_session *session, json_t *result) {
    const char *description = session->settings.description;
    return result && (!description || afe_json_put(result, "description", afe_json_text(description))) &&
           afe_sources_describe(session->sources, result) &&
           afe_json_put(result, "write_count", json_integer(session->write_count)) &&
           afe_json_put(result, "writes", json_incref(session->writes)) &&
           afe_json_put(result, "notes", json_incref(session->notes)) && list_outputs(session, result);
}

static bool complete(const afe_session *session, json_t *result, afe_fault *fault) {
    if (!add_own_members(session, result)) return afe_fail_memory(fault);
    if (!finish_listeners(session, &session->analyses, result, fault)) return false;
    if (!afe_result_judge(result)) return afe_fail_memory(fault);
    if (!finish_listeners(session, &session->exports, result, fault)) return false;
    if (!may_go_on(session, 1, fault)) return false;
    return !session->run.outputs || afe_outputs_commit(session->run.outputs, fault);
}

json_t *afe_session_finish(afe_session *session, afe_fault *fault) {
    afe_sources_finish(session->sources);
    afe_finish(session->run.chip);
    afe_result_settle_writes(session->run.chip, session->writes);
    if (!may_go_on(session, 1, fault)) return NULL;
    json_t *result = afe_result_create(&session->run);
    return afe_json_if(complete(session, result, fault), result);
}

json_t *afe_run_scenario(afe_scenario *scenario, const afe_session_options *options, afe_fault *fault) {
    afe_session *session = afe_session_open(scenario, options, fault);
    json_t *result = session && afe_session_run(session, fault) ? afe_session_finish(session, fault) : NULL;
    afe_session_close(session);
    return result;
}
