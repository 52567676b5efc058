/* The raster as measured: the length of a line and of a frame, and the columns of each window. */
#include "sim/signoff/signoff.h"

#include "sim/io/json.h"
#include "sim/signoff/timing/measure.h"

#include <inttypes.h>
#include <stdlib.h>

enum { KEPT_VALUES = 8, LEAST_LINE = 2 };

/* The commonest of some pairs of figures. */
typedef struct {
    struct {
        int64_t a, b, count;
    } value[KEPT_VALUES];
    int64_t total;
} votes;

/* Lines and frames, by one pin. A pulse's two edges each give intervals, so that a short run has some. */
typedef struct {
    afe_time time[2]; /* of the last edge of each direction; 0 if there was none */
    int64_t cycle[2], intervals[2];
    votes line;                /* in pixel periods */
    int64_t shortest, longest; /* but for the first of each direction, which may start in reset */
    afe_time line_time, gap_start;
    votes frame; /* in pixel periods, between the gaps in a window's pulses */
} rhythm;

typedef struct {
    afe_time start;
    int64_t cycle, column; /* at its start */
    bool open;
    votes columns;
} window;

typedef struct {
    const afe_view *view;
    afe_time period, spread;
    rhythm pin[AFE_PIN_COUNT];
    window window[AFE_PIN_COUNT];
    int64_t origin; /* the cycle of the present line's column 0; negative until a line has begun */
    int64_t lag;    /* from HD's count of columns to the sensor's */
    bool sync_falling, has_hd;
    const afe_sensor_settings *layout;
} channel_raster;

typedef struct {
    afe_listener listener;
    int channels;
    channel_raster channel[AFE_MAX_CHANNELS];
} raster_listener;

/* Once the table is full, the rarest value gives way. */
static void vote(votes *all, int64_t a, int64_t b) {
    size_t at = 0, rarest = 0;
    for (; at < KEPT_VALUES && (all->value[at].a != a || all->value[at].b != b); at++)
        if (all->value[at].count < all->value[rarest].count) rarest = at;
    if (at == KEPT_VALUES) {
        at = rarest;
        all->value[at].a = a;
        all->value[at].b = b;
        all->value[at].count = 0;
    }
    all->value[at].count++;
    all->total++;
}

static size_t commonest(const votes *all) {
    size_t best = 0;
    for (size_t i = 1; i < KEPT_VALUES; i++)
        if (all->value[i].count > all->value[best].count) best = i;
    return best;
}

static int64_t winner(const votes *all) { return all->value[commonest(all)].a; }

/* The count of DATACLK's edges is exact unless the clock paused; then the time decides. 0 if the period is unknown. */
static int64_t periods_in(channel_raster *self, afe_time time, int64_t cycles) {
    if (self->period && llabs(time - cycles * self->period) < self->period / 2) return cycles;
    const afe_time recent = afe_recent_period(self->view, &self->spread);
    if (recent) self->period = recent;
    if (!self->period) return 0;
    if (llabs(time - cycles * self->period) < self->period / 2 + cycles * self->spread / 16) return cycles;
    return (time + self->period / 2) / self->period;
}

static void end_frame(channel_raster *self, rhythm *pin) {
    if (pin->gap_start) vote(&pin->frame, periods_in(self, pin->time[0] - pin->gap_start, 0), 0);
    pin->gap_start = pin->time[0];
}

static void follow_rhythm(channel_raster *self, rhythm *pin, int direction, afe_time time) {
    const afe_time interval = time - pin->time[direction];
    const int64_t cycle = self->view->clocks->cycles;
    const int64_t periods = pin->time[direction] ? periods_in(self, interval, cycle - pin->cycle[direction]) : 0;
    if (periods >= LEAST_LINE) {
        const bool gap = !direction && pin->line_time && 2 * interval > 3 * pin->line_time;
        vote(&pin->line, periods, 0);
        if (gap) end_frame(self, pin);
        if (!gap && !direction) pin->line_time = interval;
        if (pin->intervals[direction]++ && cycle > pin->cycle[direction]) {
            if (!pin->shortest || periods < pin->shortest) pin->shortest = periods;
            if (periods > pin->longest) pin->longest = periods;
        }
    }
    pin->time[direction] = time;
    pin->cycle[direction] = cycle;
}

