#include "sim/export/picture.h"

#include "sim/export/raster_position.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* Of the sensor's frames, on all channels together. Two of each are held. */
enum { MOST_SENSOR_PIXELS = 1 << 27 };

/* Limits of a frame whose size is known only from the words. A report's is smaller, as it is drawn small anyway. */
enum { MOST_LINES = 32768, LONGEST_LINE = 32768, MOST_PIXELS = 1 << 26, MOST_OPTIONAL_PIXELS = 1 << 22 };

typedef struct {
    int64_t number;
    afe_time end; /* by position: of its last word */
    uint16_t *code;
    size_t capacity;
    size_t pixels;   /* by position, the active ones that came; by count, all that are in `code`, line after line */
    size_t lines;    /* by count */
    uint32_t *start; /* by count: of each line in `code`, and of the next */
    bool cut;
    bool stale; /* by position: `code` still holds an earlier frame */
} frame;

struct afe_framer {
    const afe_picture_export *owner;
    int channel;
    frame filling, kept;
    uint16_t *laid_out;
    bool no_memory;
    /* By position. */
    size_t width, height;
    uint32_t last_position;
    int64_t picture_row;
    /* By count. */
    afe_line_count count;
    unsigned mark;
    bool line_clamped;
    size_t blanked, last_gap; /* blanked words in a row: up to now, and before the present line */
};

/* Keeps the frame that was asked for, or else the last complete one. Lines that differ in length by a few words must
 * not decide that, so counted frames are compared by their lines. */
static void end_frame(afe_framer *self) {
    const int64_t wanted = self->owner->export.settings.frame, number = self->filling.number;
    const frame filled = self->filling;
    if (!filled.pixels) return;
    const bool fuller = filled.start ? filled.lines >= self->kept.lines : filled.pixels >= self->kept.pixels;
    const afe_time fault = self->owner->fault[self->channel];
    const bool better = fault && !filled.start ? self->kept.end < fault && (filled.end >= fault || fuller) : fuller;
    if (wanted == AFE_LAST_FRAME ? better : wanted == number) {
        self->filling = self->kept;
        self->kept = filled;
    }
    frame *next = &self->filling;
    *next = (frame){.number = number + 1,
                    .code = next->code,
                    .capacity = next->capacity,
                    .start = next->start,
                    .stale = next->pixels > 0};
}

/* ---- By position on the sensor model ---- */

enum { NO_PIXEL = AFE_WORD_INVALID | AFE_WORD_FLOATING };

/* Nonzero unless a word is valid and `step` columns after the position `from`, lit or not. */
static uint32_t breaks_run(uint32_t from, uint32_t step, uint32_t spot, uint32_t flags) {
    return ((spot ^ (from + step)) & ~(UINT32_C(1) << 30)) | (flags & NO_PIXEL);
}

/* How many words from `first` on are neighbours in one row. Groups are tested first, which makes vector code. */
static size_t run_length(const afe_words *words, size_t first) {
    enum { GROUP = 32, COLUMNS = AFE_SPOT_COLUMN(UINT32_MAX) + 1 };
    const uint32_t *spot = words->spot + first;
    const uint8_t *flags = words->flags + first;
    const size_t left = words->count - first, in_row = COLUMNS - AFE_SPOT_COLUMN(*spot);
    const size_t most = left < in_row ? left : in_row;
    size_t length = 0;
    for (; length + GROUP <= most; length += GROUP) {
        uint32_t broken = 0;
#pragma omp simd reduction(| : broken)
        for (uint32_t i = 0; i < GROUP; i++)
            broken |= breaks_run(*spot, (uint32_t)length + i, (spot + length)[i], (flags + length)[i]);
        if (broken) break;
    }
    while (length < most && !breaks_run(*spot, (uint32_t)length, spot[length], flags[length])) length++;
    return length;
}

/* Narrows the columns from `*first` to before `end` to the `width` that start at `left`. Returns how many remain. */
static size_t columns_within(size_t *first, size_t end, size_t left, size_t width) {
    if (*first < left) *first = left;
    if (end > left + width) end = left + width;
    return end > *first ? end - *first : 0;
}

