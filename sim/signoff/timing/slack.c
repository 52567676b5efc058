#include "sim/signoff/timing/slack.h"

#include "models/base/quantity.h"
#include "sim/io/json.h"
#include "sim/signoff/timing/fix.h"

#include <math.h>

typedef struct {
    afe_listener listener;
    afe_chip *chip;
    afe_channel_timing channel[AFE_MAX_CHANNELS];
} slack_listener;

/* Rounded to 10 fs, which hides the femtosecond that makes a limit exclusive. */
static json_t *time_json(afe_time time) { return json_real(round((double)time / 10) / 1e5 + 0.0); }

/* The smallest margin that a move of the pin takes from; NULL if there is none. */
static const afe_margin *tightest(const afe_margins *margins, int pin, bool later) {
    const afe_margin *found = NULL;
    for (const afe_margin *margin = margins->margin; margin < margins->margin + margins->count; margin++)
        if ((later ? margin->shrinks : margin->grows) & AFE_PIN(pin) && (!found || margin->value < found->value))
            found = margin;
    return found;
}

/* `role` is that of the register field that places the pin, or AFE_R_NONE. */
static bool put_side(json_t *json, const afe_view *view, int role, const afe_margin *margin, bool later) {
    bool ok = afe_json_put(json, later ? "later_ns" : "earlier_ns", margin ? time_json(margin->value) : json_null());
    ok &=
        afe_json_put(json, later ? "later_check" : "earlier_check", margin ? json_string(margin->check) : json_null());
    if (!role || !margin || !view->core->period) return ok;
    const int64_t steps = (int64_t)floor((double)margin->value * AFE_POSITIONS / (double)view->core->period + 1e-6);
    const int64_t position = afe_wrap(view->registers->role[role] + (later ? steps : -steps), AFE_POSITIONS);
    return ok && afe_json_put(json, "position", json_integer(view->registers->role[role])) &&
           afe_json_put(json, later ? "latest_position" : "earliest_position", json_integer(position));
}

static bool put_slack(json_t *slack, const afe_view *view, const afe_margins *margins) {
    bool ok = true;
    for (int pin = 0; pin < AFE_MOVABLE; pin++) {
        const afe_margin *earlier = tightest(margins, pin, false), *later = tightest(margins, pin, true);
        if (!earlier && !later) continue;
        json_t *json = json_object();
        const bool has_window = !earlier || !later || earlier->value + later->value >= 0;
        const int role = has_window ? afe_position_role(view, pin) : AFE_R_NONE;
        const bool made = put_side(json, view, role, earlier, false) && put_side(json, view, role, later, true);
        ok &= afe_json_put(slack, afe_movable_name(view->config->part, view->channel, pin), afe_json_if(made, json));
    }
    return ok;
}

/* The period begins where RG rises or, with no sensor, where the SHP pulse begins. */
static bool put_edges(json_t *edges, const afe_timing_measures *measures, const afe_time *shift) {
    static const afe_pin pins[] = {AFE_RG, AFE_SHP, AFE_H1, AFE_SHD, AFE_DATACLK};
    const afe_pixel_period *pixel = &measures->pixel;
    const afe_pin first = pixel->pins & AFE_PIN(AFE_RG) ? AFE_RG : AFE_SHP;
    const afe_time origin = pixel->edge[first] + shift[first] - pixel->width[first];
    bool ok = true;
    for (size_t i = 0; i < AFE_COUNT(pins); i++) {
        const afe_pin pin = pins[i];
        if (!(pixel->pins & AFE_PIN(pin))) continue;
        json_t *json = json_object();
        const bool made =
            afe_json_put(json, "edge_ns", time_json(pixel->edge[pin] + shift[pin] - origin)) &&
            afe_json_put(json, "width_ns", pixel->width[pin] ? time_json(pixel->width[pin]) : json_null()) &&
            afe_json_put(json, "period_ns", time_json(pixel->period));
        ok &= afe_json_put(edges, afe_movable_name(measures->view->config->part, measures->view->channel, pin),
                           afe_json_if(made, json));
    }
    return ok;
}

static bool finish(afe_listener *listener, json_t *result, afe_fault *fault) {
    slack_listener *self = (slack_listener *)listener;
    const int channels = afe_part_of(self->chip)->family->channels;
    for (afe_channel_timing *timing = self->channel; timing < self->channel + channels; timing++)
        afe_collect_margins(&timing->margins, self->chip, &timing->measures);
    bool ok = afe_add_fix(result, self->chip, self->channel);
    json_t *slack = json_object(), *edges = json_object();
    for (const afe_channel_timing *timing = self->channel; timing < self->channel + channels; timing++) {
        afe_margins paired;
        afe_time shift[AFE_MOVABLE];
        afe_pair_edges(&timing->margins, timing->moves.pairing, &paired, shift);
        ok = ok && put_slack(slack, timing->measures.view, &paired) && put_edges(edges, &timing->measures, shift);
    }
    ok &= afe_json_put(result, "slack", slack);
    ok &= afe_json_put(result, "pixel_edges", edges);
    return ok || afe_fail_memory(fault);
}

static void print_side(const json_t *pin, const char *time, const char *check, int width, FILE *to) {
    const double value = afe_json_number_at(pin, time);
    if (isnan(value))
        fprintf(to, " %14s%*s", "no limit", width ? width + 2 : 0, "");
    else
        fprintf(to, " %11s ns  %-*s", afe_show_number(value, 6).text, width, afe_json_text_at(pin, check));
}

static void print(const json_t *result, FILE *to) {
    json_t *slack = json_object_get(result, "slack");
    const char *name = NULL;
    const json_t *pin = NULL;
    if (json_object_size(slack))
        fprintf(to, "\nSlack %21s  %-15s %14s  %s\n", "earlier", "limited by", "later", "limited by");
    json_object_foreach(slack, name, pin) {
        const bool placed = json_object_get(pin, "earliest_position") && json_object_get(pin, "latest_position");
        fprintf(to, "  %-10s", name);
        print_side(pin, "earlier_ns", "earlier_check", 15, to);
        print_side(pin, "later_ns", "later_check", placed ? 15 : 0, to);
        if (placed)
            fprintf(to, " position %d, allowed %d to %d", (int)afe_json_count_at(pin, "position"),
                    (int)afe_json_count_at(pin, "earliest_position"), (int)afe_json_count_at(pin, "latest_position"));
        fputc('\n', to);
    }
    if (*afe_json_text_at(result, "advice")) fprintf(to, "\nFix: %s\n", afe_json_text_at(result, "advice"));
}

static bool open_slack(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault) {
    slack_listener *self = afe_listener_add(listeners, sizeof *self, fault);
    if (!self) return false;
    self->listener.finish = finish;
    self->chip = run->chip;
    for (int i = 0; i < run->part->family->channels; i++)
        afe_measure_timing(&self->channel[i].measures, run->chip, i, run->sensor[i]);
    return true;
}

const afe_listener_kind afe_slack_listener = {.open = open_slack, .summary = print};
