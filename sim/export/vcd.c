/* A VCD of the pins and the inside of the chip, in femtoseconds, which replays to the same codes.
 *
 * The changes of one instant are gathered and written together. A sample at the instant of a step reads the old value,
 * so each value that the chip sampled is written one femtosecond before. */
#include "sim/export/export.h"
#include "sim/io/text.h"

#include "models/base/names.h"
#include "models/base/quantity.h"

#include <inttypes.h>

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
    bool declared, dumped;
    afe_time time, stamp; /* of the instant being gathered, and the last in the file */
    values now, written;
    double sampled[AFE_INPUT_COUNT];
    unsigned has_sample, was_driven; /* at this instant; a bit for each input */
    /* Violations wait here for the changes to catch up with them. */
    const char *check;
    afe_time check_time;
    uint32_t count[2];
    afe_buffer buffer;
} vcd;

/* Letters only: "$" and "#" as identifiers trip simple readers. */
static char *put_id(char *at, int signal) {
    if (signal >= 26) *at++ = (char)('A' + signal / 26);
    *at++ = (char)('a' + signal % 26);
    return at;
}

/* ---- The header ---- */

static void declare(const vcd *self, const char *type, int bits, int signal, const char *name, int channel) {
    char id[4];
    *put_id(id, signal) = '\0';
    const char *suffix = channel < 0 || self->export.run->part->family->channels == 1 ? "" : channel ? "_b" : "_a";
    fprintf(self->export.to, "$var %s %d %s %s%s", type, bits, id, name, suffix);
    if (bits > 1 && strcmp(type, "real") != 0) fprintf(self->export.to, " [%d:0]", bits - 1);
    fputs(" $end\n", self->export.to);
}

static void declare_pins(const vcd *self, afe_pins pins) {
    for (afe_pin pin = 0; pin < DATA; pin++)
        if (self->pins & pins & AFE_BIT(pin))
            declare(self, "wire", 1, pin, afe_pin_name(self->export.run->part, pin), -1);
}

static bool is_chip_setting(const char *key) {
    static const char *const keys[] = {"analog", "seed", "start", "corner", "params.", "supply.", "checks."};
    for (size_t i = 0; i < AFE_COUNT(keys); i++)
        if (afe_after_prefix(key, keys[i])) return true;
    return false;
}

/* What the pins do not tell: the settings, and the registers that were in force from time 0. */
static void write_replay_options(const vcd *self) {
    const afe_run_context *run = self->export.run;
    FILE *to = self->export.to;
    fprintf(to, "$comment\n  replay with: --chip %s", run->part->name);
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
    fputs("\n$end\n", to);
}

static void write_header(vcd *self) {
    const afe_export *export = &self->export;
    const afe_part *part = export->run->part;
    const afe_pins internal = afe_all_channels(part, part->family->internal);
    self->declared = true;
    fprintf(export->to, "$version afesim %s $end\n", afe_version());
    write_replay_options(self);
    fprintf(export->to, "$timescale 1 fs $end\n$scope module %s $end\n", part->name);
    for (afe_input input = 0; input <= AFE_AUX2IN; input++)
        if (self->inputs >> input & 1) declare(self, "real", 64, INPUT + (int)input, afe_input_name(part, input), -1);
    declare_pins(self, ~internal);
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++)
        if (afe_export_has_channel(export, channel)) declare(self, "wire", part->bits, DATA + channel, "d", channel);
    fputs("$scope module internal $end\n", export->to);
    declare_pins(self, internal);
    for (int i = 0; i < AFE_MAX_CHANNELS * NODES; i++)
        if (afe_export_has_channel(export, i / NODES))
            declare(self, "real", 64, NODE + i, node_names[i % NODES], i / NODES);
    fputs("$upscope $end\n$scope module checks $end\n", export->to);
    declare(self, "wire", 1, MARKER, "violation", -1);
    declare(self, "reg", 8 * CHECK_LETTERS, CHECK, "last_check", -1);
    declare(self, "integer", COUNTER_BITS, COUNTER, "warnings", -1);
    declare(self, "integer", COUNTER_BITS, COUNTER + 1, "errors", -1);
    fputs("$upscope $end\n$upscope $end\n$enddefinitions $end\n", export->to);
}

/* ---- Values ---- */

static void write_line(vcd *self, const char *text) {
    afe_buffer_keep(&self->buffer, afe_put_text(afe_buffer_room(&self->buffer), text));
}

static void write_stamp(vcd *self, afe_time time) {
    if (time <= self->stamp) return;
    self->stamp = time;
    char *at = afe_put_whole(afe_put_text(afe_buffer_room(&self->buffer), "#"), (uint64_t)time);
    afe_buffer_keep(&self->buffer, afe_put_text(at, "\n"));
}

