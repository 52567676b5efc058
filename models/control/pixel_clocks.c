/* SHP, SHD and DATACLK from the pins: their checks, when to sample, and a record for each converting edge.
 *
 *   SHP      --\___/------------------\___     a pulse's end is its sampling edge
 *   SHD      -----------\___/-------------
 *   DATACLK  ------\___________/----------     active after SHD, and not after the next SHP starts */
#include "models/base/quantity.h"
#include "models/control/checks.h"

#define SHP AFE_PIN(AFE_SHP)
#define SHD AFE_PIN(AFE_SHD)
#define DATACLK AFE_PIN(AFE_DATACLK)

static AFE_COLD void report_phase(afe_channel *channel, afe_time since, afe_time time) {
    afe_violate(channel, AFE_C_DATACLK_PHASE, (afe_place){since, time, AFE_PIXEL_CLOCKS}, afe_nanoseconds(since - time),
                "DATACLK's active edge is %s ns after the next SHP pulse began; it belongs after SHD's sampling edge "
                "and before that pulse",
                afe_show_number(afe_nanoseconds(time - since), 9).text);
}

/* Only an edge that takes a new sample has a place to be in, so SHP and SHD may stop while DATACLK runs on. */
AFE_INLINE void check_phase(afe_channel *channel, afe_time time, uint32_t active) {
    const afe_marks *marks = &channel->front.marks;
    afe_front_state *state = &channel->front.state;
    if (!state->fresh || state->shd_edges < AFE_CHECKED_EDGE) return;
    state->window_open = !(active & SHP) && !state->referenced;
    if (state->window_open)
        afe_check_span(channel, AFE_C_DATACLK_PHASE, marks->shd_edge, time, SHD | DATACLK, "SHD to DATACLK");
    else if (afe_falls_short(channel, AFE_C_DATACLK_PHASE, marks->shp_start - time))
        report_phase(channel, marks->shp_start, time);
}

AFE_INLINE void check_dataclk(afe_channel *channel, afe_time time, uint32_t active, uint32_t edges) {
    const afe_marks *marks = &channel->front.marks;
    const afe_front_state *state = &channel->front.state;
    afe_evaluated(channel, AFE_C_UNKNOWN_LEVEL);
    afe_check_span(channel, AFE_C_TCONV, marks->clock_edge, time, DATACLK, "DATACLK period");
    afe_check_span(channel, AFE_C_TADC, marks->clock_return, time, DATACLK,
                   channel->active_low & DATACLK ? "DATACLK high for" : "DATACLK low for");
    check_phase(channel, time, active);
    if (AFE_UNLIKELY(edges & active & SHP)) {
        if (state->shp_edges + 1 >= AFE_CHECKED_EDGE)
            afe_check_span(channel, AFE_C_TINH, time, time, SHP | DATACLK, "SHP to DATACLK");
    } else if (state->inhibited) {
        afe_check_span(channel, AFE_C_TINH, marks->shp_edge, time, SHP | DATACLK, "SHP to DATACLK");
    }
}

AFE_INLINE void dataclk_edge(afe_channel *channel, afe_time time, uint32_t active, uint32_t edges) {
    afe_chip *chip = channel->chip;
    afe_front *front = &channel->front;
    afe_front_state *state = &front->state;
    if (afe_count_edge(&state->clock_edges)) check_dataclk(channel, time, active, edges);
    front->marks.clock_edge = time;
    front->counts.fresh_cycles += state->fresh;
    state->fresh = state->inhibited = false;
    if (AFE_UNLIKELY(!channel->ccd)) {
        front->marks.data_due = time + chip->tID;
        afe_schedule(chip, (afe_event){.time = time + chip->tID, .kind = AFE_E_AUX, .data = afe_input_in_use(chip, 0)});
    }
    uint32_t colour = 0;
    if (channel->steered)
        colour = state->shd_colours.first + (uint32_t)(front->counts.shd_pixel % state->shd_colours.length);
    afe_add_record(channel, time, (channel->transparent ? front->marks.clock_return : time) + chip->tOD,
                   front->marks.data_due, afe_record_flags(active), colour);
    if (chip->watched && (!channel->transparent || channel->bus.shown < front->counts.cycles))
        afe_show_word(channel, channel->path.count - 1, time);
}

AFE_INLINE void dataclk_return(afe_channel *channel, afe_time time) {
    afe_front *front = &channel->front;
    if (front->state.clock_edges == AFE_CHECKED_EDGE)
        afe_check_span(channel, AFE_C_TADC, front->marks.clock_edge, time, DATACLK,
                       channel->active_low & DATACLK ? "DATACLK low for" : "DATACLK high for");
    front->marks.clock_return = time;
    if (channel->transparent && channel->chip->watched) afe_show_word(channel, channel->path.count, time);
}