static void place_run(afe_framer *self, uint32_t spot, const uint16_t *code, size_t length) {
    const afe_sensor_settings *layout = self->owner->export.run->layout;
    const bool raster = self->owner->export.settings.whole_raster;
    const size_t first_active = (size_t)(layout->columns.dummy + layout->columns.black_before);
    const size_t y = raster ? AFE_SPOT_ROW(spot) : (size_t)self->picture_row, left = raster ? 0 : first_active;
    const size_t column = AFE_SPOT_COLUMN(spot);
    size_t first = column;
    const size_t count = columns_within(&first, column + length, left, self->width);
    if (y >= self->height || !count) return;
    if (self->filling.stale) memset(self->filling.code, 0, self->filling.capacity * sizeof *code);
    self->filling.stale = false;
    memcpy(self->filling.code + y * self->width + (first - left), code + (first - column), count * sizeof *code);
    if (self->picture_row >= 0)
        self->filling.pixels += columns_within(&first, first + count, first_active, (size_t)layout->columns.active);
}

static void take_spots(afe_framer *self, const afe_words *words) {
    for (size_t i = 0; i < words->count; i++) {
        const uint32_t spot = words->spot[i], last = self->last_position;
        /* The same position again is a held sample, converted while SHP and SHD rest. */
        if (!AFE_SPOT_KNOWN(spot) || spot == last) continue;
        const size_t row = AFE_SPOT_ROW(spot);
        if (!last || row != AFE_SPOT_ROW(last) || AFE_SPOT_COLUMN(spot) < AFE_SPOT_COLUMN(last)) {
            if (row <= AFE_SPOT_ROW(last)) end_frame(self);
            self->picture_row = afe_sensor_picture_row(self->owner->export.run->layout, (int64_t)row);
        }
        const size_t length = run_length(words, i);
        if (length) {
            place_run(self, spot, words->code + i, length);
            i += length - 1;
        }
        self->last_position = words->spot[i];
        self->filling.end = words->time[i];
    }
}

static size_t sensor_width(const afe_export *export) {
    const afe_sensor_settings *layout = export->run->layout;
    return (size_t)(export->settings.whole_raster ? afe_sensor_line_clocks(layout) : layout->columns.active);
}

static size_t sensor_height(const afe_export *export) {
    const afe_sensor_settings *layout = export->run->layout;
    return (size_t)(export->settings.whole_raster ? afe_sensor_field_lines(layout) * (1 + layout->interlaced)
                                                  : layout->rows.active);
}

static bool size_by_sensor(afe_framer *self) {
    self->width = sensor_width(&self->owner->export);
    self->height = sensor_height(&self->owner->export);
    self->filling.capacity = self->kept.capacity = self->width * self->height + 1;
    self->filling.code = calloc(self->filling.capacity, sizeof(uint16_t));
    self->kept.code = calloc(self->kept.capacity, sizeof(uint16_t));
    return self->filling.code && self->kept.code;
}

/* ---- By counting words ---- */

static size_t line_length(const frame *of, size_t line) { return of->start[line + 1] - of->start[line]; }

static void start_line(afe_framer *self) {
    frame *now = &self->filling;
    const size_t height = (size_t)self->owner->export.settings.height;
    /* Blanking is vertical if it outlasts the gap before it by more than half a line. */
    const bool vertical = now->lines > 1 && self->blanked > self->last_gap + line_length(now, now->lines - 1) / 2;
    self->last_gap = self->blanked;
    if (height ? now->lines == height : vertical) end_frame(self);
    if (now->lines == MOST_LINES) now->cut = true;
    if (now->cut) return;
    now->start[++now->lines] = (uint32_t)now->pixels;
    self->line_clamped = false;
}

static void add_pixel(afe_framer *self, uint16_t code) {
    frame *now = &self->filling;
    if (now->pixels == (self->owner->optional ? MOST_OPTIONAL_PIXELS : MOST_PIXELS)) now->cut = true;
    if (now->cut) return;
    if (now->pixels == now->capacity) {
        const size_t capacity = now->capacity ? 2 * now->capacity : LONGEST_LINE;
        uint16_t *grown = realloc(now->code, capacity * sizeof *grown);
        self->no_memory |= now->cut = !grown;
        if (!grown) return;
        now->code = grown;
        now->capacity = capacity;
    }
    now->code[now->pixels++] = code;
    now->start[now->lines] = (uint32_t)now->pixels;
}

