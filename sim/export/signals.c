/* A VCD or FST of the pins and the inside of the chip, in femtoseconds, which replays to the same codes.
 *
 * The changes of one instant are gathered and written together. A sample at the instant of a step reads the old value,
 * so each value that the chip sampled is written one femtosecond before. */
#include "sim/export/export.h"
#include "sim/io/dump/dump.h"

#include "models/base/names.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef enum { RESTORED, CDS, GAIN, CORRECTION, NODES } node;

/* No name here ends in a pin's or an input's, so a replay binds none of them. */
static const char *const node_names[NODES] = {"restored_v", "cds_v", "gain_db", "correction_lsb"};

/* A signal's number: first the pins, by their own. */
enum {
    DATA = 2 * AFE_CHANNEL_B,
    INPUT = DATA + AFE_MAX_CHANNELS,
    NODE = INPUT + AFE_INPUT_COUNT,
    MARKER = NODE + AFE_MAX_CHANNELS * NODES,
    CHECK,
    COUNTER, /* warnings, then errors */
    SIGNALS = COUNTER + 2
};
enum { CHECK_LETTERS = 16, COUNTER_BITS = 32, NODE_PLACES = 7, UNKNOWN_DATA = 1 << 16, FLOATING_DATA = 1 << 17 };

typedef struct {
    afe_pins high, unknown;
    uint32_t data[AFE_MAX_CHANNELS];
    double input[AFE_INPUT_COUNT], node[AFE_MAX_CHANNELS * NODES];
    bool marker;
    const char *check;
    uint32_t count[2];
} values;

typedef struct {
    afe_export export;
    afe_pins pins;   /* those in the file */
    unsigned inputs; /* the same */
    bool dumped;
    afe_time time, stamp; /* of the instant being gathered, and the last in the file */
    values now, written;
    double sampled[AFE_INPUT_COUNT];
    unsigned has_sample, was_driven; /* at this instant; a bit for each input */
    /* Violations wait here for the changes to catch up with them. */
    const char *check;
    afe_time check_time;
    uint32_t count[2];
    afe_dump *dump;
    bool no_memory;
} vcd;

/* ---- The header ---- */

static void declare(const vcd *self, afe_dump_type type, int bits, int signal, const char *name, int channel) {
    const char *suffix = channel < 0 || self->export.run->part->family->channels == 1 ? "" : channel ? "_b" : "_a";
    char range[24] = "", full_name[96];
    if (bits > 1 && type != AFE_DUMP_REAL) snprintf(range, sizeof range, " [%d:0]", bits - 1);
    snprintf(full_name, sizeof full_name, "%s%s%s", name, suffix, range);
    self->dump->declare(self->dump, signal, type, bits, full_name);
}

static void declare_pins(const vcd *self, afe_pins pins) {
    for (afe_pin pin = 0; pin < DATA; pin++)
        if (self->pins & pins & AFE_BIT(pin))
            declare(self, AFE_DUMP_WIRE, 1, pin, afe_pin_name(self->export.run->part, pin), -1);
}

static bool is_chip_setting(const char *key) {
    static const char *const keys[] = {"analog", "seed", "start", "corner", "params.", "supply.", "checks."};
    for (size_t i = 0; i < AFE_COUNT(keys); i++)
        if (afe_after_prefix(key, keys[i])) return true;
    return false;
}

/* What the pins do not show: the settings, and the registers that are in force as the window opens. */
static void write_replay_options(const afe_run_context *run, FILE *to) {
    fprintf(to, "replay with: --chip %s", run->part->name);
    const char *key = NULL, *value = NULL;
    for (size_t i = 0; afe_scenario_entry(run->scenario, i, &key, &value); i++) {
        if (!is_chip_setting(key)) continue;
        fprintf(to, " --set %s=", key);
        for (; *value; value++)
            if ((unsigned char)*value > ' ' && *value != '$') fputc(*value, to);
    }
    const int channels = run->part->family->channels;
    for (int channel = 0; channel < channels; channel++) {
        const char *prefix = channels == 1 ? "" : channel ? "b." : "a.";
        for (const afe_register *reg = run->part->family->registers; reg->name; reg++) {
            const uint32_t word = afe_register_word(run->chip, channel, reg->address, NULL);
            if (word != reg->reset) fprintf(to, " --set registers.%s%s=%" PRIu32, prefix, reg->name, word);
        }
    }
}

