/* Plays a timing plan. Where nothing but the clocks changes, many periods make one burst; the rest, such as serial
 * frames, goes through a queue, a step at a time. */
#include "models/base/aligned.h"
#include "models/base/quantity.h"
#include "models/chips/pins.h"
#include "stimuli/generator/jitter.h"

#include <stdlib.h>
#include <string.h>

enum { PERIOD_STEPS = 16, BURST_STEPS = 256, UNCHECKED_CLI_RISES = 3, FEWEST_JITTERED = 6 };

typedef struct {
    size_t count;
    afe_step step[2 * PERIOD_STEPS]; /* in time order */
} step_list;

struct afe_generator {
    afe_timing_plan plan;
    afe_serial_master master;
    afe_time duration;
    afe_jitter jitter;
    int64_t drawn;        /* periods from `clock` on whose jitter is ready for a burst */
    int64_t levels_until; /* the slow pins stay as they were last driven before this period */
    /* In pixel periods. The lines follow the lead-in; a tail lets the last pixels leave the pipeline. */
    int64_t lead_in, frame_clocks, frames, tail;
    int64_t lines_end, end; /* 0 until sealed */
    int64_t clock;          /* the next period to play */
    step_list queue;        /* with times for offsets */
    afe_time sent;          /* where the last burst ended */
    afe_burst burst;
    afe_step step[BURST_STEPS];
};

/* Whole frames that reach past `time`. */
static int64_t frames_until(const afe_generator *generator, afe_time time) {
    const int64_t clocks = time / generator->plan.period + 1 + generator->plan.hd_width - generator->lead_in;
    return time && clocks > 0 ? (clocks + generator->frame_clocks - 1) / generator->frame_clocks : 0;
}

static bool fits_time(const afe_generator *generator, int64_t frames, afe_fault *fault) {
    const int64_t most = AFE_TIME_MAX / generator->plan.period - generator->lead_in - generator->tail;
    return generator->duration || frames <= most / generator->frame_clocks ||
           afe_fail(fault, "timing.frames: %lld frames last longer than the limit of %s", (long long)frames,
                    afe_show_time(AFE_TIME_MAX).text);
}

static bool plan_run(afe_generator *generator, const afe_timing_settings *timing, afe_chip *chip, afe_fault *fault) {
    const afe_timing_plan *plan = &generator->plan;
    const bool core = afe_has_timing_core(plan->part);
    if (core && !afe_set_up_core(plan, timing->setup, chip, &generator->master, fault)) return false;
    const int64_t blanking = plan->layout.columns.blanking + plan->layout.rows.blanking * plan->line_clocks;
    const int64_t draining = (int64_t)afe_param_value(chip, AFE_P_LATENCY) + 1;
    generator->lead_in = core ? plan->hd_width + UNCHECKED_CLI_RISES : 1;
    generator->lead_in += plan->vertical.lead_lines * plan->line_clocks;
    generator->frame_clocks = plan->line_clocks * plan->field_lines * (plan->layout.interlaced ? 2 : 1);
    generator->tail = draining > blanking ? draining - blanking : 0;
    generator->frames = timing->frames + frames_until(generator, afe_master_end(&generator->master));
    generator->duration = timing->duration;
    afe_jitter_start(&generator->jitter, timing->jitter, plan, afe_options_of(chip));
    if (timing->duration && timing->duration < 2 * plan->period)
        return afe_fail(fault, "timing.duration: %s is less than two pixel periods",
                        afe_show_time(timing->duration).text);
    return fits_time(generator, generator->frames, fault);
}

afe_generator *afe_generator_create(const afe_timing_settings *timing, const afe_sensor_settings *sensor,
                                    afe_chip *chip, afe_fault *fault) {
    afe_generator *generator = afe_aligned_create(sizeof *generator);
    if (!generator) return (void)afe_fail_memory(fault), NULL;
    afe_master_start(&generator->master, chip, timing->sck);
    if (afe_plan_timing(&generator->plan, timing, sensor, chip, fault) && plan_run(generator, timing, chip, fault))
        return generator;
    afe_generator_destroy(generator);
    return NULL;
}