static void on_pins(afe_observer *o, const afe_pin_change *at) {
    channel_raster *self = o->state;
    const uint32_t edges = at->rose | at->fell;
    if (edges & AFE_PIN(AFE_VD)) follow_rhythm(self, &self->pin[AFE_VD], !(at->rose & AFE_PIN(AFE_VD)), at->time);
    if (!(edges & AFE_PIN(AFE_HD))) return;
    follow_rhythm(self, &self->pin[AFE_HD], !(at->rose & AFE_PIN(AFE_HD)), at->time);
    self->has_hd = true;
    if ((self->sync_falling ? at->fell : at->rose) & AFE_PIN(AFE_HD)) self->origin = o->view->clocks->cycles;
}

/* A timing core's H counter is ahead of the word that is being converted. */
static int64_t counted_column(const channel_raster *self, afe_time time) {
    const afe_view *view = self->view;
    if (!afe_has_timing_core(view->config->part)) return self->origin < 0 ? -1 : view->clocks->cycles - self->origin;
    const afe_time period = view->core->period;
    const int role = view->mode->transparent ? AFE_R_SHD_POSITION : AFE_R_DOUT_POSITION;
    const afe_time rise = time - view->config->tCLIDLY - period * view->registers->role[role] / AFE_POSITIONS;
    return period ? view->sequencer->h - (view->core->cli_rise - rise + period / 2) / period : -1;
}

/* The sensor's column for the next converting edge, going by the last pixel that was sampled; negative if unknown. */
static int64_t sensor_column(const afe_view *view) {
    const afe_datapath *path = view->path;
    const uint32_t position = path->position[path->ready - 1];
    return AFE_SPOT_KNOWN(position) ? (int64_t)(AFE_SPOT_COLUMN(position) + 1 + path->count - path->ready) : -1;
}

static void end_window(channel_raster *self, afe_pin pin, afe_time time) {
    window *pulse = &self->window[pin];
    const int64_t cycles = self->view->clocks->cycles - pulse->cycle;
    const int64_t width = pin == AFE_PBLK ? periods_in(self, time - pulse->start, cycles) : cycles;
    /* H1 runs up to a clamp's end, but may pause before its start. */
    const int64_t end = pin == AFE_PBLK ? -1 : sensor_column(self->view),
                  column = end >= width ? end - width : pulse->column;
    if (pulse->open && width > 0 && column >= 0) vote(&pulse->columns, column, width);
    pulse->open = false;
    if (pin == AFE_PBLK && !self->has_hd) self->origin = self->view->clocks->cycles;
}

static void on_windows(afe_observer *o, const afe_edge *edge) {
    channel_raster *self = o->state;
    for (uint32_t pins = edge->edges & AFE_WINDOW_PINS; pins; pins &= pins - 1) {
        const afe_pin pin = __builtin_ctz(pins);
        window *pulse = &self->window[pin];
        if (edge->active & AFE_PIN(pin)) {
            end_window(self, pin, edge->time);
            continue;
        }
        if (!self->has_hd || !self->pin[AFE_VD].line.total) follow_rhythm(self, &self->pin[pin], 0, edge->time);
        if (pin == AFE_CLPOB && !self->has_hd && !self->pin[AFE_PBLK].time[0] && self->pin[pin].line.total)
            self->origin = edge->clocks->cycles;
        const int64_t counted = counted_column(self, edge->time),
                      sensed = pin == AFE_PBLK ? sensor_column(o->view) : -1;
        if (sensed >= 0 && counted >= 0 && llabs(counted - sensed) <= 2) self->lag = counted - sensed;
        pulse->column = sensed >= 0 && (counted < 0 || counted - sensed == self->lag) ? sensed : counted;
        pulse->start = edge->time;
        pulse->cycle = edge->clocks->cycles;
        pulse->open = true;
    }
}

static void on_start(afe_observer *o, const afe_time *time) {
    (void)time;
    ((channel_raster *)o->state)->view = o->view;
}

