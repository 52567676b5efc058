/* The rig's life, and playing its schedule into the chip. */
#include "tb/unit/support/rig/rig.h"

static rig *newest;

uint64_t next_random(uint64_t *state) {
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return *state >> 33;
}

/* Makes room for entry `count`, doubling at each power of two. */
static void *grown(void *array, size_t count, size_t size) {
    if (count & (count - 1)) return array;
    void *larger = realloc(array, (count ? 2 * count : 1) * size);
    assert_non_null(larger);
    return larger;
}

static void keep_words(void *user, const afe_words *block) {
    rig *r = user;
    const int c = block->channel;
    for (size_t i = 0; i < block->count; i++) {
        r->words[c] = grown(r->words[c], r->word_count[c], sizeof(word));
        r->words[c][r->word_count[c]++] =
            (word){block->cycle + (int64_t)i, block->time[i], block->sample_time[i], block->code[i], block->dout[i],
                   block->flags[i],           block->cds[i],  block->correction[i]};
    }
}

static void keep_write(void *user, const afe_write *write) {
    rig *r = user;
    if (r->write_count < RIG_RECORDS) r->writes[r->write_count++] = *write;
}

static void keep_line(void *user, const afe_clamp_line *line) {
    rig *r = user;
    if (r->line_count < RIG_RECORDS) r->lines[r->line_count++] = *line;
}

static void apply_settings(rig *r, char *settings) {
    char *rest = NULL;
    for (char *key = strtok_r(settings, " ", &rest); key; key = strtok_r(NULL, " ", &rest)) {
        char *value = strchr(key, '=');
        assert_non_null(value);
        *value++ = '\0';
        if (afe_set(r->chip, key, value) != AFE_OK) fail_msg("%s: %s: %s", r->label, key, afe_error(r->chip));
    }
}

void rig_set(rig *r, const char *settings, ...) {
    char text[512];
    va_list arguments;
    va_start(arguments, settings);
    vsnprintf(text, sizeof text, settings, arguments);
    va_end(arguments);
    const size_t used = strlen(r->label);
    snprintf(r->label + used, sizeof r->label - used, " %.200s", text);
    apply_settings(r, text);
}

rig *rig_open_bare(const sheet *part, const char *settings) {
    rig *r = calloc(1, sizeof *r);
    assert_non_null(r);
    r->older = newest;
    newest = r;
    r->part = part;
    r->serial = (serial_shape){.period = ns(100), .lead = ns(50), .lag = ns(100), .setup = ns(50)};
    r->serial_next = ns(100);
    r->reference = 5;
    r->gain_db = part->gain_db;
    r->level = 128 * part->clamp_step;
    rig_period(r, ns(part == AD9942 ? 48 : 40));
    rig_use_channel(r, 0);
    snprintf(r->label, sizeof r->label, "%s", part->name);
    assert_int_equal(afe_create(part->name, &r->chip), AFE_OK);
    afe_on_words(r->chip, keep_words, r, true);
    afe_on_write(r->chip, keep_write, r);
    afe_on_clamp_line(r->chip, keep_line, r);
    rig_set(r, "%s", settings);
    return r;
}

rig *rig_open(const sheet *part, const char *settings, ...) {
    rig *r = rig_open_bare(part, "");
    char text[512];
    snprintf(text, sizeof text, "analog=ideal start=warm checks.tolerance=0 checks.severity.short_run=off %s",
             part->setup);
    apply_settings(r, text);
    va_list arguments;
    va_start(arguments, settings);
    vsnprintf(text, sizeof text, settings, arguments);
    va_end(arguments);
    rig_set(r, "%s", text);
    return r;
}

int rig_close_all(void **state) {
    (void)state;
    while (newest) {
        rig *r = newest;
        newest = r->older;
        afe_destroy(r->chip);
        free(r->words[0]);
        free(r->words[1]);
        free(r->events);
        free(r);
    }
    return 0;
}

static void schedule(rig *r, rig_event event) {
    event.serial_number = r->event_count;
    r->events = grown(r->events, r->event_count, sizeof event);
    r->events[r->event_count++] = event;
    r->sorted = false;
    if (event.time > r->last) r->last = event.time;
}

void rig_at(rig *r, afe_time time, afe_pin pin, afe_level level) {
    if (level <= AFE_HIGH && (r->inverted & AFE_BIT(pin))) level = level == AFE_HIGH ? AFE_LOW : AFE_HIGH;
    schedule(r, (rig_event){.time = time, .pin = pin + r->channel * AFE_CHANNEL_B, .level = level});
}

void rig_volts(rig *r, afe_time time, afe_input input, double volts) {
    schedule(r, (rig_event){.time = time, .pin = ~(int)input, .volts = volts});
}