void afe_generator_destroy(afe_generator *generator) {
    if (!generator) return;
    afe_master_stop(&generator->master);
    afe_aligned_destroy(generator);
}

bool afe_generator_write(afe_generator *generator, const afe_planned_write *write, afe_fault *fault) {
    if (!afe_master_plan(&generator->master, write, fault)) return false;
    if (!generator->duration) return true;
    const afe_time sent = afe_master_end(&generator->master), period = generator->plan.period;
    return sent < generator->duration / period * period ||
           afe_fail(fault, "the writes last until %s, but timing.duration ends the run at %s", afe_show_time(sent).text,
                    afe_show_time(generator->duration).text);
}

afe_time afe_generator_end(afe_generator *generator) {
    if (generator->end) return generator->end * generator->plan.period;
    const int64_t needed = frames_until(generator, afe_master_end(&generator->master));
    const int64_t most = AFE_TIME_MAX / generator->plan.period;
    afe_master_seal(&generator->master);
    if (generator->duration) {
        generator->end = generator->lines_end = generator->duration / generator->plan.period;
    } else {
        generator->lines_end =
            generator->lead_in + (needed > generator->frames ? needed : generator->frames) * generator->frame_clocks;
        generator->end = generator->lines_end + generator->tail < most ? generator->lines_end + generator->tail : most;
    }
    return generator->end * generator->plan.period;
}

/* A sensor with vertical phases needs the end of a frame, with its read-out, before the first line. */
static afe_pins lead_in_levels(const afe_generator *generator, int64_t clock, int64_t *until) {
    const afe_timing_plan *plan = &generator->plan;
    const int64_t at = clock - generator->lead_in + 2 * generator->frame_clocks;
    const int64_t line = at / plan->line_clocks, column = at % plan->line_clocks;
    const afe_pins levels = afe_plan_levels(plan, line, column);
    const bool blanking = line % plan->field_lines >= plan->first_blank_line;
    *until = clock - column + afe_plan_next_change(plan, line, column);
    return (levels & ~(afe_pins)AFE_WINDOW_PINS) | AFE_BIT(AFE_PBLK) | (blanking ? 0 : AFE_BIT(AFE_HBLK));
}

/* The levels in a period, and the next period in which they may differ. */
static afe_pins levels_at(const afe_generator *generator, int64_t clock, int64_t *until) {
    const afe_timing_plan *plan = &generator->plan;
    const int64_t last_line = generator->frame_clocks / plan->line_clocks - 1;
    if (clock < generator->lead_in && plan->vertical.pins) return lead_in_levels(generator, clock, until);
    if (clock < generator->lead_in) { /* as at the end of a frame */
        *until = clock + 1;
        const int64_t pulse = generator->lead_in - clock <= plan->hd_width ? plan->line_clocks - 1 : 0;
        return afe_plan_levels(plan, last_line, pulse) & AFE_SYNC_PINS;
    }
    if (clock >= generator->lines_end) {
        *until = generator->end;
        return (afe_plan_levels(plan, last_line, plan->line_clocks - 1) & ~(afe_pins)AFE_WINDOW_PINS) |
               AFE_BIT(AFE_PBLK);
    }
    const int64_t line = (clock - generator->lead_in) / plan->line_clocks,
                  column = (clock - generator->lead_in) % plan->line_clocks;
    *until = clock - column + afe_plan_next_change(plan, line, column);
    return afe_plan_levels(plan, line, column);
}

AFE_INLINE void add_step(step_list *list, afe_step step) {
    size_t at = list->count;
    while (at && list->step[at - 1].offset > step.offset) at--;
    if (at && list->step[at - 1].offset == step.offset) {
        list->step[at - 1].high = (list->step[at - 1].high & ~step.which) | step.high;
        list->step[at - 1].which |= step.which;
        return;
    }
    for (size_t i = list->count++; i > at; i--) list->step[i] = list->step[i - 1];
    list->step[at] = step;
}

