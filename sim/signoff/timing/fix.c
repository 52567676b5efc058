#include "sim/signoff/timing/fix.h"

#include "models/base/quantity.h"
#include "sim/io/json.h"

#include <stdlib.h>
#include <string.h>

const char *afe_movable_name(const afe_part *part, int channel, int pin) {
    return pin == AFE_DATA_PINS ? "d" : afe_pin_name(part, pin + channel * AFE_CHANNEL_B);
}

int afe_position_role(const afe_view *view, int pin) {
    if (!afe_has_timing_core(view->config->part)) return AFE_R_NONE;
    switch (pin) {
    case AFE_SHP: return AFE_R_SHP_POSITION;
    case AFE_SHD: return AFE_R_SHD_POSITION;
    case AFE_DATACLK: return AFE_R_DOUT_POSITION;
    case AFE_RG: return AFE_R_RG + 1 + (view->registers->role[AFE_R_RG] != 0);
    case AFE_H1: return AFE_R_H1 + 1 + (view->registers->role[AFE_R_H1] != 0);
    default: return AFE_R_NONE;
    }
}

/* ---- Solving ---- */

/* A position that passes the end of the period belongs to another pixel of the line's pattern. */
static void set_freedom(const afe_channel_timing *timing, bool may_wrap, afe_freedom *freedom) {
    const afe_view *view = timing->measures.view;
    const afe_time step = view->core->period / AFE_POSITIONS;
    for (int pin = 0; pin < AFE_MOVABLE; pin++) {
        const int role = afe_position_role(view, pin);
        const int32_t position = view->registers->role[role];
        freedom[pin] = (afe_freedom){role ? step : 0, -AFE_MS, AFE_MS};
        if (role && (pin == AFE_DATACLK || (!may_wrap && (pin == AFE_SHD || pin == AFE_H1))))
            freedom[pin] = (afe_freedom){step, -position * step, (AFE_POSITIONS - 1 - position) * step};
    }
    freedom[AFE_CLI] = (afe_freedom){0};
    freedom[AFE_DATA_PINS].earliest = -view->config->tH;
}

static bool is_serial(const afe_margin *margin) { return (margin->grows | margin->shrinks) & AFE_PORT_PINS; }

/* The serial port shares no margin with the pixel clocks, so each has a search of its own. */
static bool solve_group(afe_channel_timing *timing, bool serial) {
    afe_margins group = {.period = serial ? 0 : timing->margins.period};
    bool broken = false;
    for (size_t i = 0; i < timing->margins.count; i++) {
        if (is_serial(&timing->margins.margin[i]) != serial) continue;
        group.margin[group.count++] = timing->margins.margin[i];
        broken |= timing->margins.margin[i].value < 0;
    }
    afe_freedom freedom[AFE_MOVABLE];
    afe_moves moves = {0};
    bool solved = !broken;
    for (int may_wrap = 0; !solved && may_wrap <= afe_has_timing_core(timing->measures.view->config->part);
         may_wrap++) {
        set_freedom(timing, may_wrap, freedom);
        solved = afe_find_moves(&group, freedom, &moves);
    }
    for (int pin = 0; solved && pin < AFE_MOVABLE; pin++) timing->moves.move[pin] += moves.move[pin];
    if (!serial) timing->moves.pairing = solved ? moves.pairing : afe_nearest_pairing(&group);
    return solved;
}

/* ---- What moves cannot clear ---- */

static bool has_open_findings(const json_t *check) {
    return afe_json_count_at(check, "violations") > afe_json_count_at(check, "waived");
}

static bool has_margin(const afe_channel_timing *timing, int channels, const char *id) {
    for (int channel = 0; channel < channels; channel++)
        for (size_t i = 0; i < timing[channel].margins.count; i++)
            if (strcmp(timing[channel].margins.margin[i].check, id) == 0) return true;
    return false;
}