static char *begin_value(vcd *self, afe_time time, char first) {
    write_stamp(self, time);
    char *at = afe_buffer_room(&self->buffer);
    *at = first;
    return at + 1;
}

static void end_value(vcd *self, char *at, int signal) {
    if (signal >= DATA && signal != MARKER) *at++ = ' ';
    afe_buffer_keep(&self->buffer, afe_put_text(put_id(at, signal), "\n"));
}

static char *put_bits(char *at, uint32_t value, int bits) {
    while (bits--) *at++ = (char)('0' + (value >> bits & 1));
    return at;
}

static void write_input(vcd *self, afe_time time, int input, double volts) {
    self->written.input[input] = volts;
    end_value(self, afe_put_text(begin_value(self, time, 'r'), afe_show_number(volts, 17).text), INPUT + input);
}

static void write_data(vcd *self, afe_time time, int channel) {
    const uint32_t data = self->now.data[channel];
    const int bits = self->export.run->part->bits;
    char *at = begin_value(self, time, 'b');
    if (data < UNKNOWN_DATA)
        put_bits(at, data, bits);
    else
        memset(at, data == UNKNOWN_DATA ? 'x' : 'z', (size_t)bits);
    end_value(self, at + bits, DATA + channel);
}

static void write_checks(vcd *self, afe_time time, bool all) {
    const values *now = &self->now, *old = &self->written;
    if (all || now->marker != old->marker) end_value(self, begin_value(self, time, now->marker ? '1' : '0'), MARKER);
    if (all || now->check != old->check) {
        char *at = begin_value(self, time, 'b');
        if (!now->check) *at++ = '0';
        for (size_t i = 0; now->check && now->check[i] && i < CHECK_LETTERS; i++)
            at = put_bits(at, (unsigned char)now->check[i], 8);
        end_value(self, at, CHECK);
    }
    for (int i = 0; i < 2; i++)
        if (all || now->count[i] != old->count[i])
            end_value(self, put_bits(begin_value(self, time, 'b'), now->count[i], COUNTER_BITS), COUNTER + i);
}

static void write_values(vcd *self, afe_time time, bool all) {
    const values *now = &self->now, *old = &self->written;
    afe_pins changed = self->pins & (all ? ~(afe_pins)0 : (now->high ^ old->high) | (now->unknown ^ old->unknown));
    for (; changed; changed &= changed - 1) {
        const afe_pin pin = __builtin_ctzll(changed);
        end_value(self, begin_value(self, time, "01xz"[(now->high >> pin & 1) + 2 * (now->unknown >> pin & 1)]), pin);
    }
    for (int input = 0; input < AFE_INPUT_COUNT; input++)
        if ((self->inputs >> input & 1) && (all || now->input[input] != old->input[input]))
            write_input(self, time, input, now->input[input]);
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        if (!afe_export_has_channel(&self->export, channel)) continue;
        if (all || now->data[channel] != old->data[channel]) write_data(self, time, channel);
        for (int i = channel * NODES; i < (channel + 1) * NODES; i++)
            if (all || now->node[i] != old->node[i])
                end_value(self, afe_put_rounded(begin_value(self, time, 'r'), now->node[i], NODE_PLACES), NODE + i);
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
        write_stamp(self, settings->from);
        write_line(self, "$dumpvars\n");
        write_values(self, settings->from, true);
        write_line(self, "$end\n");
    }
    self->has_sample = self->was_driven = 0;
    self->now.marker = false;
    self->time = next;
}

static void advance(vcd *self, afe_time time) {
    if (!self->declared) write_header(self);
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
    if (!afe_export_has_channel(&self->export, violation->channel)) return;
    self->check = violation->check;
    self->check_time = violation->time;
    self->count[violation->severity == AFE_ERROR]++;
}

static bool finish(afe_listener *listener, json_t *result, afe_fault *fault) {
    (void)result, (void)fault;
    vcd *self = (vcd *)listener;
    const afe_time end = afe_now(self->export.run->chip), to = self->export.settings.to;
    advance(self, end);
    move_to(self, AFE_NEVER);
    write_stamp(self, end < to ? end : to);
    afe_buffer_flush(&self->buffer);
    return true;
}

static bool start(afe_export *export, afe_fault *fault) {
    (void)fault;
    vcd *self = (vcd *)export;
    const afe_family *family = export->run->part->family;
    const afe_pins pins =
        family->inputs | family->outputs | family->internal | (export->run->layout ? AFE_SENSOR_PINS : 0);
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
    self->buffer.to = export->to;
    export->listener.change = take_change;
    export->listener.violation = take_violation;
    export->listener.finish = finish;
    return true;
}

const afe_format afe_vcd_format = {"vcd", "signals", "channel", sizeof(vcd), start};