static void add_levels(step_list *list, const afe_timing_plan *plan, afe_time time, afe_pins which, afe_pins active) {
    which = afe_all_channels(plan->part, which) & plan->pins;
    if (which) add_step(list, (afe_step){time, which, (afe_all_channels(plan->part, active) ^ plan->inverted) & which});
}

/* Every pin's first value. The clocks are as they will be at the end of each period. */
static void add_idle(step_list *list, const afe_timing_plan *plan) {
    add_levels(list, plan, 0, AFE_SERIAL_PINS | AFE_BIT(AFE_STBY) | AFE_WINDOW_PINS, AFE_BIT(AFE_SL));
    for (size_t i = 0; i < plan->edges; i++)
        add_step(list, (afe_step){0, plan->edge[i].step.which, plan->edge[i].step.high});
}

static afe_pins stopped_clocks(const afe_timing_plan *plan, afe_pins levels) {
    return levels & AFE_BIT(AFE_HBLK) ? plan->vertical.stopping : 0;
}

/* Adds the steps of the next period, from `start`. Returns the first period in which they differ. */
static int64_t add_period(afe_generator *generator, step_list *list, afe_time start) {
    const afe_timing_plan *plan = &generator->plan;
    int64_t until = 0;
    const afe_pins levels = levels_at(generator, generator->clock, &until);
    const bool clocked = generator->clock || afe_has_timing_core(plan->part);
    const bool jittered = generator->jitter.rms && generator->clock;
    if (jittered) afe_jitter_draw(&generator->jitter, plan, generator->clock, 1);
    if (!generator->clock) add_idle(list, plan);
    add_levels(list, plan, start, AFE_SYNC_PINS | AFE_VERTICAL_PINS, levels);
    add_levels(list, plan, start + plan->window_offset, AFE_WINDOW_PINS, levels);
    for (size_t i = 0; i < plan->edges && clocked; i++) {
        const afe_step *step = &plan->edge[i].step;
        const afe_time time = start + step->offset + (jittered ? generator->jitter.moved[i] * AFE_PS : 0);
        if (!(step->which & stopped_clocks(plan, levels))) add_step(list, (afe_step){time, step->which, step->high});
    }
    return until < generator->end ? until : generator->end;
}

static bool is_regular(const afe_generator *generator) {
    return !generator->jitter.rms && generator->clock && !generator->queue.count &&
           generator->sent == generator->clock * generator->plan.period &&
           afe_master_peek(&generator->master).offset / generator->plan.period > generator->clock;
}

static void repeat_period(afe_generator *generator) {
    const afe_time period = generator->plan.period;
    step_list list;
    list.count = 0;
    const int64_t changes = add_period(generator, &list, 0),
                  writes = afe_master_peek(&generator->master).offset / period;
    const int64_t until = changes < writes ? changes : writes;
    memcpy(generator->step, list.step, list.count * sizeof *list.step);
    generator->burst =
        (afe_burst){generator->sent, period, until - generator->clock, list.count, generator->step, NULL};
    generator->clock = until;
    generator->sent = until * period;
}

/* A burst with jitter is cut into periods in the gap between the last edge of one and the first of the next. */
static afe_time cut_offset(const afe_timing_plan *plan) {
    const afe_time middle = (plan->edge[plan->edges - 1].step.offset - plan->period + plan->edge[0].step.offset) / 2;
    return middle > 0 ? 0 : middle < -plan->period / 8 ? -plan->period / 8 : middle;
}

/* Everything before this is in the queue, even if the next period's jitter is early. */
static afe_time queued_until(const afe_generator *generator) {
    const afe_time period = generator->plan.period;
    if (!generator->jitter.rms || generator->clock == generator->end) return generator->clock * period;
    return generator->clock * period + (generator->drawn ? cut_offset(&generator->plan) : -period / 8);
}

