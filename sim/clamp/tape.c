#include "sim/clamp/tape.h"

#include "models/base/aligned.h"
#include "stimuli/text/temporary.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* A short run stays in memory. A longer one goes to a temporary file, so that memory does not grow with the run. */
enum { IN_MEMORY = 1 << 16, READ_AT_ONCE = 512 };

typedef struct {
    int64_t cycle;
    afe_time time;
    float cds;
    uint8_t flags, colour;
    uint16_t is_settings; /* it stands for the next of the settings, and is no record */
} entry;

struct afe_tape {
    afe_datapath start, playing;
    const afe_run_context *run;
    int channel;
    const afe_datapath *live;
    afe_fault lost; /* why the recording is not whole */

    afe_path_settings *settings;
    size_t settings_count, settings_room;
    FILE *file;
    size_t filed, held;
    entry memory[IN_MEMORY];
};

afe_tape *afe_tape_create(const afe_run_context *run, int channel) {
    afe_tape *tape = afe_aligned_create(sizeof *tape);
    if (!tape) return NULL;
    tape->run = run;
    tape->channel = channel;
    tape->live = afe_datapath_of(run->chip, channel);
    return tape;
}

void afe_tape_destroy(afe_tape *tape) {
    if (!tape) return;
    if (tape->file) fclose(tape->file);
    free(tape->settings);
    afe_aligned_destroy(tape);
}

int64_t afe_tape_length(const afe_tape *tape) { return (int64_t)(tape->filed + tape->held); }

/* ---- Recording ---- */

static void move_to_file(afe_tape *tape) {
    if (!tape->file) tape->file = afe_temporary_file();
    if (tape->filed >= AFE_TAPE_MOST_RECORDS)
        afe_fault_set(&tape->lost, "the run has more than %d clamped pixels", AFE_TAPE_MOST_RECORDS);
    else if (!tape->file || fwrite(tape->memory, sizeof(entry), tape->held, tape->file) != tape->held ||
             fflush(tape->file) != 0)
        afe_fault_set(&tape->lost, "a temporary file could not be written: %s", strerror(errno));
    tape->filed += tape->held;
    tape->held = 0;
}

static void append(afe_tape *tape, entry next) {
    if (tape->held == IN_MEMORY) move_to_file(tape);
    tape->memory[tape->held++] = next;
}

static bool make_room_for_settings(afe_tape *tape) {
    if (tape->settings_count < tape->settings_room) return true;
    if (tape->settings_room == AFE_TAPE_MOST_SETTINGS)
        return afe_fail(&tape->lost, "the run has more than %d register writes", AFE_TAPE_MOST_SETTINGS);
    const size_t room = tape->settings_room ? 2 * tape->settings_room : 16;
    afe_path_settings *grown = realloc(tape->settings, room * sizeof *grown);
    if (!grown) return afe_fail_memory(&tape->lost);
    tape->settings = grown;
    tape->settings_room = room;
    return true;
}

void afe_tape_take_settings(afe_tape *tape, const afe_path_settings *settings) {
    if (*tape->lost.text || !make_room_for_settings(tape)) return;
    /* The first come as the run starts, before any pixel. */
    if (!tape->settings_count) tape->start = *tape->live;
    tape->settings[tape->settings_count++] = *settings;
    append(tape, (entry){.cycle = tape->live->first_cycle + (int64_t)tape->live->converted, .is_settings = true});
}

void afe_tape_take_records(afe_tape *tape, size_t first, size_t count) {
    const afe_datapath *path = tape->live;
    for (size_t i = first; i < first + count && !*tape->lost.text; i++)
        if (!afe_records_without_feedback(path, i, 1))
            append(tape, (entry){path->first_cycle + (int64_t)i, afe_edge_time(path, i), (float)path->cds[i],
                                 path->flags[i], (uint8_t)path->colour[i], false});
}

/* ---- Playing ---- */

typedef struct {
    afe_datapath *path;
    afe_line_source source;
    const afe_path_settings *next_settings;
    double factor;
    afe_black_line_fn *listener;
    void *user;
} player;

static void ignore_words(void *user, size_t first, size_t count) { (void)user, (void)first, (void)count; }

static void ignore_conversions(void *user, size_t first, size_t count, bool feedback) {
    (void)user, (void)first, (void)count, (void)feedback;
}

static void on_pulse(void *user, const afe_clamp_line *record) {
    player *self = user;
    const afe_black_line line = afe_lines_take_pulse(&self->source, afe_clamp_pulse_of(record));
    self->listener(self->user, &line);
}

static void on_settings(void *user, const afe_path_settings *settings) {
    afe_lines_take_settings(&((player *)user)->source, settings);
}

static afe_true_black true_black(void *user, afe_time time) {
    return afe_lines_true_black(&((player *)user)->source, time);
}

static void play_record(afe_datapath *path, const entry *next) {
    path->held = (afe_held){.cds = next->cds};
    path->has_colours = true;
    if (afe_path_add(path, (afe_record){.edge_time = next->time, .colour = next->colour, .flags = next->flags}))
        afe_path_flush(path);
}

/* Noise goes by the cycle. A gap that is longer than the pipeline has no clamped pixel in it, and can be jumped. */
static void move_to_cycle(afe_datapath *path, int64_t cycle) {
    const int64_t gap = cycle - path->first_cycle - (int64_t)path->count;
    if (gap > (int64_t)path->latency) {
        play_record(path, &(entry){0});
        afe_path_convert(path);
        path->first_cycle += gap - 1;
    } else {
        for (int64_t i = 0; i < gap; i++) play_record(path, &(entry){0});
    }
}

static void play_entries(player *self, const entry *entries, size_t count) {
    for (const entry *next = entries; next < entries + count; next++) {
        move_to_cycle(self->path, next->cycle);
        if (!next->is_settings) {
            play_record(self->path, next);
            continue;
        }
        afe_path_settings settings = *self->next_settings++;
        settings.loop_gain *= self->factor;
        settings.fast_gain *= self->factor;
        afe_path_end_settings(self->path);
        afe_path_flush(self->path);
        afe_path_begin_settings(self->path, &settings);
    }
}

static bool play_file(afe_tape *tape, player *self, afe_fault *fault) {
    entry entries[READ_AT_ONCE];
    for (size_t done = 0; done < tape->filed; done += READ_AT_ONCE) {
        if ((!done && fseek(tape->file, 0, SEEK_SET) != 0) ||
            fread(entries, sizeof *entries, READ_AT_ONCE, tape->file) != READ_AT_ONCE)
            return afe_fail(fault, "a temporary file could not be read");
        play_entries(self, entries, READ_AT_ONCE);
    }
    return true;
}

bool afe_tape_play(afe_tape *tape, double factor, afe_black_line_fn *listener, void *user, afe_fault *fault) {
    if (*tape->lost.text) {
        *fault = tape->lost;
        return false;
    }
    if (!tape->settings_count) return true;
    afe_datapath *path = &tape->playing;
    player self = {path, {.run = tape->run, .channel = tape->channel}, tape->settings, factor, listener, user};
    *path = tape->start;
    path->listener = (afe_path_listener){
        .user = &self, .converted = ignore_conversions, .words = ignore_words, .clamp_line = on_pulse};
    path->probe = (afe_path_probe){
        .user = &self, .settings = on_settings, .black = true_black, .source_noise = tape->start.probe.source_noise};
    path->busy = false;
    path->block = AFE_BLOCK;
    const bool played = play_file(tape, &self, fault);
    if (played) play_entries(&self, tape->memory, tape->held);
    afe_path_convert(path);
    path->listener.user = path->probe.user = NULL;
    return played;
}
