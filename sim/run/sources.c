#include "sim/run/sources.h"

#include "models/base/names.h"
#include "models/base/quantity.h"
#include "sim/io/json.h"
#include "sim/run/replay.h"
#include "sim/run/session.h"
#include "stimuli/generator/generator.h"
#include "stimuli/generator/video.h"
#include "stimuli/waveform/waveform.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* How many bursts run between two checks of the progress, the files and Ctrl-C. */
enum { BURSTS_A_STEP = 32 };

typedef enum { FROM_NOTHING, FROM_FILE, FROM_VIDEO, FROM_SENSOR } analog_source;

static const char *const sections[AFE_INPUT_COUNT] = {"ccd", "ccd_b", "aux1", "aux2"};

struct afe_sources {
    afe_run_context *run;
    bool live;
    analog_source from[AFE_INPUT_COUNT];
    afe_waveform_settings file[AFE_INPUT_COUNT];
    afe_waveform *waveform[AFE_INPUT_COUNT];
    afe_video_settings video;
    afe_sensor_settings layout;
    afe_sensor *sensor[AFE_MAX_CHANNELS];
    afe_timing_settings timing;
    afe_generator *generator;
    afe_time end;
    afe_replay *replay;
};

/* ---- Which source feeds each analog input ---- */

static bool lacks_input(const afe_sources *sources, const char *key, const char *what, afe_fault *fault) {
    afe_fault_set(fault, "the %s has no %s", sources->run->part->name, what);
    return afe_scenario_blame(sources->run->scenario, key, fault);
}

static bool take_waveform(afe_sources *sources, afe_input input, afe_fault *fault) {
    afe_scenario *scenario = sources->run->scenario;
    afe_waveform_settings *file = &sources->file[input];
    const char *section = sections[input];
    char prefix[16];
    snprintf(prefix, sizeof prefix, "%s.", section);
    if (!afe_scenario_take(scenario, prefix, afe_waveform_keys, file, fault)) return false;
    file->layout.section = section;
    if (!file->file) return true;
    if (!afe_input_name(sources->run->part, input))
        return lacks_input(sources, section, input == AFE_CCDIN_B ? "second channel" : "AUX input", fault);
    sources->from[input] = FROM_FILE;
    return true;
}

/* These would otherwise be taken and have no effect. It comes late, so that a misspelt `file` is reported as that. */
static bool no_keys_without_file(const afe_sources *sources, afe_fault *fault) {
    for (int input = 0; input < AFE_INPUT_COUNT; input++) {
        if (sources->file[input].file || !afe_scenario_has(sources->run->scenario, sections[input])) continue;
        afe_fault_set(fault, "there is no %s.file for these keys to apply to", sections[input]);
        return afe_scenario_blame(sources->run->scenario, sections[input], fault);
    }
    return true;
}

static bool take_video(afe_sources *sources, afe_fault *fault) {
    afe_scenario *scenario = sources->run->scenario;
    if (!afe_scenario_take(scenario, "", afe_video_keys, &sources->video, fault)) return false;
    if (!afe_scenario_has(scenario, "video")) return true;
    if (!afe_input_name(sources->run->part, AFE_AUX1IN)) return lacks_input(sources, "video", "AUX input", fault);
    for (int input = AFE_AUX1IN; input <= AFE_AUX2IN; input++)
        if (sources->from[input] == FROM_NOTHING) sources->from[input] = FROM_VIDEO;
    return true;
}

static bool take_sensor(afe_sources *sources, bool traced, afe_fault *fault) {
    const afe_run_context *run = sources->run;
    if (!afe_scenario_take(run->scenario, "", afe_sensor_keys, &sources->layout, fault)) return false;
    if (sources->layout.scene_b && run->part->family->channels < 2)
        return lacks_input(sources, "sensor.scene_b", "second channel", fault);
    if (traced && !afe_scenario_has(run->scenario, "sensor")) return true;
    for (int channel = 0; channel < run->part->family->channels; channel++)
        if (sources->from[AFE_CCDIN + channel] == FROM_NOTHING) sources->from[AFE_CCDIN + channel] = FROM_SENSOR;
    return true;
}

