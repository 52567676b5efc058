/* expect.golden: the run's words against those of an earlier run. */
#include "models/base/quantity.h"
#include "sim/expect/expect.h"
#include "sim/expect/usable.h"
#include "sim/io/code_trace.h"
#include "sim/io/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
    const char *bare, *file, *within, *tolerance;
    bool update;
} settings;

static const afe_key keys[] = {
    {"expect.golden", AFE_KEY_PATH, offsetof(settings, bare), NULL, NULL, 0, 0, "short for expect.golden.file"},
    {"expect.golden.file", AFE_KEY_PATH, offsetof(settings, file), NULL, NULL, 0, 0, "the code trace to match"},
    {"expect.golden.within", AFE_KEY_TEXT, offsetof(settings, within), NULL, NULL, 0, 0, "how far a code may differ"},
    {"expect.golden.tolerance", AFE_KEY_TEXT, offsetof(settings, tolerance), NULL, NULL, 0, 0, "the same as within"},
    {"update_golden", AFE_KEY_BOOL, offsetof(settings, update), "false", NULL, 0, 0, "rewrite the golden trace"},
    {0},
};

typedef struct {
    afe_listener listener;
    const afe_run_context *run;
    const char *file;
    double within;
    /* Channels come in blocks, not in the file's order, so each reads the file for itself. */
    afe_code_trace trace[AFE_MAX_CHANNELS];
    int64_t words, usable, different;
    double largest;
    afe_time first_time, sample_before[AFE_MAX_CHANNELS];
    afe_fault first, broken;
} golden;

static bool next_word(golden *self, int channel, afe_trace_word *word) {
    const bool alone = self->run->part->family->channels == 1;
    do {
        if (!afe_code_trace_next(&self->trace[channel], word, &self->broken)) return false;
    } while (word->line && word->channel != channel && !alone);
    return true;
}

static void say_word(afe_fault *message, double code, double dout, unsigned flags) {
    char letters[8];
    *afe_put_flags(letters, flags) = '\0';
    afe_fault_append(message, "%.0f", code);
    if (!isnan(dout) && dout != code) afe_fault_append(message, " (dout %.0f)", dout);
    if (flags) afe_fault_append(message, " flagged %s", letters);
}

static void say_difference(golden *self, const afe_words *words, size_t i, const afe_trace_word *expected) {
    const int64_t cycle = words->cycle + (int64_t)i;
    self->first_time = words->time[i];
    afe_fault_set(&self->first, "cycle %" PRId64 " of channel %c (%s) is ", cycle, 'A' + words->channel,
                  afe_show_time(words->time[i]).text);
    say_word(&self->first, words->code[i], words->dout[i], words->flags[i]);
    if (!expected->line) {
        afe_fault_append(&self->first, ", but %s has ended", self->file);
        return;
    }
    afe_fault_append(&self->first, ", but %s:%zu has ", self->file, expected->line);
    say_word(&self->first, expected->code, expected->dout, expected->flags);
    if (!isnan(expected->cycle) && expected->cycle != (double)cycle)
        afe_fault_append(&self->first, " at cycle %.0f", expected->cycle);
    if (expected->channel != words->channel) afe_fault_append(&self->first, " on channel B");
}

static bool matches(golden *self, const afe_words *words, size_t i, const afe_trace_word *expected) {
    if (!expected->line || expected->channel != words->channel) return false;
    if (!isnan(expected->cycle) && expected->cycle != (double)(words->cycle + (int64_t)i)) return false;
    const double difference = fabs(words->code[i] - expected->code);
    /* Within a tolerance, one of two codes may be clipped and the other not. */
    const unsigned compared = self->within > 0 ? ~(unsigned)AFE_WORD_CLIPPED : ~0U;
    if (self->trace[words->channel].flags >= 0 && ((words->flags[i] ^ expected->flags) & compared)) return false;
    if (words->flags[i] & AFE_WORD_INVALID) return true;
    self->largest = fmax(self->largest, difference);
    if (difference == 0) return isnan(expected->dout) || expected->dout == words->dout[i];
    return difference <= self->within;
}

static void compare(afe_listener *listener, const afe_words *words) {
    golden *self = (golden *)listener;
    afe_trace_word expected;
    afe_time *sample_before = &self->sample_before[words->channel];
    for (size_t i = 0; i < words->count && !*self->broken.text && next_word(self, words->channel, &expected); i++) {
        self->words++;
        self->usable += afe_is_usable_word(words, i, *sample_before) && !(words->flags[i] & AFE_WORD_BLANKED);
        if (!matches(self, words, i, &expected) && (!self->different++ || words->time[i] < self->first_time))
            say_difference(self, words, i, &expected);
    }
    *sample_before = words->sample_time[words->count - 1];
}