static void begin_dump(vcd *self) {
    char version[64], *comment = NULL;
    size_t size = 0;
    snprintf(version, sizeof version, "afesim %s", afe_version());
    FILE *text = open_memstream(&comment, &size);
    if (text) write_replay_options(self->export.run, text);
    self->no_memory = !text || ferror(text);
    if (text) self->no_memory |= fclose(text) != 0 || !comment;
    self->dump->begin(self->dump, version, self->no_memory ? "" : comment);
    free(comment);
}

static void write_header(vcd *self) {
    const afe_export *export = &self->export;
    const afe_part *part = export->run->part;
    const afe_pins internal = afe_all_channels(part, part->family->internal);
    afe_dump *dump = self->dump;
    begin_dump(self);
    dump->scope(dump, part->name);
    for (afe_input input = 0; input <= AFE_AUX2IN; input++)
        if (self->inputs >> input & 1)
            declare(self, AFE_DUMP_REAL, 64, INPUT + (int)input, afe_input_name(part, input), -1);
    declare_pins(self, ~internal);
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++)
        if (afe_export_has_channel(export, channel))
            declare(self, AFE_DUMP_WIRE, part->bits, DATA + channel, "d", channel);
    dump->scope(dump, "internal");
    declare_pins(self, internal);
    for (int i = 0; i < AFE_MAX_CHANNELS * NODES; i++)
        if (afe_export_has_channel(export, i / NODES))
            declare(self, AFE_DUMP_REAL, 64, NODE + i, node_names[i % NODES], i / NODES);
    dump->scope(dump, NULL);
    dump->scope(dump, "checks");
    declare(self, AFE_DUMP_WIRE, 1, MARKER, "violation", -1);
    declare(self, AFE_DUMP_REG, 8 * CHECK_LETTERS, CHECK, "last_check", -1);
    declare(self, AFE_DUMP_INTEGER, COUNTER_BITS, COUNTER, "warnings", -1);
    declare(self, AFE_DUMP_INTEGER, COUNTER_BITS, COUNTER + 1, "errors", -1);
    dump->scope(dump, NULL);
    dump->scope(dump, NULL);
}

/* ---- Values ---- */

static void write_stamp(vcd *self, afe_time time) {
    if (time <= self->stamp) return;
    self->stamp = time;
    self->dump->time(self->dump, time);
}

static void write_bits(vcd *self, afe_time time, int signal, const char *levels, size_t count) {
    write_stamp(self, time);
    self->dump->bits(self->dump, signal, levels, count);
}

static void write_real(vcd *self, afe_time time, int signal, double value, int places) {
    write_stamp(self, time);
    self->dump->real(self->dump, signal, value, places);
}

static size_t put_bits(char *at, uint32_t value, size_t bits) {
    for (size_t bit = bits; bit--;) *at++ = (char)('0' + (value >> bit & 1));
    return bits;
}

static void write_input(vcd *self, afe_time time, int input, double volts) {
    self->written.input[input] = volts;
    write_real(self, time, INPUT + input, volts, AFE_DUMP_EXACT);
}

static void write_data(vcd *self, afe_time time, int channel) {
    const uint32_t data = self->now.data[channel];
    const size_t bits = (size_t)self->export.run->part->bits;
    char levels[AFE_DUMP_BITS_MAX];
    if (data < UNKNOWN_DATA)
        put_bits(levels, data, bits);
    else
        memset(levels, data == UNKNOWN_DATA ? 'x' : 'z', bits);
    write_bits(self, time, DATA + channel, levels, bits);
}