AFE_INLINE void shp_start(afe_channel *channel, afe_time time) {
    afe_front *front = &channel->front;
    /* The other side of DATACLK's window. It has been counted; this only makes its margin known. */
    if (front->state.window_open &&
        AFE_UNLIKELY(time - front->marks.clock_edge < channel->watch[AFE_C_DATACLK_PHASE]) &&
        afe_note_figure(channel, AFE_C_DATACLK_PHASE, time - front->marks.clock_edge))
        afe_violate_span(channel, AFE_C_DATACLK_PHASE, (afe_place){front->marks.clock_edge, time, SHP | DATACLK},
                         "DATACLK to the next SHP pulse");
    front->state.window_open = false;
    front->marks.shp_start = time;
}

AFE_INLINE void shp_edge(afe_channel *channel, afe_time time, uint32_t active, bool with_dataclk) {
    afe_front *front = &channel->front;
    const bool checked = afe_count_edge(&front->state.shp_edges);
    if (checked) {
        afe_check_span(channel, AFE_C_TCONV, front->marks.shp_edge, time, SHP, "SHP period");
        afe_check_span(channel, AFE_C_TSHP, front->marks.shp_start, time, SHP, "SHP pulse");
    }
    if (channel->steerable) afe_steer(channel, time, active, checked && channel->steered);
    front->marks.shp_edge = time;
    front->state.referenced = true;
    front->state.inhibited = checked && !with_dataclk;
    afe_schedule(
        channel->chip,
        (afe_event){.time = time + channel->chip->tID, .span = time - front->marks.shp_start, .kind = AFE_E_REFERENCE});
}

AFE_INLINE void check_overlap(afe_channel *channel, afe_time time, bool shp_goes_on) {
    const afe_front *front = &channel->front;
    const afe_marks *marks = &front->marks;
    /* SHD that has rested at its active level through blanking is no early pulse. */
    if (front->counts.cycles - front->counts.shd_start_cycle > 1) return;
    if (AFE_UNLIKELY(shp_goes_on) && marks->shp_start <= marks->shd_start && marks->shp_start > marks->shd_edge)
        afe_check_span(channel, AFE_C_TS1, time, marks->shd_start, SHP | SHD,
                       "the SHD pulse is inside SHP's: SHP's sampling edge to its start is under");
    else if (front->state.referenced)
        afe_check_span(channel, AFE_C_TS1, marks->shp_edge, marks->shd_start, SHP | SHD,
                       "SHP's sampling edge to the start of the SHD pulse");
}

AFE_INLINE void check_shd(afe_channel *channel, afe_time time, uint32_t active, uint32_t edges) {
    const afe_front *front = &channel->front;
    const afe_marks *marks = &front->marks;
    afe_check_span(channel, AFE_C_TCONV, marks->shd_edge, time, SHD, "SHD period");
    afe_check_span(channel, AFE_C_TSHD, marks->shd_start, time, SHD, "SHD pulse");
    if (afe_breaks(channel, AFE_C_SAMPLE_ORDER, !front->state.referenced))
        afe_violate(channel, AFE_C_SAMPLE_ORDER, (afe_place){marks->shd_edge, time, SHP | SHD}, NAN,
                    "SHD samples twice with no SHP between, so this pixel has the reference of an earlier one");
    if (front->state.referenced) {
        afe_check_span(channel, AFE_C_TS2, marks->shp_edge, time, SHP | SHD, "SHP to SHD");
    }
    check_overlap(channel, time, active & ~edges & SHP);
    const bool blanked = (active | edges) & AFE_PIN(AFE_PBLK) || marks->pblk_end >= marks->shd_edge;
    if (afe_breaks(channel, AFE_C_PIXEL_SLIP, front->state.fresh && !blanked))
        afe_violate(channel, AFE_C_PIXEL_SLIP, (afe_place){marks->shd_edge, time, SHD | DATACLK}, NAN,
                    "a pixel is lost: SHD samples again before any DATACLK edge has converted the sample before");
}

AFE_INLINE void shd_edge(afe_channel *channel, afe_time time, uint32_t active, uint32_t edges) {
    afe_front *front = &channel->front;
    if (afe_count_edge(&front->state.shd_edges)) check_shd(channel, time, active, edges);
    front->marks.shd_edge = time;
    front->marks.data_due = time + channel->chip->tID;
    front->state.referenced = false;
    front->state.fresh = true;
    if (channel->steerable) {
        front->state.shd_colours = front->state.shp_colours;
        front->counts.shd_pixel = front->counts.shp_pixel < 0 ? 0 : front->counts.shp_pixel;
    }
    afe_schedule(channel->chip, (afe_event){.time = front->marks.data_due, .kind = AFE_E_DATA});
}

