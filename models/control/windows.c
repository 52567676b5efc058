/* The pulses that span many pixels: CLPOB, CLPDM and PBLK. Their widths are counted in converting edges. */
#include "models/control/checks.h"

#include <inttypes.h>

static const afe_pin pulse_pins[AFE_CLAMP_PULSES] = {AFE_CLPOB, AFE_CLPDM};

void afe_clamp_pulse_begins(afe_channel *channel, int pulse, afe_time time) {
    afe_front *front = &channel->front;
    front->state.clamp_timed[pulse] = true;
    front->marks.clamp_start[pulse] = time;
    front->counts.clamp_cycle[pulse] = front->counts.cycles;
    front->counts.clamp_fresh[pulse] = front->counts.fresh_cycles;
}

static void check_width(afe_channel *channel, afe_check_id id, afe_place place, int64_t pixels, const char *name) {
    if (!afe_falls_short(channel, id, pixels)) return;
    afe_violate(channel, id, place, (double)pixels, "%s lasts %" PRId64 " pixel%s, %s %" PRId64 "%s", name, pixels,
                pixels == 1 ? "" : "s", id == AFE_C_CLPOB_SHORT ? "recommended" : "minimum",
                channel->chip->tally[id].limit,
                pixels ? "" : ": DATACLK has no edge in it. The pixel clocks must not be stopped while it clamps");
}

void afe_clamp_pulse_ends(afe_channel *channel, int pulse, afe_time time) {
    afe_front *front = &channel->front;
    const int64_t pixels = front->counts.cycles - front->counts.clamp_cycle[pulse];
    const int64_t stale = pixels - (front->counts.fresh_cycles - front->counts.clamp_fresh[pulse]);
    const afe_place place = {front->marks.clamp_start[pulse], time, AFE_PIN(pulse_pins[pulse])};
    const bool checked = front->state.clamp_timed[pulse] && front->state.clock_edges == AFE_CHECKED_EDGE;
    front->state.clamp_timed[pulse] = false;
    if (!checked) return;
    if (pulse == AFE_CLPDM_PULSE) {
        check_width(channel, AFE_C_TCDM, place, pixels, "CLPDM");
        return;
    }
    check_width(channel, AFE_C_TCOB, place, pixels, "CLPOB");
    check_width(channel, AFE_C_CLPOB_SHORT, place, pixels, "CLPOB");
    if (afe_breaks(channel, AFE_C_CLAMP_NO_SAMPLE, 2 * stale > pixels))
        afe_violate(channel, AFE_C_CLAMP_NO_SAMPLE, (afe_place){place.since, time, place.pins | AFE_SAMPLING_CLOCKS},
                    NAN,
                    "the pixel clocks SHP and SHD are stopped for %" PRId64 " of CLPOB's %" PRId64
                    " pixels, so the loop clamps to an old sample",
                    stale, pixels);
}

void afe_window_edges(afe_channel *channel, afe_time time, uint32_t active, uint32_t edges) {
    edges &= channel->in_use;
    if (edges & active & AFE_PIN(AFE_PBLK)) channel->front.marks.pblk_end = time;
    for (int pulse = 0; pulse < AFE_CLAMP_PULSES; pulse++) {
        if (!(edges & AFE_PIN(pulse_pins[pulse]))) continue;
        if (active & AFE_PIN(pulse_pins[pulse]))
            afe_clamp_pulse_ends(channel, pulse, time);
        else
            afe_clamp_pulse_begins(channel, pulse, time);
    }
}
