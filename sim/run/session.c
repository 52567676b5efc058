#include "sim/run/session.h"

#include "sim/export/json.h"
#include "sim/export/junit.h"
#include "sim/run/result.h"
#include "sim/run/sources.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name, *description, *json, *junit;
} session_settings;

const afe_key afe_session_keys[] = {
    {"name", AFE_KEY_TEXT, offsetof(session_settings, name), .help = "the run's name in messages and results"},
    {"description", AFE_KEY_TEXT, offsetof(session_settings, description), .help = "free text, kept in the result"},
    {"json", AFE_KEY_PATH, offsetof(session_settings, json), .help = "where the result goes"},
    {"junit", AFE_KEY_PATH, offsetof(session_settings, junit), .help = "where the result goes as JUnit XML"},
    {0}};

struct afe_session {
    afe_session_options options;
    session_settings settings;
    char name[256];
    afe_run_context run;
    afe_sources *sources;
    afe_sinks analyses, exports;
    afe_sink *sink[2 * AFE_MAX_SINKS + 1]; /* both, ended by NULL */
    FILE *json, *junit;
    afe_notes to_notes;
    json_t *notes, *writes;
    int64_t write_count;
    bool no_memory; /* in a listener, which cannot say so itself */
};

/* ---- Listeners ---- */

static void on_words(void *user, const afe_words *words) {
    for (afe_sink **sink = ((afe_session *)user)->sink; *sink; sink++)
        if ((*sink)->words) (*sink)->words(*sink, words);
}

static void on_change(void *user, const afe_change *change) {
    for (afe_sink **sink = ((afe_session *)user)->sink; *sink; sink++)
        if ((*sink)->change) (*sink)->change(*sink, change);
}

static void on_clamp_line(void *user, const afe_clamp_line *line) {
    for (afe_sink **sink = ((afe_session *)user)->sink; *sink; sink++)
        if ((*sink)->clamp_line) (*sink)->clamp_line(*sink, line);
}

static void on_violation(void *user, const afe_violation *violation) {
    afe_session *session = user;
    if (session->options.violation) session->options.violation(session->options.user, violation);
    for (afe_sink **sink = session->sink; *sink; sink++)
        if ((*sink)->violation) (*sink)->violation(*sink, violation);
}

static void on_write(void *user, const afe_write *write) {
    afe_session *session = user;
    if (session->write_count++ < AFE_RESULT_MAX_WRITES)
        session->no_memory |= !afe_json_add(session->writes, afe_result_write(session->run.part, write));
    for (afe_sink **sink = session->sink; *sink; sink++)
        if ((*sink)->write) (*sink)->write(*sink, write);
}

static void on_note(void *user, const char *text) {
    afe_session *session = user;
    const size_t count = json_array_size(session->notes);
    if (count > AFE_RESULT_MAX_NOTES) return;
    session->no_memory |=
        !afe_json_add(session->notes, afe_json_text(count < AFE_RESULT_MAX_NOTES ? text : "more notes were left out"));
}