/* These are about one pin's own pulses, which a delay leaves as they are. */
static bool is_about_pulses(afe_chip *chip, const char *id) {
    static const char *const counted[] = {"sample_order", "pixel_slip", "sync_width"};
    const afe_rule_state *row = afe_rule_named(chip, 0, id);
    for (size_t i = 0; i < AFE_COUNT(counted); i++)
        if (strcmp(id, counted[i]) == 0) return true;
    return row && row->rule->interval && row->rule->from == row->rule->to;
}

static bool is_between_pins(afe_chip *chip, const char *id) {
    const afe_rule_state *row = afe_rule_named(chip, 0, id);
    return row && row->rule->from != row->rule->to;
}

/* Edges in the wrong order leave one over wherever the clocks stop. A pulse that is really missing breaks the rhythm.
 */
static bool follows_from_order(const json_t *result, const afe_channel_timing *timing, const char *id) {
    const json_t *rhythm = json_object_get(json_object_get(result, "checks"), "clock_rhythm");
    return (strcmp(id, "sample_order") == 0 || strcmp(id, "pixel_slip") == 0) && timing->solved &&
           timing->moves.pairing && afe_json_count_at(rhythm, "evaluated") && !afe_json_count_at(rhythm, "violations");
}

static void list_unmovable(const json_t *result, afe_chip *chip, const afe_channel_timing *timing, afe_fault *list) {
    const char *id = NULL;
    const json_t *check = NULL;
    json_object_foreach(json_object_get(result, "checks"), id, check) {
        if (!has_open_findings(check) || has_margin(timing, afe_part_of(chip)->family->channels, id)) continue;
        if (follows_from_order(result, timing, id)) continue;
        if (is_about_pulses(chip, id) || is_between_pins(chip, id))
            afe_fault_append(list, "%s%s", *list->text ? ", " : "", id);
    }
}

/* The vertical phases, the gate and H2 have no margins, so no move is worked out for them. */
static void list_unsolved(const json_t *result, afe_fault *list) {
    static const char *const ids[] = {"v_step", "v_skew", "h_after_v", "sh_clear", "h_skew"};
    for (size_t i = 0; i < AFE_COUNT(ids); i++)
        if (has_open_findings(json_object_get(json_object_get(result, "checks"), ids[i])))
            afe_fault_append(list, "%s%s", *list->text ? ", " : "", ids[i]);
}

/* ---- Saying it ---- */

typedef struct {
    json_t *fix, *positions;
    char step[4 * AFE_MOVABLE][96];
    size_t steps;
    bool ok;
} advice;

static int32_t new_position(const afe_channel_timing *timing, int pin, int role) {
    const afe_view *view = timing->measures.view;
    const afe_time steps = timing->moves.move[pin] / (view->core->period / AFE_POSITIONS);
    return (int32_t)afe_wrap(view->registers->role[role] + steps, AFE_POSITIONS);
}

static void add_position(advice *said, const afe_channel_timing *both, int channel, int pin, int role) {
    const afe_view *view = both[channel].measures.view;
    const int32_t now = view->registers->role[role], position = new_position(&both[channel], pin, role);
    const bool shared = both[!channel].moves.move[pin] == both[channel].moves.move[pin] &&
                        both[!channel].measures.view->registers->role[role] == now;
    char name[48];
    if (shared && channel) return;
    snprintf(name, sizeof name, "%s%s",
             shared    ? ""
             : channel ? "b."
                       : "a.",
             afe_part_role(view->config->part, role)->name);
    said->ok &= afe_json_put(said->positions, name, json_integer(position));
    snprintf(said->step[said->steps++], sizeof *said->step, "set %s to %d (now %d)", name, position, now);
}

