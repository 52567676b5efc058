/* When a key of the timing or of an analog source has no effect. */
#include "sim/review/unused.h"

#include "models/base/names.h"

#include <string.h>

/* ---- Timing ---- */

static void review_window(const afe_run_facts *facts, const char *pin, const char *others) {
    char width[32], keys[96], why[64];
    snprintf(width, sizeof width, "timing.%s.width", pin);
    snprintf(keys, sizeof keys, "timing.%s.start %s", pin, others);
    snprintf(why, sizeof why, "%s is 0, so there is no pulse", width);
    if (afe_given(facts, width) && !afe_given_nonzero(facts, width)) afe_name_unused(facts, AFE_WARN, keys, width, why);
}

static void review_generator(const afe_run_facts *facts) {
    const afe_part *part = facts->run->part;
    const char *setup = afe_given_value(facts, "timing.setup");
    const bool core = afe_has_timing_core(part);
    if (afe_given_nonzero(facts, "timing.duration"))
        afe_name_unused(facts, AFE_WARN, "timing.frames", "timing.duration",
                        "timing.duration sets the length of the run");
    if (!afe_given(facts, "writes") && !(core && afe_same_name(setup, "serial")))
        afe_name_unused(facts, AFE_WARN_UNLESS_IN_FILE, "timing.sck", "writes", "there are no `writes` to send");
    if (!core && !afe_same_name(setup, "preset"))
        afe_name_unused(facts, AFE_WARN, "timing.setup", "chip", "this part has no timing core to set up");
    if (core)
        afe_name_unused(facts, AFE_WARN, "timing.shp. timing.shd. timing.dataclk. timing.rg. timing.h1.", "chip",
                        "this part makes these clocks itself, at the positions in its registers");
    if (core && afe_same_name(setup, "none"))
        afe_name_unused(facts, AFE_WARN, "timing.clpob. timing.pblk.", "timing.setup",
                        "`timing.setup: none` programs no pulses");
    if (!(part->family->inputs & AFE_BIT(AFE_CLPDM)))
        afe_name_unused(facts, AFE_WARN_UNLESS_ZERO, "timing.clpdm.", "chip", "this part has no CLPDM pin");
    else
        review_window(facts, "clpdm", "");
    review_window(facts, "clpob", afe_given_nonzero(facts, "timing.clpob.black_rows") ? "" : "timing.clpob.every");
    review_window(facts, "pblk", "");
    if (!core && !facts->run->layout && !afe_given(facts, "outputs"))
        afe_name_unused(facts, AFE_WARN_UNLESS_IN_FILE, "timing.rg. timing.h1.", NULL,
                        "these clock the sensor model, which ccd.file replaces");
    if (!(facts->inputs & (1U << AFE_CCDIN)))
        afe_name_unused(facts, AFE_WARN_UNLESS_ZERO, "timing.shp. timing.shd. timing.clpob. timing.clpdm.", NULL,
                        "the chip ignores these pins while an AUX input is selected");
}

static void review_inversions(const afe_run_facts *facts) {
    const json_t *bindings = json_object_get(facts->result, "bindings");
    const char *list = afe_given_value(facts, "timing.invert");
    for (const char *at = list + strspn(list, ", "); *at; at += strspn(at, ", ")) {
        char pin[32], rest[AFE_SCENARIO_MAX_VALUE + 1];
        size_t length = 0;
        for (; *at && !strchr(", ", *at); at++)
            if (length + 1 < sizeof pin) pin[length++] = (char)afe_lower(*at);
        pin[length] = '\0';
        snprintf(rest, sizeof rest, "%s", at + strspn(at, ", "));
        for (char *comma = rest; (comma = strchr(comma, ','));) *comma = ' ';
        bool is_pin = false;
        for (afe_pin i = 0; i < 2 * AFE_CHANNEL_B; i++)
            is_pin |= i % AFE_CHANNEL_B < AFE_PIN_COUNT && afe_same_name(pin, afe_pin_name(facts->run->part, i));
        if (afe_key_matches(pin, rest))
            afe_scenario_comment(facts->run->scenario, AFE_COMMENT_WARNING, "timing.invert",
                                 "timing.invert names %s twice, and the two inversions cancel", pin);
        else if (afe_given(facts, "timing.file") && is_pin && !json_object_get(bindings, pin))
            afe_scenario_comment(facts->run->scenario, AFE_COMMENT_WARNING, "timing.invert",
                                 "timing.invert has no effect on %s: no signal is bound to that pin", pin);
    }
}

static bool has_extension(const char *path, const char *const *extensions) {
    while (*extensions && !afe_ends_with(path, *extensions)) extensions++;
    return *extensions != NULL;
}

static void review_trace(const afe_run_facts *facts) {
    if (has_extension(afe_given_value(facts, "timing.file"), (const char *const[]){".vcd", ".vcd.gz", ".fst", NULL}))
        afe_name_unused(facts, AFE_WARN,
                        "timing.separator timing.decimal timing.time_column timing.time_unit timing.sample_rate "
                        "timing.segment timing.plus_times timing.radix",
                        "timing.file", "the trace is a simulator's dump, not a table");
}