static unsigned inputs_from(const afe_sources *sources, analog_source source) {
    unsigned inputs = 0;
    for (int input = 0; input < AFE_INPUT_COUNT; input++) inputs |= (unsigned)(sources->from[input] == source) << input;
    return inputs;
}

/* A message that starts with a key, as in "timing.shp: ...", is given that key's place; any other the section's. */
static bool blame_named_key(const afe_scenario *scenario, const char *section, afe_fault *fault) {
    char key[AFE_SCENARIO_MAX_KEY + 1];
    snprintf(key, sizeof key, "%.*s", (int)strcspn(fault->text, ": "), fault->text);
    if (*key && afe_scenario_has(scenario, key)) return afe_scenario_blame(scenario, key, fault);
    return afe_scenario_has(scenario, section) && afe_scenario_blame(scenario, section, fault);
}

static bool connect_input(afe_sources *sources, afe_input input, afe_fault *fault) {
    afe_run_context *run = sources->run;
    if (sources->from[input] == FROM_VIDEO) afe_pull_input(run->chip, input, afe_video_volts, &sources->video);
    if (sources->from[input] == FROM_FILE) {
        if (sources->replay) sources->file[input].delay += afe_replay_delay(sources->replay);
        sources->waveform[input] = afe_waveform_open(&sources->file[input], run->notes, fault);
        if (!sources->waveform[input]) return false;
        afe_pull_input(run->chip, input, afe_waveform_volts, sources->waveform[input]);
        run->waveform[input] = &sources->file[input];
    }
    if (sources->from[input] == FROM_SENSOR) {
        const int channel = input == AFE_CCDIN_B;
        sources->sensor[channel] = afe_sensor_create(&sources->layout, afe_options_of(run->chip), channel, fault);
        if (!sources->sensor[channel]) return blame_named_key(run->scenario, "sensor", fault);
        afe_sensor_attach(sources->sensor[channel], run->chip, channel, true);
        run->sensor[channel] = sources->sensor[channel];
        run->layout = &sources->layout;
    }
    return true;
}

static bool connect_inputs(afe_sources *sources, afe_fault *fault) {
    for (int input = 0; input < AFE_INPUT_COUNT; input++)
        if (!connect_input(sources, (afe_input)input, fault)) return false;
    return true;
}

/* ---- The pins ---- */

static bool is_trace_key(const char *key) {
    return afe_key_find(afe_replay_keys, key) || afe_after_prefix(key, "timing.pins.");
}

static bool is_generator_key(const char *key) {
    return afe_key_find(afe_timing_keys, key) || afe_after_prefix(key, "writes.");
}

/* --timing replaces the generator of a scenario file, so that one scenario serves before and after there is a design.
 */
static void drop_generator_keys(afe_scenario *scenario) {
    if (afe_scenario_place(scenario, "timing.file").is_file) return;
    afe_fault names = {0};
    const char *key = NULL, *value = NULL, *file = NULL;
    for (size_t i = 0; afe_scenario_entry(scenario, i, &key, &value);) {
        if (!is_generator_key(key) || is_trace_key(key) || !afe_scenario_place(scenario, key).is_file) {
            i++;
            continue;
        }
        char name[AFE_SCENARIO_MAX_KEY + 1];
        snprintf(name, sizeof name, "%s", afe_after_prefix(key, "writes.") ? "writes" : key);
        afe_fault_append(&names, "%s%s", file ? ", " : "", name);
        file = afe_scenario_file(scenario, 0);
        afe_scenario_remove(scenario, name);
    }
    if (file)
        afe_scenario_comment(scenario, AFE_COMMENT_WARNING, "timing.file",
                             "%.200s replaces the built-in generator, so these keys of %.200s are not used: %.500s",
                             afe_scenario_take_text(scenario, "timing.file"), file, names.text);
}