static bool finish_comparing(afe_listener *listener, json_t *result, afe_fault *fault) {
    golden *self = (golden *)listener;
    afe_trace_word left = {0};
    for (int channel = 0; channel < self->run->part->family->channels && !*self->broken.text && !left.line; channel++)
        next_word(self, channel, &left);
    if (*self->broken.text) {
        *fault = self->broken;
        return false;
    }
    afe_fault message;
    if (self->different)
        afe_fault_set(&message, "%" PRId64 " of %" PRId64 " words differ; first, %s", self->different, self->words,
                      self->first.text);
    else if (left.line)
        afe_fault_set(&message, "the run ended after %" PRId64 " words, but %s goes on at line %zu", self->words,
                      self->file, left.line);
    else if (!self->usable)
        afe_fault_set(&message, "none of the run's %" PRId64 " words is usable, so matching %s shows nothing",
                      self->words, self->file);
    else
        afe_fault_set(&message, "%" PRId64 " words match %s", self->words, self->file);
    afe_fault_append(&message, "; largest difference %.0f LSB, tolerance ", self->largest);
    afe_say_value(&message, self->within, AFE_IN_LSB);
    return afe_expectation_add(result, "golden", !self->different && !left.line && self->usable, message.text, fault);
}

static bool finish_updating(afe_listener *listener, json_t *result, afe_fault *fault) {
    afe_fault message;
    afe_fault_set(&message, "%s was rewritten from this run, and not compared", ((golden *)listener)->file);
    return afe_expectation_add(result, "golden", true, message.text, fault);
}

static void destroy(afe_listener *listener) {
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++)
        afe_code_trace_close(&((golden *)listener)->trace[channel]);
    free(listener);
}

static bool start_comparing(golden *self, afe_fault *fault) {
    const afe_run_context *run = self->run;
    struct stat status;
    if (stat(self->file, &status) != 0)
        return afe_fail(fault, "%s cannot be found; --update-golden writes it from this run", self->file);
    if (!S_ISREG(status.st_mode)) return afe_fail(fault, "%s is not a regular file", self->file);
    if (run->outputs && !afe_outputs_protect(run->outputs, self->file, fault)) return false;
    for (int channel = 0; channel < run->part->family->channels; channel++) {
        const afe_notes *notes = channel ? NULL : run->notes;
        if (!afe_code_trace_open(&self->trace[channel], afe_stream_open(self->file, notes, fault), NULL, NULL, notes,
                                 fault))
            return false;
    }
    self->listener =
        (afe_listener){.words = compare, .finish = finish_comparing, .destroy = destroy, .wants_detail = true};
    return true;
}

static bool start_updating(golden *self, afe_fault *fault) {
    const char *extension = strrchr(self->file, '.');
    if (!self->run->outputs) return afe_fail(fault, "a sweep cannot rewrite the golden trace: use `afesim run`");
    if (extension && strcmp(extension, ".gz") == 0)
        return afe_fail(fault, "%s would not be compressed: write a .csv, then gzip it", self->file);
    self->listener.finish = finish_updating;
    return true;
}

bool afe_expect_golden_open(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault) {
    settings given = {0};
    if (!afe_scenario_take(run->scenario, "", keys, &given, fault)) return false;
    const char *file = given.file ? given.file : given.bare;
    if (!file && !given.update && !given.within && !given.tolerance) return true;
    if (!file) {
        afe_fault_set(fault, "there is no golden trace: name it in expect.golden.file");
        return afe_scenario_blame(run->scenario, given.update ? "update_golden" : "expect.golden", fault);
    }
    golden *self = afe_listener_add(listeners, sizeof *self, fault);
    if (!self) return false;
    self->listener.destroy = destroy;
    self->run = run;
    self->file = file;
    const afe_expect_entry section = {.run = run, .prefix = "expect.golden."};
    if (!afe_expect_size(&section, "tolerance", given.tolerance, &self->within, fault) ||
        !afe_expect_size(&section, "within", given.within, &self->within, fault))
        return false;
    return (given.update ? start_updating(self, fault) : start_comparing(self, fault)) ||
           afe_expect_blame(&section, given.file ? "file" : "", fault);
}

const char *afe_golden_to_rewrite(const afe_run_context *run) {
    settings given = {0};
    afe_fault reported_already;
    if (!afe_scenario_take(run->scenario, "", keys, &given, &reported_already) || !given.update) return NULL;
    return given.file ? given.file : given.bare;
}