/* DATACLK goes first, because it takes only a sample from strictly before. */
AFE_INLINE void take_edges(afe_channel *channel, afe_time time, uint32_t active, uint32_t edges) {
    const uint32_t starts = edges & ~active, ends = edges & active;
    if (edges & DATACLK) {
        if (starts & DATACLK)
            dataclk_edge(channel, time, active, edges);
        else
            dataclk_return(channel, time);
    }
    if (edges & SHP) {
        if (ends & SHP)
            shp_edge(channel, time, active, starts & DATACLK);
        else
            shp_start(channel, time);
    }
    if (ends & SHD) {
        shd_edge(channel, time, active, edges);
    } else if (starts & SHD) {
        channel->front.marks.shd_start = time;
        channel->front.counts.shd_start_cycle = channel->front.counts.cycles;
    }
}

void afe_pixel_clocks(afe_channel *channel, afe_time time, uint32_t active, uint32_t edges) {
    take_edges(channel, time, active, edges & channel->in_use);
}

/* ---- Instants in which only pixel clocks move. Nearly all have one edge, so each kind gets a copy of its own. ---- */

AFE_INLINE uint32_t active_in(const afe_chip *chip, uint32_t high) {
    return (high ^ chip->channel[0].active_low) & chip->readable;
}

static __attribute__((noinline)) afe_status any_edges(afe_chip *chip, afe_time time, uint32_t was_high) {
    take_edges(&chip->channel[0], time, active_in(chip, was_high), was_high ^ (uint32_t)chip->high);
    return afe_run_if_due(chip);
}

/* `rare` decides only which copy runs. Knowing it false, the compiler leaves out the calls, and saves no registers. */
#define LONE_EDGE(name, pin, was_active, rare)                                                                         \
    static afe_status name(afe_chip *chip, afe_time time, uint32_t was_high) {                                         \
        afe_channel *channel = &chip->channel[0];                                                                      \
        const uint32_t active = active_in(chip, was_high);                                                             \
        if (AFE_UNLIKELY(rare)) return any_edges(chip, time, was_high);                                                \
        take_edges(channel, time, (was_active) ? active | (pin) : active & ~(pin), pin);                               \
        return afe_run_if_due(chip);                                                                                   \
    }
#define IS_WATCHED(since, id) (time - channel->front.marks.since < channel->watch[id])
LONE_EDGE(no_edge, 0U, false, false)
LONE_EDGE(shp_starts, SHP, false, IS_WATCHED(clock_edge, AFE_C_DATACLK_PHASE))
LONE_EDGE(shp_ends, SHP, true,
          channel->steerable || IS_WATCHED(shp_edge, AFE_C_TCONV) || IS_WATCHED(shp_start, AFE_C_TSHP))
LONE_EDGE(shd_starts, SHD, false, false)
LONE_EDGE(shd_ends, SHD, true, false)
LONE_EDGE(dataclk_acts, DATACLK, false, false)
LONE_EDGE(dataclk_returns, DATACLK, true, channel->transparent || IS_WATCHED(clock_edge, AFE_C_TADC))

void afe_pixel_clocks_choose(afe_chip *chip) {
    static afe_clock_instant *const lone[AFE_PIXEL_CLOCKS + 1][2] = {[0] = {no_edge, no_edge},
                                                                     [SHP] = {shp_starts, shp_ends},
                                                                     [SHD] = {shd_starts, shd_ends},
                                                                     [DATACLK] = {dataclk_acts, dataclk_returns}};
    for (uint32_t was = 0; was <= AFE_PIXEL_CLOCKS; was++)
        for (uint32_t edges = 0; edges <= AFE_PIXEL_CLOCKS; edges++) {
            afe_clock_instant *copy = lone[edges][((was ^ chip->channel[0].active_low) & edges) != 0];
            chip->clock_instant[was][edges] = copy ? copy : any_edges;
        }
}

void afe_pixel_clocks_restart(afe_channel *channel, afe_time time, uint32_t pins) {
    afe_marks *marks = &channel->front.marks;
    afe_front_state *state = &channel->front.state;
    if (pins & SHP) {
        state->shp_edges = 0;
        state->inhibited = state->window_open = false;
        marks->shp_start = time;
    }
    if (pins & SHD) {
        state->shd_edges = 0;
        marks->shd_start = time;
    }
    if (pins & DATACLK) {
        state->clock_edges = 0;
        marks->clock_return = time;
    }
    if (pins & AFE_PIN(AFE_CLPOB)) state->clamp_timed[AFE_CLPOB_PULSE] = false;
    if (pins & AFE_PIN(AFE_CLPDM)) state->clamp_timed[AFE_CLPDM_PULSE] = false;
    if (pins & AFE_PIN(AFE_PBLK)) marks->pblk_end = time;
}