static void on_gap(afe_observer *o, const afe_time *time) {
    channel_raster *self = o->state;
    (void)time;
    self->origin = -1;
    for (afe_pin pin = 0; pin < AFE_PIN_COUNT; pin++) {
        self->pin[pin].time[0] = self->pin[pin].time[1] = self->pin[pin].gap_start = 0;
        self->window[pin].open = false;
    }
}

static void on_finish(afe_observer *o, const afe_time *time) {
    channel_raster *self = o->state;
    for (rhythm *pin = self->pin; pin < self->pin + AFE_PIN_COUNT; pin++) {
        /* The last gap has no end, so it counts only where there is no other measure. */
        const bool in_gap = pin->line_time && pin->time[0] && 2 * (*time - pin->time[0]) > 3 * pin->line_time;
        if (in_gap && !pin->frame.total) end_frame(self, pin);
    }
}

/* ---- The result ---- */

/* A window that comes only on some lines says less than one that comes on all. */
static afe_pin line_pin(const channel_raster *self) {
    const votes *clpob = &self->pin[AFE_CLPOB].line, *pblk = &self->pin[AFE_PBLK].line;
    if (self->pin[AFE_HD].line.total) return AFE_HD;
    return pblk->total && (!clpob->total || winner(pblk) < winner(clpob)) ? AFE_PBLK : AFE_CLPOB;
}

static afe_pin frame_pin(const channel_raster *self) {
    const afe_pin by = line_pin(self);
    if (self->pin[AFE_VD].line.total) return AFE_VD;
    if (by != AFE_HD && self->pin[by].frame.total) return by;
    return self->pin[AFE_PBLK].frame.total ? AFE_PBLK : AFE_CLPOB;
}

static json_t *count_or_null(int64_t count) { return count > 0 ? json_integer(count) : json_null(); }

/* Only HD and VD have a range, since a window may skip lines. */
static bool put_length(json_t *json, const char *const names[4], const channel_raster *self, afe_pin by,
                       const votes *lengths, int64_t unit) {
    const rhythm *pin = &self->pin[by];
    const bool known = lengths->total && unit, ranged = known && AFE_PIN(by) & AFE_SYNC_PINS && pin->shortest;
    const int64_t usual = known ? (winner(lengths) + unit / 2) / unit : 0;
    return afe_json_put(json, names[0], count_or_null(usual)) &&
           afe_json_put(json, names[1], known ? json_string(afe_pin_name(afe_part_at(0), by)) : json_null()) &&
           afe_json_put(json, names[2], count_or_null(ranged ? (pin->shortest + unit / 2) / unit : usual)) &&
           afe_json_put(json, names[3], count_or_null(ranged ? (pin->longest + unit / 2) / unit : usual));
}

static json_t *window_json(const votes *columns) {
    if (!columns->total) return json_null();
    const size_t at = commonest(columns);
    return json_pack("{sIsIsIsI}", "first", (json_int_t)columns->value[at].a, "last",
                     (json_int_t)(columns->value[at].a + columns->value[at].b - 1), "pulses",
                     (json_int_t)columns->total, "alike", (json_int_t)columns->value[at].count);
}

static json_t *raster_json(const channel_raster *self) {
    static const char *const line_names[] = {"line", "line_by", "shortest_line", "longest_line"};
    static const char *const frame_names[] = {"frame", "frame_by", "shortest_frame", "longest_frame"};
    const afe_config *config = self->view->config;
    const afe_part *naming = afe_part_at(0);
    const afe_pin lines = line_pin(self), frames = frame_pin(self);
    const rhythm *line = &self->pin[lines], *frame = &self->pin[frames];
    json_t *json = json_object();
    bool ok = put_length(json, line_names, self, lines, &line->line, 1) &&
              put_length(json, frame_names, self, frames, frames == AFE_VD ? &frame->line : &frame->frame,
                         line->line.total ? winner(&line->line) : 0);
    for (afe_pin pin = AFE_CLPOB; pin <= AFE_CLPDM; pin++)
        if ((config->part->family->inputs | config->part->family->internal) & AFE_BIT(pin))
            ok = ok && afe_json_put(json, afe_pin_name(naming, pin), window_json(&self->window[pin].columns));
    const int64_t edge = self->layout && self->view->clocks->cycles
                             ? self->layout->columns.dummy + self->layout->columns.black_before + self->lag +
                                   (int64_t)config->param[AFE_P_LATENCY] + 1
                             : 0;
    return afe_json_if(ok && afe_json_put(json, "first_lit_edge", count_or_null(edge)), json);
}