/* YAML reads `pixel_clock:20MHz` under `timing:` as that section's value, which is a file's name. */
static bool names_are_files(afe_scenario *scenario, afe_fault *fault) {
    const char *key = NULL, *value = NULL;
    for (size_t i = 0; afe_scenario_entry(scenario, i, &key, &value); i++) {
        const afe_key_place place = afe_key_names_input(key) ? afe_scenario_place(scenario, key) : (afe_key_place){0};
        if (place.is_file && !afe_after_prefix(key, "expect.") && afe_is_unspaced_pair(value, fault) &&
            access(afe_scenario_take_path(scenario, key), F_OK) != 0)
            return afe_fail_at(fault, "%.400s:%zu", place.origin, place.line);
    }
    return true;
}

static bool timing_keys_agree(const afe_scenario *scenario, bool traced, afe_fault *fault) {
    const char *key = NULL, *value = NULL;
    for (size_t i = 0; afe_scenario_entry(scenario, i, &key, &value); i++) {
        if (is_trace_key(key) == is_generator_key(key) || is_trace_key(key) == traced) continue;
        afe_fault_set(fault, traced ? "this is for the built-in generator, but the pins come from timing.file"
                                    : "this is for a trace, but there is no timing.file (--timing)");
        return afe_scenario_blame(scenario, afe_after_prefix(key, "writes.") ? "writes" : key, fault);
    }
    return true;
}

static bool one_standard_input(const afe_sources *sources, const char *trace, afe_fault *fault) {
    int readers = trace && strcmp(trace, "-") == 0;
    for (int input = 0; input < AFE_INPUT_COUNT; input++)
        readers += sources->file[input].file && strcmp(sources->file[input].file, "-") == 0;
    return readers < 2 || afe_fail(fault, "only one input can come from standard input");
}

/* A write to an address is sent as it stands, even where the part has no register. A gain in dB needs the register. */
static void name_register_for_unit(const afe_part *part, afe_planned_write *write) {
    afe_target target;
    afe_fault unused;
    if (write->target && write->value && *write->target >= '0' && *write->target <= '9' &&
        afe_target_find(part, write->target, &target, &unused) && afe_target_unit_field(&target, write->value))
        write->target = target.reg->name;
}

static bool plan_writes(afe_sources *sources, afe_fault *fault) {
    afe_scenario *scenario = sources->run->scenario;
    const size_t count = afe_scenario_length(scenario, "writes");
    if (!count && afe_scenario_has(scenario, "writes")) {
        afe_fault_set(fault, "this must be a list, such as [{at: 5 ms, register: vga_gain, value: 512}]");
        return afe_scenario_blame(scenario, "writes", fault);
    }
    for (size_t i = 0; i < count; i++) {
        char item[32];
        afe_planned_write write = {0};
        const int length = snprintf(item, sizeof item, "writes.%zu.", i);
        if (!afe_scenario_take(scenario, item, afe_write_keys, &write, fault)) return false;
        item[length - 1] = '\0';
        if (!afe_scenario_section_taken(scenario, item, fault)) return false;
        name_register_for_unit(sources->run->part, &write);
        if (!afe_generator_write(sources->generator, &write, fault)) return afe_scenario_blame(scenario, item, fault);
    }
    return true;
}

static bool open_generator(afe_sources *sources, afe_fault *fault) {
    const afe_run_context *run = sources->run;
    sources->generator = afe_generator_create(&sources->timing, &sources->layout, run->chip, fault);
    if (!sources->generator) return blame_named_key(run->scenario, "timing", fault);
    if (!plan_writes(sources, fault)) return false;
    sources->end = afe_generator_end(sources->generator);
    return true;
}