static void write_checks(vcd *self, afe_time time, bool all) {
    const values *now = &self->now, *old = &self->written;
    char levels[AFE_DUMP_BITS_MAX];
    if (all || now->marker != old->marker) write_bits(self, time, MARKER, now->marker ? "1" : "0", 1);
    if (all || now->check != old->check) {
        size_t count = now->check ? 0 : put_bits(levels, 0, 1);
        for (size_t i = 0; now->check && now->check[i] && i < CHECK_LETTERS; i++)
            count += put_bits(levels + count, (unsigned char)now->check[i], 8);
        write_bits(self, time, CHECK, levels, count);
    }
    for (int i = 0; i < 2; i++)
        if (all || now->count[i] != old->count[i])
            write_bits(self, time, COUNTER + i, levels, put_bits(levels, now->count[i], COUNTER_BITS));
}

static void write_values(vcd *self, afe_time time, bool all) {
    const values *now = &self->now, *old = &self->written;
    afe_pins changed = self->pins & (all ? ~(afe_pins)0 : (now->high ^ old->high) | (now->unknown ^ old->unknown));
    for (; changed; changed &= changed - 1) {
        const afe_pin pin = __builtin_ctzll(changed);
        write_bits(self, time, pin, &"01xz"[(now->high >> pin & 1) + 2 * (now->unknown >> pin & 1)], 1);
    }
    for (int input = 0; input < AFE_INPUT_COUNT; input++)
        if ((self->inputs >> input & 1) && (all || now->input[input] != old->input[input]))
            write_input(self, time, input, now->input[input]);
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        if (!afe_export_has_channel(&self->export, channel)) continue;
        if (all || now->data[channel] != old->data[channel]) write_data(self, time, channel);
        for (int i = channel * NODES; i < (channel + 1) * NODES; i++)
            if (all || now->node[i] != old->node[i]) write_real(self, time, NODE + i, now->node[i], NODE_PLACES);
    }
    write_checks(self, time, all);
    self->written = self->now;
}

/* Writes the instant that has been gathered, and starts on the one at `next`. */
static void move_to(vcd *self, afe_time next) {
    const afe_export_settings *settings = &self->export.settings;
    if (self->dumped && self->time <= settings->to) {
        for (int input = 0; input < AFE_INPUT_COUNT; input++)
            if (((self->has_sample & self->inputs) >> input & 1) && self->sampled[input] != self->written.input[input])
                write_input(self, self->time - 1, input, self->sampled[input]);
        write_values(self, self->time, false);
    } else if (!self->dumped && next > settings->from) {
        self->dumped = true;
        write_header(self);
        write_stamp(self, settings->from);
        self->dump->initial_values(self->dump, true);
        write_values(self, settings->from, true);
        self->dump->initial_values(self->dump, false);
    }
    self->has_sample = self->was_driven = 0;
    self->now.marker = false;
    self->time = next;
}

static void advance(vcd *self, afe_time time) {
    if (self->check && self->check_time <= time) {
        if (self->check_time > self->time) move_to(self, self->check_time);
        self->now.marker = true;
        self->now.check = self->check;
        memcpy(self->now.count, self->count, sizeof self->count);
        self->check = NULL;
    }
    if (time > self->time) move_to(self, time);
}

/* ---- The listener ---- */