static void accepted(rig *r, afe_status status) {
    if (status != AFE_OK) fail_msg("%s: %s", r->label, afe_error(r->chip));
}

static void drive_idle_levels(rig *r) {
    const afe_pins sync = AFE_BIT(AFE_HD) | AFE_BIT(AFE_VD);
    afe_pins high = AFE_BIT(AFE_SL), low = AFE_BIT(AFE_SDATA);
    *(r->serial.idles_high ? &high : &low) |= AFE_BIT(AFE_SCK);
    if (r->part == AD9942) {
        high |= sync;
        low |= AFE_BIT(AFE_CLI);
    } else {
        high |= AFE_BIT(AFE_SHP) | AFE_BIT(AFE_SHD) | AFE_BIT(AFE_CLPOB) | AFE_BIT(AFE_PBLK);
        low |= AFE_BIT(AFE_DATACLK);
    }
    if (r->part == AD9845B) high |= sync | AFE_BIT(AFE_CLPDM);
    for (int channel = 0; channel < (r->part == AD9942 ? 2 : 1); channel++) {
        const int shift = channel * AFE_CHANNEL_B;
        accepted(r,
                 afe_drive_pins(r->chip, 0, ((high | low) & ~r->left_open) << shift, (high ^ r->inverted) << shift, 0));
        accepted(r, afe_drive_input(r->chip, 0, channel ? AFE_CCDIN_B : AFE_CCDIN, r->reference));
    }
}

/* Within an instant each pin's events are kept together, so that the last one scheduled can win. */
static int earlier(const void *left, const void *right) {
    const rig_event *a = left, *b = right;
    if (a->time != b->time) return a->time < b->time ? -1 : 1;
    if (a->pin != b->pin) return a->pin < b->pin ? -1 : 1;
    return a->serial_number < b->serial_number ? -1 : 1;
}

static void play_instant(rig *r, const rig_event **changes, size_t count) {
    afe_pins which = 0, high = 0, unknown = 0;
    const afe_time time = changes[0]->time;
    for (size_t left = count; left > 0; left--) {
        size_t pick = r->delivery == REVERSED ? left - 1 : 0;
        if (r->delivery == SHUFFLED) pick = next_random(&r->seed) % left;
        const rig_event *e = changes[pick];
        for (size_t i = pick; i + 1 < left; i++) changes[i] = changes[i + 1];
        if (e->pin < 0) {
            accepted(r, afe_drive_input(r->chip, time, (afe_input)~e->pin, e->volts));
        } else if (r->delivery == IN_ONE_CALL) {
            which |= AFE_BIT(e->pin);
            if (e->level == AFE_HIGH || e->level == AFE_Z) high |= AFE_BIT(e->pin);
            if (e->level >= AFE_X) unknown |= AFE_BIT(e->pin);
        } else {
            accepted(r, afe_drive(r->chip, time, e->pin, e->level));
        }
        /* A live simulator looks at the outputs between delta cycles. */
        if (r->delivery == SHUFFLED) {
            accepted(r, afe_advance(r->chip, time));
            (void)afe_next_output(r->chip);
        }
    }
    if (which) accepted(r, afe_drive_pins(r->chip, time, which, high, unknown));
}

void rig_run_to(rig *r, afe_time time) {
    if (!r->started) drive_idle_levels(r);
    r->started = true;
    if (!r->sorted && r->events) qsort(r->events + r->played, r->event_count - r->played, sizeof *r->events, earlier);
    r->sorted = true;
    while (r->played < r->event_count && r->events[r->played].time <= time) {
        const rig_event *changes[2 * AFE_CHANNEL_B] = {&r->events[r->played++]};
        size_t count = 1;
        for (; r->played < r->event_count && r->events[r->played].time == changes[0]->time; r->played++) {
            if (changes[count - 1]->pin != r->events[r->played].pin) count++;
            changes[count - 1] = &r->events[r->played];
        }
        play_instant(r, changes, count);
    }
    accepted(r, afe_advance(r->chip, time));
}

void rig_end(rig *r) {
    rig_run_to(r, r->last + ns(100));
    afe_finish(r->chip);
}

afe_level pin_at(rig *r, afe_pin pin, afe_time time) {
    rig_run_to(r, time);
    return afe_read_pin(r->chip, pin + r->channel * AFE_CHANNEL_B);
}

int bus_at(rig *r, afe_time time) {
    rig_run_to(r, time);
    uint32_t data = 0;
    const afe_level level = afe_read_data(r->chip, r->channel, &data);
    if (level == AFE_HIGH) return (int)data;
    return level == AFE_Z ? BUS_Z : BUS_X;
}

double setting(rig *r, const char *key) {
    double value = NAN;
    accepted(r, afe_get(r->chip, key, &value));
    return value;
}
