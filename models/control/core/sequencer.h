/* A timing core's H and line counters, and the sequences that make CLPOB, PBLK and HBLK from them. */
#ifndef AFE_CONTROL_CORE_SEQUENCER_H
#define AFE_CONTROL_CORE_SEQUENCER_H

#include "models/base/periodic.h"
#include "models/chips/config.h"
#include "models/chips/pins.h"
#include "models/control/registers.h"

enum { AFE_CLPOB_SEQUENCER, AFE_PBLK_SEQUENCER, AFE_HBLK_SEQUENCER, AFE_SEQUENCERS };
enum { AFE_COUNTER_END = 4095, AFE_REGIONS = 4 };

/* What holds for one pixel period. */
enum {
    AFE_PERIOD_CLPOB = AFE_PIN(AFE_CLPOB),
    AFE_PERIOD_PBLK = AFE_PIN(AFE_PBLK),
    AFE_PERIOD_HBLK = AFE_PIN(AFE_HBLK),
    AFE_PERIOD_MASK = AFE_PIN(AFE_PIN_COUNT),       /* H1 is high during HBLK */
    AFE_PERIOD_CHECKED = AFE_PIN(AFE_PIN_COUNT + 1) /* CLI is past its first edges */
};

typedef struct {
    int64_t h;

    int32_t line, next_toggle;
    uint32_t hd_history;  /* a bit for each CLI rise since each recent HD edge */
    uint32_t hblk_before; /* the period before's AFE_PERIOD_HBLK and AFE_PERIOD_MASK */
    bool vd_waits, field_seen;
    uint8_t sequence[AFE_SEQUENCERS];
    bool active[AFE_SEQUENCERS];
} afe_sequencer;

#define AFE_SEQUENCER_STATE AFE_STATE(afe_sequencer, line)

/* One sequencer's roles, which AFE_S_* index, and the toggle positions of one of its sequences. */
const int32_t *afe_sequencer_roles(const afe_registers *registers, int which);
const int32_t *afe_sequencer_toggles(const afe_registers *registers, int which, int sequence, int *count);

/* HD and VD. True if this edge begins the line on which waiting writes take effect. */
bool afe_sequencer_sync(afe_sequencer *sequencer, const afe_registers *registers, const afe_pin_change *at);

/* A CLI rise. Returns the new period's AFE_PERIOD_*. */
uint32_t afe_sequencer_step(afe_sequencer *sequencer, const afe_registers *registers, const afe_config *config);

void afe_sequencer_find_toggle(afe_sequencer *sequencer, const afe_registers *registers);

/* The periods in which nothing will toggle. */
int64_t afe_sequencer_steady(const afe_sequencer *sequencer);

#endif