static void take_change(afe_listener *listener, const afe_change *change) {
    vcd *self = (vcd *)listener;
    advance(self, change->time);
    values *now = &self->now;
    double *nodes = &now->node[(size_t)change->channel * NODES];
    switch (change->kind) {
    case AFE_CHANGE_PINS:
        now->high = change->high;
        now->unknown = change->unknown;
        break;
    case AFE_CHANGE_DATA:
        now->data[change->channel] = change->level == AFE_X   ? UNKNOWN_DATA
                                     : change->level == AFE_Z ? FLOATING_DATA
                                                              : change->data;
        break;
    case AFE_CHANGE_INPUT:
        now->input[change->input] = change->value;
        self->was_driven |= 1U << change->input;
        break;
    case AFE_CHANGE_REFERENCE:
    case AFE_CHANGE_SAMPLE:
        self->sampled[change->input] = change->value;
        if (!(self->was_driven >> change->input & 1)) now->input[change->input] = change->value;
        self->has_sample |= 1U << change->input;
        nodes[RESTORED] = change->restored;
        break;
    case AFE_CHANGE_CDS: nodes[CDS] = change->value; break;
    case AFE_CHANGE_GAIN: nodes[GAIN] = change->value; break;
    case AFE_CHANGE_CORRECTION: nodes[CORRECTION] = change->value; break;
    default: break;
    }
}

static void take_violation(afe_listener *listener, const afe_violation *violation) {
    vcd *self = (vcd *)listener;
    const afe_time now = afe_acting_time(self->export.run->chip);
    if (!afe_export_has_channel(&self->export, violation->channel) || now > self->export.settings.to) return;
    self->count[violation->severity == AFE_ERROR]++;
    if (now < self->export.settings.from) { /* before the window they are only counted */
        memcpy(self->now.count, self->count, sizeof self->count);
        return;
    }
    self->check = violation->check;
    self->check_time = violation->time;
}

static void resume(afe_listener *listener, const afe_run_context *run, afe_time time) {
    vcd *self = (vcd *)listener;
    const unsigned channels =
        afe_export_has_channel(&self->export, 0) | (unsigned)afe_export_has_channel(&self->export, 1) << 1;
    const afe_violation_counts before = afe_violations_so_far(run->chip, channels);
    if (time > self->export.settings.from) return;
    self->check = NULL;
    self->now.count[0] = self->count[0] = (uint32_t)before.warnings;
    self->now.count[1] = self->count[1] = (uint32_t)before.errors;
}

static bool finish(afe_listener *listener, json_t *result, afe_fault *fault) {
    (void)result;
    vcd *self = (vcd *)listener;
    const afe_time end = afe_now(self->export.run->chip), to = self->export.settings.to;
    advance(self, end);
    move_to(self, AFE_NEVER);
    write_stamp(self, end < to ? end : to);
    if (self->no_memory) return afe_fail_memory(fault);
    return self->dump->finish(self->dump, fault) || afe_fail_at(fault, "%s", self->export.settings.file);
}

static void release(afe_export *export) { ((vcd *)export)->dump->destroy(((vcd *)export)->dump); }

static bool start(afe_export *export, afe_dump *dump, afe_fault *fault) {
    if (!dump) return afe_fail_at(fault, "%s", export->settings.file);
    vcd *self = (vcd *)export;
    self->dump = dump;
    export->release = release;
    const afe_family *family = export->run->part->family;
    const afe_pins pins = family->inputs | family->outputs | family->internal |
                          (export->run->layout ? afe_clocking_pins(&export->run->layout->clocking) : 0);
    self->inputs = family->analog_inputs;
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        self->now.data[channel] = UNKNOWN_DATA;
        if (afe_export_has_channel(export, channel))
            self->pins |= pins << (channel * AFE_CHANNEL_B);
        else
            self->inputs &= ~(1U << (AFE_CCDIN + channel));
    }
    self->now.high = self->now.unknown = self->pins;
    self->stamp = -1;
    afe_export_watch(export, take_change, resume);
    export->listener.violation = take_violation;
    export->listener.finish = finish;
    return true;
}

static bool start_vcd(afe_export *export, afe_fault *fault) {
    return start(export, afe_vcd_dump(export->to, fault), fault);
}
static bool start_fst(afe_export *export, afe_fault *fault) {
    return start(export, afe_fst_dump(export->to, fault), fault);
}

const afe_format afe_vcd_format = {"vcd", "signals", "channel", sizeof(vcd), start_vcd};
const afe_format afe_fst_format = {"fst", "signals", "channel", sizeof(vcd), start_fst};