/* Takes every key that one kind of timing or the other has, whichever is in use, so that a misspelt one shows early. */
static bool take_timing(afe_sources *sources, bool generated, afe_fault *fault) {
    afe_scenario *scenario = sources->run->scenario;
    for (const afe_key *key = afe_replay_keys; key->name; key++) afe_scenario_take_text(scenario, key->name);
    for (const afe_key *key = afe_timing_keys; key->name; key++) afe_scenario_take_text(scenario, key->name);
    for (const afe_key *key = afe_write_keys; key->name; key++) afe_scenario_offer(scenario, "writes.0.", key->name);
    afe_scenario_offer(scenario, "timing.pins.", "shp");
    const char *key = NULL, *value = NULL;
    for (size_t i = 0; afe_scenario_entry(scenario, i, &key, &value); i++)
        if (is_trace_key(key) || (sources->live && is_generator_key(key))) afe_scenario_take_text(scenario, key);
    if (generated && !afe_scenario_take(scenario, "", afe_timing_keys, &sources->timing, fault)) return false;
    return afe_scenario_section_taken(scenario, "timing", fault);
}

static bool take_keys(afe_sources *sources, bool traced, afe_fault *fault) {
    const afe_scenario *scenario = sources->run->scenario;
    for (int input = 0; input < AFE_INPUT_COUNT; input++)
        if (!take_waveform(sources, (afe_input)input, fault) ||
            !afe_scenario_section_taken(scenario, sections[input], fault))
            return false;
    if (!no_keys_without_file(sources, fault) || !take_video(sources, fault)) return false;
    if (!take_timing(sources, !traced && !sources->live, fault)) return false;
    return sources->live || (timing_keys_agree(scenario, traced, fault) && take_sensor(sources, traced, fault));
}

static bool open_all(afe_sources *sources, afe_fault *fault) {
    const char *trace = sources->live ? NULL : afe_scenario_take_text(sources->run->scenario, "timing.file");
    if (!names_are_files(sources->run->scenario, fault)) return false;
    if (trace) drop_generator_keys(sources->run->scenario);
    if (!take_keys(sources, trace != NULL, fault) || !one_standard_input(sources, trace, fault)) return false;
    if (trace) {
        const unsigned own_inputs = ~inputs_from(sources, FROM_NOTHING) & ((1U << AFE_INPUT_COUNT) - 1);
        if (inputs_from(sources, FROM_SENSOR)) sources->run->layout = &sources->layout;
        sources->replay = afe_replay_open(sources->run, own_inputs, inputs_from(sources, FROM_SENSOR) != 0, fault);
        if (!sources->replay) return false;
    }
    return connect_inputs(sources, fault) && (trace || sources->live || open_generator(sources, fault));
}

afe_sources *afe_sources_open(afe_run_context *run, bool live, afe_fault *fault) {
    afe_sources *sources = calloc(1, sizeof *sources);
    if (!sources) return (void)afe_fail_memory(fault), NULL;
    sources->run = run;
    sources->live = run->live = live;
    if (open_all(sources, fault)) return sources;
    afe_sources_close(sources);
    return NULL;
}

void afe_sources_close(afe_sources *sources) {
    if (!sources) return;
    if (sources->replay) afe_replay_close(sources->replay);
    if (sources->generator) afe_generator_destroy(sources->generator);
    for (int input = 0; input < AFE_INPUT_COUNT; input++)
        if (sources->waveform[input]) afe_waveform_close(sources->waveform[input]);
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++)
        if (sources->sensor[channel]) afe_sensor_destroy(sources->sensor[channel]);
    free(sources);
}

afe_generator *afe_sources_generator(const afe_sources *sources) { return sources->generator; }

