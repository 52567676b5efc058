/* A timing core's H and line counters, and the sequences that make CLPOB, PBLK and HBLK from them. */
#include "models/chip.h"

enum { REGIONS = 4, TOGGLES = 6 };

static const int32_t *roles_of(const afe_channel *channel, int sequencer) {
    return &channel->registers.role[AFE_R_SEQUENCER + sequencer * AFE_S_SIZE];
}

static const int32_t *toggles_of(const afe_channel *channel, int sequencer, int *count) {
    *count = sequencer == AFE_HBLK_SEQUENCER ? TOGGLES : 2;
    return roles_of(channel, sequencer) + AFE_S_TOGGLE + TOGGLES * channel->front.state.sequence[sequencer];
}

void afe_sequencer_look_ahead(afe_channel *channel) {
    int32_t next = AFE_COUNTER_END;
    for (int sequencer = 0; sequencer < AFE_SEQUENCERS; sequencer++) {
        int count = 0;
        const int32_t *toggle = toggles_of(channel, sequencer, &count);
        for (int i = 0; i < count; i++)
            if (toggle[i] > channel->front.counts.h && toggle[i] < next) next = toggle[i];
    }
    channel->front.state.next_toggle = next;
}

static void fire_toggles(afe_channel *channel) {
    for (int sequencer = 0; sequencer < AFE_SEQUENCERS; sequencer++) {
        int count = 0;
        const int32_t *toggle = toggles_of(channel, sequencer, &count);
        for (int i = 0; i < count; i++) channel->front.state.active[sequencer] ^= toggle[i] == channel->front.counts.h;
    }
    afe_sequencer_look_ahead(channel);
}

static void start_line(afe_channel *channel) {
    afe_front_state *state = &channel->front.state;
    for (int sequencer = 0; sequencer < AFE_SEQUENCERS; sequencer++) {
        const int32_t *role = roles_of(channel, sequencer);
        int region = REGIONS - 1;
        while (region > 0 && state->line < role[AFE_S_CHANGE + region - 1]) region--;
        state->sequence[sequencer] = (uint8_t)role[AFE_S_POINTER + region];
        state->active[sequencer] = sequencer != AFE_HBLK_SEQUENCER && !role[AFE_S_LEVEL + state->sequence[sequencer]];
    }
    channel->front.counts.h = 0;
    fire_toggles(channel);
}

uint32_t afe_sequencer_step(afe_channel *channel) {
    afe_front_state *state = &channel->front.state;
    int64_t *h = &channel->front.counts.h;
    const uint32_t due = state->hd_history ? 1U << ((int)channel->chip->param[AFE_P_H_RESET_DELAY] - 1) : 0;
    if (state->hd_history & due)
        start_line(channel);
    else if (*h < AFE_COUNTER_END && ++*h == state->next_toggle && *h < AFE_COUNTER_END)
        fire_toggles(channel);
    state->hd_history = (state->hd_history & ~due) << 1;

    uint32_t hblk = 0;
    if (state->active[AFE_HBLK_SEQUENCER]) {
        const bool mask = roles_of(channel, AFE_HBLK_SEQUENCER)[AFE_S_LEVEL + state->sequence[AFE_HBLK_SEQUENCER]];
        const bool inverted = channel->chip->param[AFE_P_HBLK_MASK_INVERTED] != 0;
        hblk = AFE_PERIOD_HBLK | (mask != inverted ? AFE_PERIOD_MASK : 0);
    }
    const uint32_t levels = (state->active[AFE_CLPOB_SEQUENCER] ? AFE_PERIOD_CLPOB : 0) |
                            (state->active[AFE_PBLK_SEQUENCER] ? AFE_PERIOD_PBLK : 0) |
                            (afe_role_of(channel, AFE_R_HBLK_RETIME) ? state->hblk_before : hblk);
    state->hblk_before = hblk;
    return levels;
}

int64_t afe_sequencer_steady(const afe_channel *channel) {
    const afe_front *front = &channel->front;
    if (front->state.hd_history) return 0;
    return front->counts.h == AFE_COUNTER_END ? INT64_MAX : front->state.next_toggle - front->counts.h - 1;
}

void afe_sequencer_sync(afe_channel *channel, const afe_instant *at) {
    afe_front_state *state = &channel->front.state;
    const uint32_t edges = afe_role_of(channel, AFE_R_SYNC_RISING) ? at->rose : at->fell;
    state->vd_waits |= (edges & AFE_PIN(AFE_VD)) != 0;
    if (!(edges & AFE_PIN(AFE_HD))) return;
    state->hd_history |= 1;
    state->line = state->vd_waits ? 0 : state->line + (state->line < AFE_COUNTER_END);
    state->field_seen |= state->vd_waits;
    state->vd_waits = false;
    if (state->field_seen && state->line == afe_role_of(channel, AFE_R_UPDATE_LINE) &&
        !afe_role_of(channel, AFE_R_PREVENT_UPDATE))
        afe_registers_update(channel, at->time);
}
