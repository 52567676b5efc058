#include "tb/unit/support/vertical/driver.h"

#include "tb/unit/support/exported.h"

static const char *const pins[] = {"shp", "shd", "dataclk", "clpob", "pblk", "vd", "rg",  "h1",
                                   "h2",  "v1",  "v2",      "v3",    "v4",   "sg", "sub", "sh"};
enum { PINS = sizeof pins / sizeof *pins, FIRST_OF_SENSOR = 6, FIRST_VERTICAL = 9 };

static bool is(const drive *d, const char *family) { return strcmp(d->design.family, family) == 0; }

static void put(drive *d, long time, const char *pin, int level) {
    assert_true(d->count < sizeof d->edge / sizeof *d->edge);
    if (time && (strcmp(pin, "v2") == 0 || strcmp(pin, "h2") == 0))
        time += pin[0] == 'v' ? d->design.skew : d->design.skew / 5;
    d->edge[d->count++] = (edge){time, pin, level ? '1' : '0'};
}

static void pulse(drive *d, long time, long width, const char *pin, int level) {
    put(d, time, pin, level);
    put(d, time + width, pin, !level);
}

static void run(drive *d, long duration, bool h_runs) {
    for (const long end = d->now + duration; d->now < end; d->now += PIXEL) {
        pulse(d, d->now, 10, "shp", 0);
        pulse(d, d->now + 20, 10, "shd", 0);
        pulse(d, d->now + 15, 20, "dataclk", 0);
        if (h_runs || !is(d, "linear")) pulse(d, d->now, 5, "rg", 1);
        if (h_runs) pulse(d, d->now, 20, "h1", 1);
        if (h_runs) pulse(d, d->now, 20, "h2", 0);
    }
}

/* Each step is a list of edges, such as "+1-2" for V1 rising as V2 falls. SG may pulse before one of the steps. */
static void cycle(drive *d, bool h_runs, int gate_before) {
    static const char *const four[] = {"+4", "-2", "+1", "-3", "+2", "-4", "+3", "-1", NULL};
    static const char *const two[] = {"-1+2", "+1-2", NULL}, *const full[] = {"+1", "-1+2", "-2", NULL};
    const char *const *steps = is(d, "four_phase") ? four : is(d, "two_phase") ? two : full;
    for (int i = 0; steps[i]; i++) {
        if (i == gate_before) {
            pulse(d, d->now, GATE, "sg", 1);
            d->gate_before = d->last_gate;
            d->last_gate = d->now + GATE;
            run(d, GATE + STEP, h_runs);
        }
        for (const char *at = steps[i]; *at; at += 2) put(d, d->now, pins[FIRST_VERTICAL + at[1] - '1'], *at == '+');
        run(d, STEP, h_runs);
    }
}

static void read_line(drive *d, bool blanked) {
    if (!blanked && !d->design.no_pblk) pulse(d, d->now, (long)COLUMNS * PIXEL, "pblk", 1);
    if (!blanked) pulse(d, d->now + (FIRST_LIT + LIT_COLUMNS + 2L) * PIXEL, 20L * PIXEL, "clpob", 0);
    run(d, (long)COLUMNS * PIXEL, true);
    run(d, CLEAR, false);
}

static void load_line(drive *d, int cycles) {
    for (int i = 0; i < cycles && !is(d, "linear"); i++) cycle(d, false, -1);
    if (is(d, "linear")) {
        pulse(d, d->now, GATE, "sh", 1);
        d->gate_before = d->last_gate;
        d->last_gate = d->now + GATE;
        run(d, GATE + STEP, false);
    }
    run(d, CLEAR - STEP, false);
}

