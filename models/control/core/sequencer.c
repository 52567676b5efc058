#include "models/control/core/sequencer.h"

enum { TOGGLES = 6 };

const int32_t *afe_sequencer_roles(const afe_registers *registers, int which) {
    return &registers->role[AFE_R_SEQUENCER + which * AFE_S_SIZE];
}

const int32_t *afe_sequencer_toggles(const afe_registers *registers, int which, int sequence, int *count) {
    *count = which == AFE_HBLK_SEQUENCER ? TOGGLES : 2;
    return afe_sequencer_roles(registers, which) + AFE_S_TOGGLE + TOGGLES * sequence;
}

void afe_sequencer_find_toggle(afe_sequencer *sequencer, const afe_registers *registers) {
    int32_t next = AFE_COUNTER_END;
    for (int which = 0; which < AFE_SEQUENCERS; which++) {
        int count = 0;
        const int32_t *toggle = afe_sequencer_toggles(registers, which, sequencer->sequence[which], &count);
        for (int i = 0; i < count; i++)
            if (toggle[i] > sequencer->h && toggle[i] < next) next = toggle[i];
    }
    sequencer->next_toggle = next;
}

static void fire_toggles(afe_sequencer *sequencer, const afe_registers *registers) {
    for (int which = 0; which < AFE_SEQUENCERS; which++) {
        int count = 0;
        const int32_t *toggle = afe_sequencer_toggles(registers, which, sequencer->sequence[which], &count);
        for (int i = 0; i < count; i++) sequencer->active[which] ^= toggle[i] == sequencer->h;
    }
    afe_sequencer_find_toggle(sequencer, registers);
}

static void start_sequences(afe_sequencer *sequencer, const afe_registers *registers) {
    for (int which = 0; which < AFE_SEQUENCERS; which++) {
        const int32_t *role = afe_sequencer_roles(registers, which);
        int region = AFE_REGIONS - 1;
        while (region > 0 && sequencer->line < role[AFE_S_CHANGE + region - 1]) region--;
        sequencer->sequence[which] = (uint8_t)role[AFE_S_POINTER + region];
        sequencer->active[which] = which != AFE_HBLK_SEQUENCER && !role[AFE_S_LEVEL + sequencer->sequence[which]];
    }
    sequencer->h = 0;
    fire_toggles(sequencer, registers);
}

uint32_t afe_sequencer_step(afe_sequencer *sequencer, const afe_registers *registers, const afe_config *config) {
    int64_t *h = &sequencer->h;
    const uint32_t due = sequencer->hd_history ? 1U << ((int)config->param[AFE_P_H_RESET_DELAY] - 1) : 0;
    if (sequencer->hd_history & due)
        start_sequences(sequencer, registers);
    else if (*h < AFE_COUNTER_END && ++*h == sequencer->next_toggle && *h < AFE_COUNTER_END)
        fire_toggles(sequencer, registers);
    sequencer->hd_history = (sequencer->hd_history & ~due) << 1;

    uint32_t hblk = 0;
    if (sequencer->active[AFE_HBLK_SEQUENCER]) {
        const int32_t *role = afe_sequencer_roles(registers, AFE_HBLK_SEQUENCER);
        const bool mask = role[AFE_S_LEVEL + sequencer->sequence[AFE_HBLK_SEQUENCER]];
        const bool inverted = config->param[AFE_P_HBLK_MASK_INVERTED] != 0;
        hblk = AFE_PERIOD_HBLK | (mask != inverted ? AFE_PERIOD_MASK : 0);
    }
    const uint32_t levels = (sequencer->active[AFE_CLPOB_SEQUENCER] ? AFE_PERIOD_CLPOB : 0) |
                            (sequencer->active[AFE_PBLK_SEQUENCER] ? AFE_PERIOD_PBLK : 0) |
                            (registers->role[AFE_R_HBLK_RETIME] ? sequencer->hblk_before : hblk);
    sequencer->hblk_before = hblk;
    return levels;
}

int64_t afe_sequencer_steady(const afe_sequencer *sequencer) {
    if (sequencer->hd_history) return 0;
    return sequencer->h == AFE_COUNTER_END ? INT64_MAX : sequencer->next_toggle - sequencer->h - 1;
}

bool afe_sequencer_sync(afe_sequencer *sequencer, const afe_registers *registers, const afe_pin_change *at) {
    const int32_t *role = registers->role;
    const uint32_t edges = role[AFE_R_SYNC_RISING] ? at->rose : at->fell;
    sequencer->vd_waits |= (edges & AFE_PIN(AFE_VD)) != 0;
    if (!(edges & AFE_PIN(AFE_HD))) return false;
    sequencer->hd_history |= 1;
    sequencer->line = sequencer->vd_waits ? 0 : sequencer->line + (sequencer->line < AFE_COUNTER_END);
    sequencer->field_seen |= sequencer->vd_waits;
    sequencer->vd_waits = false;
    return sequencer->field_seen && sequencer->line == role[AFE_R_UPDATE_LINE] && !role[AFE_R_PREVENT_UPDATE];
}