static void review_live(const afe_run_facts *facts) {
    afe_name_unused(facts, AFE_WARN_UNLESS_IN_FILE, "timing. writes.", NULL, "the bench drives the pins");
    if (facts->run->layout) return;
    static const char why[] = "no sensor model is paired with this chip";
    afe_name_unused(facts, AFE_WARN_UNLESS_IN_FILE, "sensor.", NULL, why);
    if (!afe_has_timing_core(facts->run->part))
        afe_name_unused(facts, AFE_WARN_UNLESS_IN_FILE, "board.delay.rg board.delay.h1 board.delay.h2", NULL, why);
}

/* ---- Analog inputs ---- */

static void review_waveform(const afe_run_facts *facts, afe_input input, const char *section) {
    const afe_run_context *run = facts->run;
    char file[32], keys[160], why[96];
    if (!run->waveform[input]) return;
    snprintf(file, sizeof file, "%s.file", section);
    if (has_extension(run->waveform[input]->file, (const char *const[]){".wav", ".aiff", ".flac", NULL})) {
        snprintf(keys, sizeof keys, "%s.time_unit %s.decimal %s.plus_times %s.separator %s.radix %s.time_column",
                 section, section, section, section, section, section);
        afe_name_unused(facts, AFE_WARN, keys, file, "the waveform is an audio file, not a table");
    }
    const bool selected = facts->inputs >> input & 1;
    snprintf(why, sizeof why, selected ? "no pixel of %s was converted" : "the chip never selects %s",
             afe_input_name(run->part, input));
    if (!selected || afe_word_count(run->chip, input == AFE_CCDIN_B) == 0)
        afe_name_unused(facts, AFE_WARN, file, NULL, why);
}

#define SENSOR_SIGNAL                                                                                                  \
    "sensor.full_scale sensor.black sensor.drift sensor.black_step sensor.black_step_at sensor.dc_level "              \
    "sensor.reset_feedthrough sensor.time_constant sensor.reset_noise sensor.read_noise sensor.electron "              \
    "sensor.bayer sensor.response. sensor.scene sensor.scene_b"

static void review_sensor(const afe_run_facts *facts) {
    const afe_run_context *run = facts->run;
    if (run->waveform[AFE_CCDIN] && !run->layout) {
        /* The built-in generator still takes its lines and frames from the layout. */
        afe_name_unused(facts, AFE_WARN, afe_given(facts, "timing.file") ? "sensor." : SENSOR_SIGNAL, NULL,
                        "ccd.file feeds the chip in place of the sensor model");
        return;
    }
    if (!run->layout) return;
    if (run->waveform[AFE_CCDIN_B])
        afe_name_unused(facts, AFE_WARN, "sensor.scene_b", NULL,
                        "ccd_b.file feeds channel B in place of the sensor model");
    if (run->waveform[AFE_CCDIN] && run->layout->scene_b)
        afe_name_unused(facts, AFE_WARN, "sensor.scene", NULL, "ccd.file feeds channel A in place of the sensor model");
    if (!(facts->inputs & (1U << AFE_CCDIN)))
        afe_name_unused(facts, AFE_WARN, SENSOR_SIGNAL, NULL, "the chip never selects ccdin");
    if (!run->layout->bayer)
        afe_name_unused(facts, AFE_WARN, "sensor.response.", "sensor.bayer", "sensor.bayer is not set");
    if (afe_same_name(run->layout->scene, "dark") && !run->layout->scene_b)
        afe_name_unused(facts, AFE_WARN_UNLESS_IN_FILE, "sensor.full_scale", "sensor.scene", "the scene is dark");
    if (run->layout->black_step == 0)
        afe_name_unused(facts, AFE_WARN_UNLESS_ZERO, "sensor.black_step_at", "sensor.black_step",
                        "there is no sensor.black_step");
    else
        afe_name_if_after_end(facts, "sensor.black_step_at", "sensor.black_step");
}

static void review_inputs(const afe_run_facts *facts) {
    static const char *const sections[AFE_INPUT_COUNT] = {"ccd", "ccd_b", "aux1", "aux2"};
    bool video_used = false;
    for (afe_input input = 0; input <= AFE_AUX2IN; input++) {
        review_waveform(facts, input, sections[input]);
        video_used |= input >= AFE_AUX1IN && facts->inputs >> input & 1 && !facts->run->waveform[input];
    }
    if (!video_used)
        afe_name_unused(facts, AFE_WARN, "video.", NULL, "the chip never selects an AUX input that the video feeds");
    if (!(facts->inputs >> AFE_AUX1IN & 1))
        afe_name_unused(facts, AFE_WARN_UNLESS_IN_FILE, "params.aux1_r", NULL, "the chip never selects aux1in");
    if (!(facts->inputs >> AFE_AUX2IN & 1))
        afe_name_unused(facts, AFE_WARN_UNLESS_IN_FILE, "params.aux2_droop", NULL, "the chip never selects aux2in");
    review_sensor(facts);
}

void afe_review_source_keys(const afe_run_facts *facts) {
    if (facts->run->live) {
        review_live(facts);
    } else {
        (afe_given(facts, "timing.file") ? review_trace : review_generator)(facts);
        review_inversions(facts);
    }
    review_inputs(facts);
}