static void add_move(advice *said, const afe_channel_timing *both, int channel, int pin) {
    const afe_view *view = both[channel].measures.view;
    const afe_part *part = view->config->part;
    const afe_time move = both[channel].moves.move[pin];
    const int role = afe_position_role(view, pin), first = pin == AFE_RG ? AFE_R_RG + 1 : AFE_R_H1 + 1;
    said->ok &= afe_json_put(said->fix, afe_movable_name(part, channel, pin), json_real(afe_nanoseconds(move)));
    if (role && (pin == AFE_RG || pin == AFE_H1)) {
        add_position(said, both, channel, pin, first);
        add_position(said, both, channel, pin, first + 1);
    } else if (role) {
        add_position(said, both, channel, pin, role);
    } else {
        snprintf(said->step[said->steps++], sizeof *said->step, "move %s %s ns %s",
                 pin == AFE_DATA_PINS ? "the data pins" : afe_pin_label_of(part, channel, pin).text,
                 afe_show_number(afe_nanoseconds(llabs(move)), 9).text, move < 0 ? "earlier" : "later");
    }
}

static void compose(const advice *said, bool solved, const char *unmovable, const char *unsolved, afe_fault *sentence) {
    if (*unmovable)
        afe_fault_append(sentence, "No delay clears %s, since the pulses themselves must change", unmovable);
    if (!solved)
        afe_fault_append(sentence,
                         "%s edges have no placement that meets every limit at this clock rate and these widths",
                         *unmovable ? "; and the" : "No delay clears the timing findings: the");
    else if (said->steps)
        afe_fault_append(sentence, "%s",
                         *unmovable  ? "; for the other timing findings, "
                         : *unsolved ? "For the chip's timing findings, "
                                     : "To clear every timing finding, ");
    for (size_t i = 0; solved && i < said->steps; i++)
        afe_fault_append(sentence, "%s%s", !i ? "" : i + 1 < said->steps ? ", " : " and ", said->step[i]);
    if (*sentence->text) afe_fault_append(sentence, ".");
    if (*unsolved)
        afe_fault_append(sentence, "%sNo move is worked out for the sensor's %s; each message names the pins.",
                         *sentence->text ? " " : "", unsolved);
}

/* The margins of waived findings ask for no move, and get no worse. */
static bool excuse_waived(const json_t *result, afe_margins *margins) {
    bool any_open = false;
    for (afe_margin *margin = margins->margin; margin < margins->margin + margins->count; margin++) {
        const json_t *check = json_object_get(json_object_get(result, "checks"), margin->check);
        if (margin->value < 0 && has_open_findings(check)) any_open = true;
        if (margin->value < 0 && !has_open_findings(check) && afe_json_count_at(check, "waived")) margin->value = 0;
    }
    return any_open;
}

bool afe_add_fix(json_t *result, afe_chip *chip, afe_channel_timing *channel) {
    const int channels = afe_part_of(chip)->family->channels;
    advice *said = malloc(sizeof *said);
    if (!said) return false;
    said->fix = json_object();
    said->positions = json_object();
    said->steps = 0;
    said->ok = true;
    bool solved = true;
    for (afe_channel_timing *timing = channel; timing < channel + channels; timing++) {
        const afe_margins measured = timing->margins;
        timing->solved =
            !excuse_waived(result, &timing->margins) || (solve_group(timing, true) + solve_group(timing, false)) == 2;
        timing->margins = measured;
        solved &= timing->solved;
    }
    for (int i = 0; i < channels; i++)
        for (int pin = 0; pin < AFE_MOVABLE; pin++)
            if (channel[i].moves.move[pin]) add_move(said, channel, i, pin);
    afe_fault unmovable = {0}, unsolved = {0}, sentence = {0};
    list_unmovable(result, chip, channel, &unmovable);
    list_unsolved(result, &unsolved);
    compose(said, solved, unmovable.text, unsolved.text, &sentence);
    const bool complete = solved && !*unmovable.text && !*unsolved.text;
    bool ok = said->ok && said->fix && afe_json_put(result, "fix", complete ? json_incref(said->fix) : json_null());
    if (afe_has_timing_core(afe_part_of(chip)))
        ok &= afe_json_put(result, "fix_positions", complete ? json_incref(said->positions) : json_null());
    json_decref(said->fix);
    json_decref(said->positions);
    free(said);
    return ok && afe_json_put(result, "advice", json_string(sentence.text));
}
