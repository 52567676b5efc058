#include "sim/io/dump/dump.h"

#include "models/base/quantity.h"
#include "sim/io/text.h"

#include <stdlib.h>

typedef struct {
    afe_dump dump;
    int depth;
    bool is_scalar[AFE_DUMP_SIGNALS];
    afe_buffer buffer;
} vcd;

/* Letters only: "$" and "#" as identifiers trip simple readers. */
static char *put_id(char *at, int signal) {
    if (signal >= 26) *at++ = (char)('A' + signal / 26);
    *at++ = (char)('a' + signal % 26);
    return at;
}

static void begin(afe_dump *dump, const char *version, const char *comment) {
    fprintf(((vcd *)dump)->buffer.to, "$version %s $end\n$comment\n  %s\n$end\n$timescale 1 fs $end\n", version,
            comment);
}

static void scope(afe_dump *dump, const char *name) {
    vcd *self = (vcd *)dump;
    self->depth += name ? 1 : -1;
    if (name)
        fprintf(self->buffer.to, "$scope module %s $end\n", name);
    else
        fputs(self->depth ? "$upscope $end\n" : "$upscope $end\n$enddefinitions $end\n", self->buffer.to);
}

static void declare(afe_dump *dump, int signal, afe_dump_type type, int bits, const char *name) {
    static const char *const types[] = {"wire", "reg", "integer", "real"};
    vcd *self = (vcd *)dump;
    char id[4];
    *put_id(id, signal) = '\0';
    self->is_scalar[signal] = bits == 1;
    fprintf(self->buffer.to, "$var %s %d %s %s $end\n", types[type], bits, id, name);
}

static void end_line(vcd *self, char *at) {
    *at = '\n';
    afe_buffer_keep(&self->buffer, at + 1);
}

static char *begin_line(vcd *self, char first) {
    char *at = afe_buffer_room(&self->buffer);
    *at = first;
    return at + 1;
}

static void write_time(afe_dump *dump, afe_time time) {
    end_line((vcd *)dump, afe_put_whole(begin_line((vcd *)dump, '#'), (uint64_t)time));
}

static void initial_values(afe_dump *dump, bool begin) {
    end_line((vcd *)dump, afe_put_text(begin_line((vcd *)dump, '$'), begin ? "dumpvars" : "end"));
}

static void end_value(vcd *self, char *at, int signal) {
    if (!self->is_scalar[signal]) *at++ = ' ';
    end_line(self, put_id(at, signal));
}

static void write_bits(afe_dump *dump, int signal, const char *levels, size_t count) {
    vcd *self = (vcd *)dump;
    if (self->is_scalar[signal])
        end_value(self, begin_line(self, *levels), signal);
    else
        end_value(self, (char *)memcpy(begin_line(self, 'b'), levels, count) + count, signal);
}

static void write_real(afe_dump *dump, int signal, double value, int places) {
    char *at = begin_line((vcd *)dump, 'r');
    at = places == AFE_DUMP_EXACT ? afe_put_text(at, afe_show_number(value, 17).text)
                                  : afe_put_rounded(at, value, places);
    end_value((vcd *)dump, at, signal);
}

static bool finish(afe_dump *dump, afe_fault *fault) {
    (void)fault;
    afe_buffer_flush(&((vcd *)dump)->buffer);
    return true;
}

static void destroy(afe_dump *dump) { free(dump); }

afe_dump *afe_vcd_dump(FILE *to, afe_fault *fault) {
    vcd *self = calloc(1, sizeof *self);
    if (!self) return (void)afe_fail_memory(fault), NULL;
    self->dump = (afe_dump){begin, scope, declare, write_time, initial_values, write_bits, write_real, finish, destroy};
    self->buffer.to = to;
    return &self->dump;
}