/* CLPOB ends the lines until PBLK shows itself. What followed the last CLPOB then belongs to the line before. */
static void go_by_pblk(afe_framer *self) {
    frame *now = &self->filling;
    self->mark = AFE_WORD_BLANKED;
    if (now->lines > 1 && !self->line_clamped) now->start[--now->lines] = (uint32_t)now->pixels;
}

static void take_counted(afe_framer *self, const afe_words *words) {
    const afe_export_settings *settings = &self->owner->export.settings;
    for (size_t i = 0; i < words->count; i++) {
        const unsigned flags = words->flags[i];
        const bool blanked = (flags & AFE_WORD_BLANKED) && !settings->width;
        if (blanked && self->mark != AFE_WORD_BLANKED && settings->lines == AFE_LINES_AUTO) go_by_pblk(self);
        const afe_place place = afe_count_word(&self->count, settings, self->mark, flags);
        if (place.row < 0) continue;
        if (place.column == 0) start_line(self);
        self->blanked = blanked ? self->blanked + 1 : 0;
        self->line_clamped |= (flags & AFE_WORD_CLAMPED) != 0;
        if (!blanked) add_pixel(self, flags & NO_PIXEL ? 0 : words->code[i]);
    }
}

static int by_size(const void *a, const void *b) {
    const uint32_t first = *(const uint32_t *)a, second = *(const uint32_t *)b;
    return (first > second) - (first < second);
}

/* Lines are cut or filled to the median length. The first is set against the right edge, since it is its start that
 * is missing or drawn out. */
static bool lay_out(afe_framer *self) {
    const frame *kept = &self->kept;
    uint32_t *length = malloc(kept->lines * sizeof *length);
    if (!length) return false;
    for (size_t line = 0; line < kept->lines; line++) length[line] = (uint32_t)line_length(kept, line);
    qsort(length, kept->lines, sizeof *length, by_size);
    const size_t given = (size_t)self->owner->export.settings.width, median = length[kept->lines / 2];
    free(length);
    self->width = given ? given : median > LONGEST_LINE ? LONGEST_LINE : median;
    self->height = kept->lines;
    self->laid_out = calloc(self->width * self->height + 1, sizeof(uint16_t));
    if (!self->laid_out) return false;
    for (size_t line = 0; line < kept->lines; line++) {
        const size_t have = line_length(kept, line), used = have < self->width ? have : self->width;
        const bool right = line == 0 && kept->lines > 1;
        memcpy(self->laid_out + line * self->width + (right ? self->width - used : 0),
               kept->code + kept->start[line] + (right ? have - used : 0), used * sizeof(uint16_t));
    }
    return true;
}

/* ---- The export's side ---- */

void afe_pictures_take(afe_listener *listener, const afe_words *words) {
    afe_picture_export *pictures = (afe_picture_export *)listener;
    const afe_words wanted = afe_export_window(&pictures->export, words);
    afe_framer *self = pictures->framer[words->channel];
    if (!wanted.count || !self) return;
    (self->filling.start ? take_counted : take_spots)(self, &wanted);
}

static bool size_by_count(afe_framer *self) {
    self->mark = self->owner->export.settings.lines == AFE_LINES_PBLK ? AFE_WORD_BLANKED : AFE_WORD_CLAMPED;
    self->filling.start = calloc(MOST_LINES + 1, sizeof(uint32_t));
    self->kept.start = calloc(MOST_LINES + 1, sizeof(uint32_t));
    return self->filling.start && self->kept.start;
}

bool afe_pictures_start(afe_picture_export *pictures, afe_fault *fault) {
    afe_export *export = &pictures->export;
    const bool by_sensor = afe_places_by_sensor(export);
    export->listener.words = afe_pictures_take;
    export->listener.wants_positions = by_sensor;
    export->release = afe_pictures_release;
    const size_t most = MOST_SENSOR_PIXELS / (size_t) export->run->part->family->channels;
    if (by_sensor && sensor_width(export) * sensor_height(export) > most)
        return pictures->optional || afe_fail(fault,
                                              "%s: a frame of %zu x %zu pixels is beyond a picture's limit of %zu; a "
                                              ".csv or .npy table has no limit",
                                              export->settings.file, sensor_width(export), sensor_height(export), most);
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        if (!afe_export_has_channel(export, channel)) continue;
        afe_framer *self = pictures->framer[channel] = calloc(1, sizeof *self);
        if (!self) return afe_fail_memory(fault);
        self->owner = pictures;
        self->channel = channel;
        if (!(by_sensor ? size_by_sensor(self) : size_by_count(self))) return afe_fail_memory(fault);
    }
    return true;
}