/* Draws the jitter of the periods ahead in which only the clocks change, as far as no edge crosses a cut. */
static int64_t draw_periods(afe_generator *generator) {
    const afe_timing_plan *plan = &generator->plan;
    const afe_time cut = cut_offset(plan), before = plan->period + cut - plan->edge[plan->edges - 1].step.offset - 1,
                   after = plan->edge[0].step.offset - cut;
    const int64_t room = (before < after ? before : after) / AFE_PS;
    const int64_t writes = afe_master_peek(&generator->master).offset / plan->period;
    int64_t periods = (generator->levels_until < writes ? generator->levels_until : writes) - generator->clock;
    const step_list *queue = &generator->queue;
    /* With little room few periods would do, so few are drawn. */
    const int64_t most = room * AFE_PS > 5 * generator->jitter.rms ? AFE_JITTERED_PERIODS : FEWEST_JITTERED;
    if (periods > most) periods = most;
    if (periods < FEWEST_JITTERED ||
        (queue->count && queue->step[queue->count - 1].offset >= generator->clock * plan->period + cut))
        return 0;
    if (afe_jitter_draw(&generator->jitter, plan, generator->clock, periods + 1) <= room) return periods;
    const int32_t *moved = generator->jitter.moved;
    for (int64_t period = 0; period <= periods; period++)
        for (size_t i = 0; i < plan->edges; i++)
            if (abs(*moved++) > room) return period ? period - 1 : 0;
    return periods;
}

static void repeat_jittered(afe_generator *generator) {
    const afe_timing_plan *plan = &generator->plan;
    int64_t until = 0;
    const afe_pins stopped = stopped_clocks(plan, levels_at(generator, generator->clock, &until));
    for (size_t i = 0; i < plan->edges; i++) {
        generator->step[i] = plan->edge[i].step;
        generator->step[i].offset -= cut_offset(plan);
        if (generator->step[i].which & stopped) generator->step[i].which = 0;
    }
    generator->burst = (afe_burst){generator->sent, plan->period,    generator->drawn,
                                   plan->edges,     generator->step, generator->jitter.moved};
    generator->clock += generator->drawn;
    generator->sent += generator->drawn * plan->period;
    generator->drawn = 0;
}

static void merge_steps(afe_generator *generator) {
    step_list *queue = &generator->queue;
    if (generator->sent >= queued_until(generator) && !generator->drawn && generator->clock < generator->end) {
        generator->levels_until = add_period(generator, queue, generator->clock * generator->plan.period);
        generator->clock++;
    }
    afe_time end = queued_until(generator);
    size_t steps = 0, taken = 0;
    for (;; steps++) {
        afe_step step = afe_master_peek(&generator->master);
        const bool queued = taken < queue->count && queue->step[taken].offset <= step.offset;
        if (queued) step = queue->step[taken];
        if (step.offset >= end) break;
        if (steps == BURST_STEPS) {
            end = step.offset;
            break;
        }
        if (queued)
            taken++;
        else
            afe_master_pop(&generator->master);
        step.offset -= generator->sent;
        generator->step[steps] = step;
    }
    queue->count -= taken;
    memmove(queue->step, queue->step + taken, queue->count * sizeof *queue->step);
    generator->burst = (afe_burst){generator->sent, end - generator->sent, 1, steps, generator->step, NULL};
    generator->sent = end;
}

const afe_burst *afe_generator_next(afe_generator *generator) {
    if (generator->sent >= afe_generator_end(generator)) return NULL;
    if (generator->jitter.rms && !generator->drawn && generator->sent >= queued_until(generator))
        generator->drawn = draw_periods(generator);
    if (is_regular(generator))
        repeat_period(generator);
    else if (generator->drawn && generator->sent == queued_until(generator))
        repeat_jittered(generator);
    else
        merge_steps(generator);
    return &generator->burst;
}