bool afe_sources_step(afe_sources *sources, double *done, bool *more, afe_fault *fault) {
    if (sources->replay) return afe_replay_step(sources->replay, done, more, fault);
    if (!sources->generator) return afe_fail(fault, "a live session is driven by its host");
    afe_chip *chip = sources->run->chip;
    afe_status status = AFE_OK;
    *more = true;
    for (int i = 0; i < BURSTS_A_STEP && *more && status == AFE_OK; i++) {
        const afe_burst *burst = afe_generator_next(sources->generator);
        *more = burst != NULL;
        if (burst) status = afe_drive_burst(chip, burst);
    }
    if (!*more && sources->end > afe_now(chip)) status = afe_advance(chip, sources->end);
    *done = sources->end > 0 ? (double)afe_now(chip) / (double)sources->end : 1;
    return status == AFE_OK || afe_fail(fault, "%s", afe_error(chip));
}

void afe_sources_finish(const afe_sources *sources) {
    for (int input = 0; input < AFE_INPUT_COUNT; input++)
        if (sources->waveform[input] && afe_waveform_moves(sources->waveform[input]))
            afe_note_moving_input(sources->run->chip, (afe_input)input);
}

bool afe_sources_ok(const afe_sources *sources, afe_fault *fault) {
    for (int input = 0; input < AFE_INPUT_COUNT; input++) {
        if (!sources->waveform[input] || afe_waveform_ok(sources->waveform[input], fault)) continue;
        if (sources->generator && !fault->no_memory)
            afe_fault_append(fault, " (the built-in generator runs until %s; timing.duration sets that)",
                             afe_show_time(sources->end).text);
        return false;
    }
    return true;
}

/* ---- For the result ---- */

static json_t *describe_timing(const afe_sources *sources) {
    if (sources->live) return json_string("the simulator");
    if (sources->replay) {
        const char *path = afe_scenario_take_path(sources->run->scenario, "timing.file");
        return afe_json_text(strcmp(path, "-") == 0 ? "standard input" : path);
    }
    char text[96];
    const double clock = sources->timing.pixel_clock > 0 ? sources->timing.pixel_clock : sources->run->part->rated_hz;
    snprintf(text, sizeof text, "built-in generator at %s", afe_show_quantity(clock, "Hz").text);
    return json_string(text);
}

static json_t *describe_input(const afe_sources *sources, afe_input input) {
    const afe_sensor_settings *layout = sources->run->layout;
    if (sources->from[input] == FROM_FILE) return afe_json_text(sources->file[input].file);
    if (sources->from[input] == FROM_VIDEO) return json_string("built-in video");
    if (layout && input <= AFE_CCDIN_B && sources->run->sensor[input == AFE_CCDIN_B]) {
        char text[1024];
        snprintf(text, sizeof text, "sensor model, scene %s",
                 input == AFE_CCDIN_B && layout->scene_b ? layout->scene_b : layout->scene);
        return afe_json_text(text);
    }
    if (sources->live) return json_string("the simulator");
    if (sources->replay && afe_replay_inputs(sources->replay) >> input & 1) return json_string("the trace");
    return json_string("constant, so the run checks timing and registers only");
}

bool afe_sources_describe(const afe_sources *sources, json_t *result) {
    const afe_run_context *run = sources->run;
    unsigned shown = inputs_from(sources, FROM_FILE);
    for (int channel = 0; channel < run->part->family->channels; channel++)
        if (afe_word_count(run->chip, channel) > 0) shown |= 1U << afe_input_in_use(run->chip, channel);
    json_t *described = json_object();
    bool ok = afe_json_put(described, "timing", describe_timing(sources));
    for (int input = 0; input < AFE_INPUT_COUNT; input++) {
        const char *name = afe_input_name(run->part, (afe_input)input);
        if (sources->waveform[input]) afe_waveform_finish(sources->waveform[input]);
        if (name && shown >> input & 1) ok &= afe_json_put(described, name, describe_input(sources, (afe_input)input));
    }
    return afe_json_put(result, "sources", afe_json_if(ok, described)) &&
           afe_json_put(result, "bindings", sources->replay ? afe_replay_bindings(sources->replay) : json_object()) &&
           (!sources->replay || afe_replay_describe(sources->replay, result));
}
