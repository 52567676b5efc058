/* Each packet of charge is sampled once: SHP reads the output before it arrives, and SHD after, with no reset between.
 *
 *   RG   _/--\___________________/--\_      reset, reference level, data level
 *   H1   _/-----------\__________/----
 *                ^SHP      ^SHD              */
#include "models/checks/picture/scoreboard.h"
#include "models/checks/rhythm/cadence.h"

#include <inttypes.h>

enum { PACKET_LOST, PACKETS_CROPPED };

static const afe_rule packet_rules[] = {
    [PACKET_LOST] = {.id = "pixel_integrity"},
    [PACKETS_CROPPED] = {.id = "crop"},
};

/* No output stage holds more charges than this, each sampled on top of the last. */
enum { MOST_WITHOUT_RESET = 32 };

/* Where SHP and SHD have sampled since RG rose: a bit for each afe_ccd_level. */
typedef struct {
    uint8_t shp, shd;
} levels_sampled;

#define ON(level) (1U << (level))

typedef struct {
    /* Columns of the present row. Those from `waiting` to `next` have arrived, and no SHD has read them. */
    int64_t next, waiting;
    int64_t node;             /* the first that has arrived since the reset */
    int64_t sampled, covered; /* the range that the latest SHD read */
    afe_time reset, reset_before, charge;

    levels_sampled since_reset;
    bool referenced; /* SHP has read the output since the reset and the last SHD */
    bool overtaken;  /* but after the waiting charge had arrived */
    int32_t carried; /* charges on the output from earlier rows */
    afe_cadence binning;
    struct {
        afe_time time;
        int64_t column, charges;
        uint32_t row;
        bool counts;
    } odd_bin;

    /* Not part of the proof that a period repeats: they change only where a pixel is missed, or a line ends. */
    afe_blanked hidden;
    afe_crop crop;
    int64_t false_starts;
} packet_state;

/* The scored columns among these. */
static afe_range wanted_among(const afe_observer *o, int64_t from, int64_t to) {
    const afe_scoring *scoring = afe_scoring_of(o);
    const afe_range window = o->view->sensor->geometry.window_columns;
    if (!scoring->on || !scoring->row_is_wanted) return (afe_range){0, 0};
    return (afe_range){from > window.from ? from : window.from, to < window.to ? to : window.to};
}

typedef struct {
    uint32_t pins;
    const char *format; /* takes the row and the column */
} packet_cause;

#define BECAUSE(pins, text) ((packet_cause){(pins), "row %u, column %" PRId64 ": " text})

/* Whether a sample `tID` after an edge at `time`, in any period, would read that level. */
static bool would_read(const afe_observer *o, afe_time time, afe_ccd_level level) {
    const packet_state *state = o->state;
    const afe_time period = state->reset - state->reset_before;
    if (!time || !state->reset_before || afe_has_timing_core(o->view->config->part)) return false;
    const afe_time charge = ((state->charge - state->reset) % period + period) % period;
    const afe_time sample = ((time + o->view->config->tID - state->reset) % period + period) % period;
    return level == AFE_DATA_LEVEL ? sample > charge : sample > charge / 4 && sample <= charge;
}

static packet_cause cause_of_loss(const afe_observer *o) {
    const packet_state *state = o->state;
    const afe_pixel_clocks *clocks = o->view->clocks;
    const unsigned shp = state->since_reset.shp, shd = state->since_reset.shd;
    const bool shp_wrong = !(shp & ON(AFE_REFERENCE_LEVEL)), shd_wrong = !(shd & ON(AFE_DATA_LEVEL));
    const bool shp_inverted = shp && shp_wrong && would_read(o, clocks->shp_start, AFE_REFERENCE_LEVEL);
    const bool shd_inverted = shd && shd_wrong && would_read(o, clocks->shd_start, AFE_DATA_LEVEL);
    const uint32_t shp_pin = AFE_PIN(AFE_SHP), shd_pin = AFE_PIN(AFE_SHD);
    const bool mostly_active = 2 * o->view->sampler->times.restore_pulse > state->reset - state->reset_before;
    if (shp == ON(AFE_DATA_LEVEL) && shd == ON(AFE_REFERENCE_LEVEL) && !(mostly_active && shp_inverted))
        return BECAUSE(shp_pin | shd_pin,
                       "SHP samples the data level and SHD the reference level: swapping them would explain it");
    if (shp_inverted && mostly_active && (shd_inverted || !shd_wrong))
        return BECAUSE(shp_pin, "SHP misses the reference level, but its other edge would not: SHP, or the SHP/SHD "
                                "polarity bit, looks inverted");
    if (shp_wrong && shp & ON(AFE_DATA_LEVEL))
        return BECAUSE(
            shp_pin | AFE_PIN(AFE_H1),
            "SHP samples after H1 has brought the charge, so the signal cancels: move SHP earlier, or H1 later");
    if (shp_wrong && shp)
        return BECAUSE(shp_pin | AFE_PIN(AFE_RG),
                       "SHP samples while RG is high, not on the reference level: move SHP later");
    if (shp_wrong && !shd)
        return BECAUSE(shp_pin | shd_pin, "neither SHP nor SHD samples this pixel before RG resets it");
    if (shp_wrong) return BECAUSE(shp_pin | AFE_PIN(AFE_RG), "no SHP comes between RG's pulse and this pixel's charge");
    if (state->overtaken) return BECAUSE(shp_pin | shd_pin, "SHP samples again before SHD has read this pixel");
    if (shd_inverted && shd & ON(AFE_REFERENCE_LEVEL))
        return BECAUSE(shd_pin | AFE_PIN(AFE_H1), "SHD samples before H1 brings the charge, but its other edge would "
                                                  "not: SHD looks inverted, or is too early");
    if (shd & ON(AFE_REFERENCE_LEVEL))
        return BECAUSE(shd_pin | AFE_PIN(AFE_H1),
                       "SHD samples before H1 brings the charge: move SHD later, or H1 earlier");
    if (shd & ON(AFE_RESET_LEVEL))
        return BECAUSE(shd_pin | AFE_PIN(AFE_RG), "SHD samples after RG has reset the charge: move SHD earlier");
    return BECAUSE(shd_pin | AFE_PIN(AFE_RG), "no SHD reads this pixel before RG resets it");
}

