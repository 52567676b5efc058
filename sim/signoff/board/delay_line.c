#include "sim/signoff/board/delay_line.h"

static afe_delay_group *group_for(afe_delay_line *line, afe_time delay) {
    size_t at = 0;
    while (at < line->groups && line->group[at].delay < delay) at++;
    if (at < line->groups && line->group[at].delay == delay) return &line->group[at];
    for (size_t i = line->groups++; i > at; i--) line->group[i] = line->group[i - 1];
    line->group[at] = (afe_delay_group){.delay = delay, .changes = {.item_size = sizeof(afe_delayed)}};
    return &line->group[at];
}

void afe_delay_line_start(afe_delay_line *line, const afe_delays *delays) {
    *line = (afe_delay_line){0};
    for (afe_pin pin = 0; pin < AFE_ALL_PINS; pin++) group_for(line, delays->pin[pin])->pins |= AFE_BIT(pin);
    for (int input = 0; input < AFE_INPUT_COUNT; input++) group_for(line, delays->input[input])->inputs |= 1U << input;
}

void afe_delay_line_free(afe_delay_line *line) {
    for (size_t i = 0; i < line->groups; i++) afe_fifo_free(&line->group[i].changes);
}

void afe_delay_line_put(afe_delay_line *line, afe_delayed change) {
    const afe_pins first = change.which & ~line->driven;
    line->driven |= change.which;
    for (size_t i = 0; i < line->groups; i++) {
        afe_delay_group *group = &line->group[i];
        afe_delayed part = change;
        part.time += group->delay;
        part.which = (change.which & group->pins & ~first) | (i ? 0 : first);
        if (change.which ? part.which : group->inputs >> change.input & 1)
            line->no_memory |= !afe_fifo_push(&group->changes, &part);
    }
}

static afe_time first_time(const afe_delay_group *group) {
    return group->changes.count ? ((const afe_delayed *)afe_fifo_at(&group->changes, 0))->time : AFE_NEVER;
}

static size_t earliest_group(const afe_delay_line *line) {
    size_t earliest = 0;
    for (size_t i = 1; i < line->groups; i++)
        if (first_time(&line->group[i]) < first_time(&line->group[earliest])) earliest = i;
    return earliest;
}

afe_time afe_delay_line_next(const afe_delay_line *line) { return first_time(&line->group[earliest_group(line)]); }

bool afe_delay_line_take(afe_delay_line *line, afe_time until, afe_delayed *change) {
    afe_delay_group *group = &line->group[earliest_group(line)];
    if (!group->changes.count || first_time(group) > until) return false;
    *change = *(const afe_delayed *)afe_fifo_at(&group->changes, 0);
    afe_fifo_drop(&group->changes, 1);
    return true;
}

void afe_delay_line_postpone(afe_delay_line *line, afe_time time) {
    for (afe_delay_group *group = line->group; group < line->group + line->groups; group++)
        for (size_t i = 0; i < group->changes.count; i++)
            ((afe_delayed *)afe_fifo_at(&group->changes, i))->time += time;
}

void afe_delay_line_clear(afe_delay_line *line) {
    for (size_t i = 0; i < line->groups; i++) line->group[i].changes.count = 0;
    line->driven = 0;
}