/* With two channels, the members are those of the first that ran, and "a" and "b" have each that did. */
static bool finish(afe_listener *listener, json_t *result, afe_fault *fault) {
    const raster_listener *self = (raster_listener *)listener;
    const int shown = self->channels > 1 && !self->channel[0].view->clocks->cycles;
    json_t *json = raster_json(&self->channel[shown]);
    bool ok = true;
    for (int i = 0; i < self->channels && self->channels > 1; i++)
        if (self->channel[i].view->clocks->cycles)
            ok &= afe_json_put(json, i ? "b" : "a", raster_json(&self->channel[i]));
    return afe_json_put(result, "raster", afe_json_if(ok, json)) || afe_fail_memory(fault);
}

static void print_length(const json_t *raster, const char *name, const char *unit, FILE *to) {
    char by[16], shortest[24], longest[24];
    if (!afe_json_count_at(raster, name)) return;
    snprintf(by, sizeof by, "%s_by", name);
    snprintf(shortest, sizeof shortest, "shortest_%s", name);
    snprintf(longest, sizeof longest, "longest_%s", name);
    fprintf(to, "  %-8s %" PRId64 " %s, measured by %s", name, afe_json_count_at(raster, name), unit,
            afe_json_text_at(raster, by));
    if (afe_json_count_at(raster, shortest) != afe_json_count_at(raster, longest))
        fprintf(to, "; it varies from %" PRId64 " to %" PRId64, afe_json_count_at(raster, shortest),
                afe_json_count_at(raster, longest));
    fputc('\n', to);
}

static void print_channel(const json_t *raster, const char *title, FILE *to) {
    static const char *const windows[] = {"clpob", "clpdm", "pblk"};
    if (!afe_json_count_at(raster, "line")) return;
    fprintf(to, "\n%s\n", title);
    print_length(raster, "line", "pixel periods", to);
    print_length(raster, "frame", "lines", to);
    for (size_t i = 0; i < AFE_COUNT(windows); i++) {
        const json_t *pulse = json_object_get(raster, windows[i]);
        if (json_is_object(pulse))
            fprintf(to, "  %-8s columns %" PRId64 "..%" PRId64 ", in %" PRId64 " of %" PRId64 " pulses\n", windows[i],
                    afe_json_count_at(pulse, "first"), afe_json_count_at(pulse, "last"),
                    afe_json_count_at(pulse, "alike"), afe_json_count_at(pulse, "pulses"));
    }
    if (afe_json_count_at(raster, "first_lit_edge"))
        fprintf(to, "  capture  the first lit pixel at clock edge %" PRId64 " of its line, counted from 0\n",
                afe_json_count_at(raster, "first_lit_edge"));
}

static void print(const json_t *result, FILE *to) {
    const json_t *raster = json_object_get(result, "raster");
    const json_t *a = json_object_get(raster, "a"), *b = json_object_get(raster, "b");
    const bool differ = a && b && !json_equal(a, b);
    print_channel(raster, differ ? "Raster, channel A" : "Raster", to);
    if (differ) print_channel(b, "Raster, channel B", to);
}

static bool open_raster(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault) {
    static const afe_monitor monitor = {
        .pins = on_pins, .windows = on_windows, .start = on_start, .gap = on_gap, .finish = on_finish};
    raster_listener *self = afe_listener_add(listeners, sizeof *self, fault);
    if (!self) return false;
    self->listener.finish = finish;
    self->channels = run->part->family->channels;
    for (int i = 0; i < self->channels; i++) {
        channel_raster *channel = &self->channel[i];
        channel->origin = -1;
        channel->layout = run->sensor[i] ? run->layout : NULL;
        channel->sync_falling = run->layout && run->layout->sync_falling;
        afe_attach_monitor(run->chip, i, &monitor, channel);
    }
    return true;
}

const afe_listener_kind afe_raster_listener = {.open = open_raster, .summary = print};