/* Under PBLK the clocks may stop; whether that loses the picture depends on whether it is the same in every frame. */
static AFE_NOINLINE void lose(afe_observer *o, afe_range columns, afe_time time, bool blanked,
                              const packet_cause *known) {
    packet_state *state = o->state;
    if (columns.from >= columns.to) return;
    if (blanked) {
        afe_blanked_add(&state->hidden, columns.from, columns.to - columns.from, time);
        return;
    }
    const packet_cause cause = known ? *known : cause_of_loss(o);
    afe_mark_damage(&o->rule[PACKET_LOST], afe_just(afe_scoring_of(o)->row), columns);
    for (int64_t column = columns.from; column < columns.to; column++)
        afe_violate(afe_scored_rule(o, PACKET_LOST), afe_at(time, cause.pins), NAN, cause.format,
                    afe_scoring_of(o)->row, column);
}

static bool blanked_since(const afe_observer *o, afe_time time) {
    return afe_active_pins(o->view) & AFE_PIN(AFE_PBLK) || o->view->clocks->pblk_end > time;
}

/* Clocks that are stopped for blanking take no sample at all. */
static void lose_waiting(afe_observer *o) {
    packet_state *state = o->state;
    if (state->waiting < state->next) {
        const bool stopped = !state->since_reset.shp || !state->since_reset.shd;
        lose(o, wanted_among(o, state->waiting, state->next), state->charge, stopped && blanked_since(o, state->charge),
             NULL);
    }
    state->waiting = state->next;
    state->overtaken = false;
}

/* Charges that add up are binning, if they always do. */
static AFE_NOINLINE void follow_binning(afe_observer *o, int64_t charges) {
    packet_state *state = o->state;
    const int64_t usual = state->binning.usual;
    const afe_cadence_news news = afe_cadence_step(&state->binning, charges, 0);
    if (news == AFE_UPSET_BEGINS) {
        const afe_range wanted = wanted_among(o, state->node, state->next),
                        lit = o->view->sensor->geometry.window_columns;
        const bool at_an_end = state->node <= lit.from || state->next >= lit.to;
        state->odd_bin.time = state->charge;
        state->odd_bin.row = afe_scoring_of(o)->row;
        state->odd_bin.column = wanted.from;
        state->odd_bin.charges = charges;
        state->odd_bin.counts =
            wanted.from < wanted.to && !(at_an_end && usual > 1) && !blanked_since(o, state->charge);
    }
    if (news != AFE_UPSET_ENDS || !state->odd_bin.counts) return;
    afe_mark_damage(&o->rule[PACKET_LOST], afe_just(state->odd_bin.row),
                    (afe_range){state->odd_bin.column, state->odd_bin.column + state->odd_bin.charges});
    afe_violate(afe_scored_rule(o, PACKET_LOST), afe_at(state->odd_bin.time, AFE_PIN(AFE_RG) | AFE_PIN(AFE_H1)), NAN,
                "row %u, column %" PRId64 ": %" PRId64
                " charges add up between two resets, where other pixels have %" PRId64
                ": a pulse of RG is missing, or H1 has one too many",
                state->odd_bin.row, state->odd_bin.column, state->odd_bin.charges, usual);
}

static void packets_sensor_reset(afe_observer *o, const afe_time *time) {
    packet_state *state = o->state;
    const int64_t charges = state->next - state->node;
    lose_waiting(o);
    if (charges && !state->carried && !afe_cadence_holds(&state->binning, charges)) follow_binning(o, charges);
    state->node = state->next;
    state->carried = 0;
    state->since_reset = (levels_sampled){0, 0};
    state->referenced = false;
    state->reset_before = state->reset;
    state->reset = *time;
}