static void frame(drive *d, bool last) {
    const design *want = &d->design;
    if (want->vd) pulse(d, d->now, CLEAR, "vd", 0);
    run(d, CLEAR, false);
    if (is(d, "two_phase") || want->sg_in_cycle) {
        cycle(d, want->sg_in_cycle, want->sg_in_cycle ? 7 : 1);
    } else if (is(d, "four_phase")) {
        pulse(d, d->now, GATE, "sg", 1);
        d->gate_before = d->last_gate;
        d->last_gate = d->now + GATE;
        run(d, GATE + STEP, false);
    }
    run(d, CLEAR, false);
    for (int row = 0; row < want->dump; row++) cycle(d, want->h_in_dump, -1);
    if (want->dump) run(d, CLEAR - STEP, want->h_in_dump);
    if (want->dump) read_line(d, true);
    for (int row = want->dump; row < ROWS; row += want->bin) {
        if (row && row == want->sub_row) pulse(d, d->now, SHUTTER, "sub", 1);
        if (row && row == want->sub_row && !last) d->last_sub = d->now + SHUTTER;
        load_line(d, want->bin);
        read_line(d, false);
        if (row && row == want->long_line) run(d, 50L * PIXEL, true);
        if (row && row == want->long_line) run(d, CLEAR, false);
    }
    for (int line = 0; line < want->idle_lines; line++) {
        load_line(d, 1);
        read_line(d, true);
    }
}

static bool has(const drive *d, size_t pin) {
    const char *name = pins[pin];
    if (pin < FIRST_VERTICAL) return d->design.vd || strcmp(name, "vd") != 0;
    return strstr(is(d, "linear")       ? "sh"
                  : is(d, "full_frame") ? "v1 v2"
                  : is(d, "two_phase")  ? "v1 v2 sg sub"
                                        : "v1 v2 v3 v4 sg sub",
                  name);
}

static bool rests_high(const drive *d, size_t pin) {
    if (pin < FIRST_OF_SENSOR) return d->design.no_pblk || strcmp(pins[pin], "pblk") != 0;
    return strstr(is(d, "four_phase") ? "h2 v2 v3" : is(d, "two_phase") ? "h2 v1" : "h2", pins[pin]);
}

drive *drive_of(design want) {
    static drive d;
    d.design = want;
    d.design.bin += !want.bin;
    d.count = 0;
    d.last_gate = d.last_sub = d.gate_before = 0;
    d.now = want.from_reset ? 3 * CLEAR : CLEAR;
    for (size_t pin = 0; pin < PINS; pin++) {
        if (!has(&d, pin)) continue;
        const bool reset = want.from_reset && pin >= FIRST_OF_SENSOR;
        put(&d, 0, pins[pin], !reset && rests_high(&d, pin));
        if (reset) put(&d, CLEAR, pins[pin], 1);
        if (reset && !rests_high(&d, pin)) put(&d, 2L * CLEAR, pins[pin], 0);
    }
    const int frames = want.frames ? want.frames : 2;
    for (int i = 0; i < frames; i++) frame(&d, i + 1 == frames);
    run(&d, CLEAR, false);
    return &d;
}

edge *edge_of(drive *d, const char *pin, size_t n) {
    for (edge *at = d->edge; at < d->edge + d->count; at++)
        if (at->time && at->pin && strcmp(at->pin, pin) == 0 && !n--) return at;
    return NULL;
}

void tie(drive *d, const char *pin, char level) {
    for (edge *at = d->edge; at < d->edge + d->count; at++)
        if (at->pin && strcmp(at->pin, pin) == 0) at->level = level;
}

void swap(drive *d, const char *pin, const char *other) {
    for (edge *at = d->edge; at < d->edge + d->count; at++)
        if (at->pin) at->pin = strcmp(at->pin, pin) == 0 ? other : strcmp(at->pin, other) == 0 ? pin : at->pin;
}

static int by_time(const void *a, const void *b) {
    const edge *first = *(const edge *const *)a, *second = *(const edge *const *)b;
    return first->time != second->time ? (first->time > second->time ? 1 : -1) : first > second ? 1 : -1;
}