void afe_pictures_release(afe_export *export) {
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        afe_framer *self = ((afe_picture_export *)export)->framer[channel];
        if (!self) continue;
        free(self->filling.code);
        free(self->filling.start);
        free(self->kept.code);
        free(self->kept.start);
        free(self->laid_out);
        free(self);
    }
}

static void note_flaws(const afe_framer *self) {
    const afe_export *export = &self->owner->export;
    const afe_notes *notes = export->run->notes;
    const char *file = export->settings.file;
    const frame *kept = &self->kept;
    if (!kept->start) {
        const size_t active = (size_t)(export->run->layout->columns.active * export->run->layout->rows.active);
        if (kept->pixels < active)
            afe_note(notes, "%s: frame %" PRId64 " has only %zu of its %zu pixels; the rest are 0", file, kept->number,
                     kept->pixels, active);
    } else if (kept->lines == 1 && !export->settings.width && !export->settings.height) {
        afe_note(notes, "%s is one line, because neither PBLK nor CLPOB ends one; give export.width", file);
    } else if (kept->cut) {
        afe_note(notes, "%s is cut off after %zu lines; give export.height or export.from", file, kept->lines);
    }
}

static bool finish_channel(afe_picture_export *pictures, int channel) {
    afe_framer *self = pictures->framer[channel];
    end_frame(self);
    const frame *kept = &self->kept;
    if (self->no_memory || (kept->pixels && kept->start && !lay_out(self))) return false;
    if (!kept->pixels) return true;
    if (!pictures->optional) note_flaws(self);
    const bool on_sensor = !kept->start && !pictures->export.settings.whole_raster;
    pictures->picture[pictures->count++] = (afe_picture){
        channel, kept->number, self->width, self->height, kept->start ? self->laid_out : kept->code, on_sensor};
    return true;
}

bool afe_pictures_finish(afe_picture_export *pictures, afe_fault *fault) {
    const afe_export *export = &pictures->export;
    int64_t frames = 0;
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        if (!pictures->framer[channel]) continue;
        if (!finish_channel(pictures, channel)) return afe_fail_memory(fault);
        if (pictures->framer[channel]->filling.number > frames) frames = pictures->framer[channel]->filling.number;
    }
    if (pictures->count || pictures->optional) return true;
    if (frames)
        return afe_fail(fault, "%s: there is no frame %" PRId64 "; the frames are 0 to %" PRId64, export->settings.file,
                        export->settings.frame, frames - 1);
    /* A run that is this wrong has a verdict to give, which an error here would hide. */
    afe_note(export->run->notes, "%s is empty, because no valid pixel came in its time window", export->settings.file);
    return true;
}

bool afe_pictures_write(afe_picture_export *pictures, afe_picture_writer *write, afe_fault *fault) {
    static const uint16_t black = 0;
    static const afe_picture empty = {.width = 1, .height = 1, .code = &black};
    const afe_export *export = &pictures->export;
    if (!afe_pictures_finish(pictures, fault)) return false;
    if (!write(export, pictures->count ? &pictures->picture[0] : &empty, export->to, fault)) return false;
    if (pictures->count < 2) return true;

    const char *file = export->settings.file, *dot = strrchr(file, '.');
    if (!dot || strchr(dot, '/')) {
        afe_note(export->run->notes, "%s holds channel A; an output with `channel: b` would hold the other", file);
        return true;
    }
    char path[PATH_MAX + 2];
    snprintf(path, sizeof path, "%.*s_b%s", (int)(dot - file), file, dot);
    FILE *second = afe_outputs_open(export->run->outputs, path, fault);
    return second && write(export, &pictures->picture[1], second, fault);
}