static AFE_COLD void lose_drained(afe_observer *o, const afe_sensor_charge *charge) {
    const packet_state *state = o->state;
    const afe_time period = charge->time - state->charge, high = charge->time - state->reset;
    const packet_cause cause =
        high > period ? BECAUSE(AFE_PIN(AFE_RG), "RG stays high, so the charge drains away")
        : charge->rg_mostly_high
            ? BECAUSE(
                  AFE_PIN(AFE_RG),
                  "RG is high when H1 falls, and for most of the period, so the charge drains away: RG looks inverted")
            : BECAUSE(AFE_PIN(AFE_RG) | AFE_PIN(AFE_H1),
                      "H1 falls while RG is high, so the charge drains away: H1 is inverted, or in the wrong phase");
    /* Holding RG high is a way to dump what is blanked. */
    lose(o, wanted_among(o, charge->column, charge->column + 1), charge->time,
         high > period && blanked_since(o, charge->time), &cause);
}

static void packets_sensor_charge(afe_observer *o, const afe_sensor_charge *charge) {
    packet_state *state = o->state;
    if (state->overtaken || !state->referenced) lose_waiting(o);
    if (AFE_UNLIKELY(charge->drained)) {
        lose_drained(o, charge);
        state->node = state->waiting = charge->column + 1;
    }
    state->next = charge->column + 1;
    state->charge = charge->time;
}

static void packets_sensor_sample(afe_observer *o, const afe_sensor_sample *sample) {
    packet_state *state = o->state;
    if (sample->wanted == AFE_REFERENCE_LEVEL) {
        state->since_reset.shp |= (uint8_t)ON(sample->found);
        state->referenced = sample->found != AFE_RESET_LEVEL;
        state->overtaken = state->waiting < state->next;
        return;
    }
    state->since_reset.shd |= (uint8_t)ON(sample->found);
    state->sampled = state->covered = state->waiting;
    if (sample->found != AFE_DATA_LEVEL || !state->referenced || state->overtaken) return;
    state->covered = state->waiting = state->next;
    state->referenced = false;
    if (AFE_UNLIKELY(state->sampled - state->node + state->carried >= MOST_WITHOUT_RESET))
        lose(o, wanted_among(o, state->sampled, state->covered), sample->time, false,
             &BECAUSE(AFE_PIN(AFE_RG), "RG does not reset the output, so SHP has no reference level to sample"));
}

static void packets_shd_edge(afe_observer *o, const afe_edge *edge) {
    const packet_state *state = o->state;
    if (AFE_UNLIKELY(edge->clocks->fresh) && state->sampled < state->covered)
        lose(o, wanted_among(o, state->sampled, state->covered), edge->time, afe_was_blanked(edge),
             &BECAUSE(AFE_PIN(AFE_DATACLK), "no DATACLK edge converts this pixel before SHD takes the next"));
}

/* The scoreboard has not yet been notified of this line. Charge that still waits is read, or lost, as part of the next.
 */
static void packets_sensor_line(afe_observer *o, const afe_sensor_line *line) {
    packet_state *state = o->state;
    const afe_scoring *scoring = afe_scoring_of(o);
    const afe_range wanted = wanted_among(o, 0, line->clocks);
    if (state->overtaken || !state->referenced) lose_waiting(o);
    if (state->false_starts != scoring->false_starts) state->crop = (afe_crop){0};
    state->false_starts = scoring->false_starts;
    state->hidden.row = scoring->row;
    state->hidden.flushes = afe_has_row(&scoring->flushing, scoring->row);
    state->hidden.whole = state->hidden.count >= wanted.to - wanted.from;
    if (wanted.from < wanted.to)
        afe_crop_row(&state->crop, &o->view->sensor->geometry, &state->hidden, afe_scored_rule(o, PACKET_LOST));
    state->hidden = (afe_blanked){0};
    if (state->carried < MOST_WITHOUT_RESET && state->next > state->node)
        state->carried +=
            (int32_t)(state->next - state->node < MOST_WITHOUT_RESET ? state->next - state->node : MOST_WITHOUT_RESET);
    state->next = state->waiting = state->node = state->sampled = state->covered = 0;
}

static void packets_finish(afe_observer *o, const afe_time *time) {
    const packet_state *state = o->state;
    (void)time;
    if (afe_has_sensor(o->view) && state->false_starts == afe_scoring_of(o)->false_starts)
        afe_crop_report(&state->crop, &o->view->sensor->geometry, afe_scored_rule(o, PACKETS_CROPPED),
                        afe_scored_rule(o, PACKET_LOST));
}

const afe_monitor afe_packets_monitor = {
    AFE_RULES(packet_rules),
    .state = {offsetof(packet_state, since_reset), offsetof(packet_state, hidden), sizeof(packet_state)},
    .shd_edge = packets_shd_edge,
    .sensor_reset = packets_sensor_reset,
    .sensor_charge = packets_sensor_charge,
    .sensor_sample = packets_sensor_sample,
    .sensor_line = packets_sensor_line,
    .finish = packets_finish,
};