static void write_trace(const drive *d) {
    static const edge *order[sizeof d->edge / sizeof *d->edge];
    FILE *file = fopen("trace.vcd", "w");
    assert_non_null(file);
    fputs("$timescale 1ns $end\n$scope module tb $end\n", file);
    for (size_t pin = 0; pin < PINS; pin++)
        if (has(d, pin))
            fprintf(file, "$var wire 1 %s %s%s $end\n", pins[pin],
                    d->design.through_driver && pin >= FIRST_VERTICAL ? "x" : "", pins[pin]);
    fputs("$upscope $end\n$enddefinitions $end\n", file);
    for (size_t i = 0; i < d->count; i++) order[i] = &d->edge[i];
    qsort((void *)order, d->count, sizeof(const edge *), by_time);
    for (size_t i = 0; i < d->count; i++) {
        const edge *at = order[i];
        if (!i || at->time != order[i - 1]->time) fprintf(file, "#%ld\n", at->time);
        if (!at->pin) continue;
        const bool inverted = d->design.through_driver && strstr("v1 v2 v3 v4 sg sub sh", at->pin);
        fprintf(file, "%c%s\n", inverted ? at->level ^ 1 : at->level, at->pin);
    }
    assert_int_equal(fclose(file), 0);
}

static struct {
    size_t count;
    int code[4096];
} words;

json_t *replay(drive *d, int status, const char *options) {
    static json_t *result;
    char bindings[256] = "";
    write_trace(d);
    for (size_t pin = FIRST_VERTICAL; pin < PINS && d->design.through_driver; pin++)
        if (has(d, pin)) snprintf(bindings + strlen(bindings), 32, " --pin '%s=~x%s'", pins[pin], pins[pin]);
    const outcome *ran = shell("afesim run sensor.yaml --timing trace.vcd --set sensor.clocking=%s%s %s -o codes.csv "
                               "--json -",
                               d->design.family, bindings, options);
    if (ran->status > 1 || (status >= 0 && ran->status != status))
        fail_msg("%s %s exits %d:\n%s", d->design.family, options, ran->status, ran->err);
    json_decref(result);
    result = parse_json(ran->out);
    size_t count = 0;
    const trace_row *row = read_trace("codes.csv", &count);
    words.count = 0;
    for (size_t i = 0; i < count && words.count < sizeof words.code / sizeof *words.code; i++)
        if (!strpbrk(row[i].flags, "BX")) words.code[words.count++] = row[i].code;
    return result;
}

static int brightness(int row, int column) { return 20 + 30 * row + 3 * column; }

int code_of(int row, int rows, int column, double share) {
    double volts = 0;
    for (int i = row; i < row + rows; i++)
        if (i >= 0 && i < LIT_ROWS) volts += share * 0.3 * brightness(i, column) / 255;
    return (int)floor(128.5 + volts * pow(10, 5.3 / 20) * 2048);
}

int received(size_t line, int column) {
    const size_t at = line * COLUMNS + FIRST_LIT + (size_t)column;
    return at < words.count ? words.code[at] : -1;
}

size_t received_lines(void) { return words.count / COLUMNS; }

int enter_sensor(void **state) {
    if (enter_scratch(state)) return 1;
    write_text("sensor.yaml", "chip: ad9944\nanalog: ideal\nstart: warm\nregisters: {clamp_disable: 1}\nsensor:\n"
                              "  columns: {dummy: 2, black_before: 2, active: 8, black_after: 24}\n"
                              "  rows: {black_before: 1, active: 6, black_after: 1}\n"
                              "  scene: scene.pgm\n  full_scale: 300 mV\n  black: 0\n");
    FILE *scene = fopen("scene.pgm", "w");
    if (!scene) return 1;
    fprintf(scene, "P2 %d %d 255\n", LIT_COLUMNS, LIT_ROWS);
    for (int i = 0; i < LIT_COLUMNS * LIT_ROWS; i++)
        fprintf(scene, "%d\n", brightness(i / LIT_COLUMNS, i % LIT_COLUMNS));
    return fclose(scene);
}

const char *findings(json_t *result) {
    static char text[1024];
    const char *id = NULL;
    json_t *check = NULL;
    *text = '\0';
    json_object_foreach(member(result, "checks"), id, check) {
        if (number_at(check, "violations") > 0) snprintf(text + strlen(text), sizeof text - strlen(text), " %s", id);
    }
    return text;
}