/* A listener slows the chip down, so it gets only those that somebody needs. */
static void start_listening(afe_session *session) {
    afe_chip *chip = session->run.chip;
    afe_sink **end = session->sink;
    for (size_t i = 0; i < session->analyses.count; i++) *end++ = session->analyses.sink[i];
    for (size_t i = 0; i < session->exports.count; i++) *end++ = session->exports.sink[i];
    bool detail = false;
    for (afe_sink **sink = session->sink; *sink; sink++) {
        detail |= (*sink)->wants_detail;
        if ((*sink)->words || detail) afe_on_words(chip, on_words, session, detail);
        if ((*sink)->change) afe_on_change(chip, on_change, session);
        if ((*sink)->violation) afe_on_violation(chip, on_violation, session);
        if ((*sink)->clamp_line) afe_on_clamp_line(chip, on_clamp_line, session);
    }
    if (session->options.violation) afe_on_violation(chip, on_violation, session);
    afe_on_write(chip, on_write, session);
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

/* Results are opened first, so that a path that cannot be written is known before a long run and not after it. */
static bool open_result_file(const afe_session *session, const char *path, FILE **stream, afe_fault *fault) {
    if (!path || !session->run.outputs) return true;
    *stream = afe_outputs_open(session->run.outputs, path, fault);
    return *stream != NULL;
}

static bool open_session(afe_session *session, afe_fault *fault) {
    afe_run_context *run = &session->run;
    run->outputs = session->options.no_files ? NULL : afe_outputs_create();
    session->notes = json_array();
    session->writes = json_array();
    if (!session->notes || !session->writes || (!run->outputs && !session->options.no_files))
        return afe_fail_memory(fault);
    run->chip = afe_scenario_chip(run->scenario, fault);
    if (!run->chip || !afe_scenario_take(run->scenario, "", afe_session_keys, &session->settings, fault)) return false;
    run->part = afe_part_of(run->chip);
    choose_name(session);
    if (run->outputs && !afe_protect_inputs(run->outputs, run->scenario, fault)) return false;
    session->sources = afe_sources_open(run, session->options.live, fault);
    return session->sources && afe_analyses_open(run, &session->analyses, fault) &&
           afe_exports_open(run, &session->exports, fault) && afe_scenario_all_taken(run->scenario, fault) &&
           open_result_file(session, session->settings.json, &session->json, fault) &&
           open_result_file(session, session->settings.junit, &session->junit, fault);
}

afe_session *afe_session_open(afe_scenario *scenario, const afe_session_options *options, afe_fault *fault) {
    afe_session *session = calloc(1, sizeof *session);
    if (!session) return (void)afe_fail_memory(fault), NULL;
    if (options) session->options = *options;
    session->to_notes = (afe_notes){on_note, session};
    session->run = (afe_run_context){.scenario = scenario, .notes = &session->to_notes};
    if (session->options.live) {
        session->run.layout = session->options.layout;
        for (int i = 0; i < AFE_MAX_CHANNELS; i++) session->run.sensor[i] = session->options.sensor[i];
    }
    if (!open_session(session, fault)) {
        afe_session_close(session);
        return NULL;
    }
    start_listening(session);
    return session;
}

static void destroy_sinks(const afe_sinks *sinks) {
    for (size_t i = 0; i < sinks->count; i++)
        if (sinks->sink[i]->destroy) sinks->sink[i]->destroy(sinks->sink[i]);
}

void afe_session_close(afe_session *session) {
    if (!session) return;
    destroy_sinks(&session->exports);
    destroy_sinks(&session->analyses);
    afe_sources_close(session->sources);
    afe_outputs_destroy(session->run.outputs);
    if (session->run.chip) afe_destroy(session->run.chip);
    json_decref(session->notes);
    json_decref(session->writes);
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

bool afe_session_run(afe_session *session, afe_fault *fault) {
    double done = 0;
    for (bool more = true; more;)
        if (!afe_sources_step(session->sources, &done, &more, fault) || !may_go_on(session, done, fault)) return false;
    return true;
}

/* ---- The result ---- */

static bool finish_sinks(const afe_sinks *sinks, json_t *result, afe_fault *fault) {
    for (size_t i = 0; i < sinks->count; i++)
        if (sinks->sink[i]->finish && !sinks->sink[i]->finish(sinks->sink[i], result, fault)) return false;
    return true;
}

static bool list_outputs(const afe_session *session, json_t *result) {
    json_t *paths = json_array();
    bool ok = true;
    for (size_t i = 0; session->run.outputs && afe_outputs_path(session->run.outputs, i); i++)
        ok &= afe_json_add(paths, afe_json_text(afe_outputs_path(session->run.outputs, i)));
    return afe_json_put(result, "outputs", afe_json_if(ok, paths));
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
    if (!finish_sinks(&session->analyses, result, fault)) return false;
    if (!afe_result_judge(result)) return afe_fail_memory(fault);
    if (!finish_sinks(&session->exports, result, fault)) return false;
    /* Again, for an export may have opened a file only now. */
    if (!list_outputs(session, result)) return afe_fail_memory(fault);
    if (!may_go_on(session, 1, fault)) return false;
    if (session->json && !afe_json_write(session->json, result, fault)) return false;
    if (session->junit) afe_junit_result(session->junit, result);
    return !session->run.outputs || afe_outputs_commit(session->run.outputs, fault);
}

json_t *afe_session_finish(afe_session *session, afe_fault *fault) {
    afe_finish(session->run.chip);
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
