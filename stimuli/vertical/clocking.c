#include "stimuli/vertical/clocking.h"

#include "models/base/keys.h"

#include <string.h>

enum { MOST_PHASES = AFE_V4 - AFE_V1 + 1 };

/* In the form that users write: a digit for each phase, V1 first. */
static const struct {
    const char *name, *states, *readout;
    uint32_t gate;
} families[] = {
    [AFE_SYNC] = {"sync", NULL, NULL, 0},
    [AFE_LINEAR] = {"linear", NULL, NULL, AFE_PIN(AFE_SH)},
    [AFE_FULL_FRAME] = {"full_frame", "00 10 01", NULL, 0},
    [AFE_TWO_PHASE] = {"two_phase", "10 01", "x1xx", AFE_PIN(AFE_SG)},
    [AFE_FOUR_PHASE] = {"four_phase", "0110 0111 0011 1011 1001 1101 1100 1110", "x1xx", AFE_PIN(AFE_SG)},
};

static const char separators[] = " ,/\t\r\n";

const char *afe_family_name(int family) { return families[family].name; }

/* The phases whose digit is one of `digits`. */
static uint32_t phases_with(const char *text, size_t length, const char *digits) {
    uint32_t pins = 0;
    for (size_t i = 0; i < length; i++) pins |= strchr(digits, text[i]) ? AFE_PIN(AFE_V1) << i : 0;
    return pins;
}

static bool add_state(afe_clocking *table, const char *text, size_t length, afe_fault *fault) {
    const int shown = length < 40 ? (int)length : 40;
    if (strspn(text, "01") != length || length < 2 || length > MOST_PHASES)
        return afe_fail(fault, "'%.*s' is not a state; write a 0 or 1 for each of 2 to %d phases, V1 first, as in 0110",
                        shown, text, MOST_PHASES);
    const uint32_t phases = phases_with(text, length, "01"), state = phases_with(text, length, "1");
    if (table->states && phases != table->phases)
        return afe_fail(fault, "'%.*s' has %zu phases, but the first state has %d", shown, text, length,
                        __builtin_popcount(table->phases));
    for (size_t i = 0; i < table->states; i++)
        if (table->state[i] == state)
            return afe_fail(fault, "'%.*s' comes twice; list each state of one cycle once, the rest state first", shown,
                            text);
    table->phases = phases;
    table->state[table->states++] = state; /* there are no more than AFE_MOST_STATES different ones */
    return true;
}

static bool read_states(afe_clocking *table, const char *text, afe_fault *fault) {
    for (text += strspn(text, separators); *text; text += strspn(text, separators)) {
        const size_t length = strcspn(text, separators);
        if (!add_state(table, text, length, fault)) return false;
        text += length;
    }
    return table->states >= 2 || afe_fail(fault, "a cycle has at least two states, such as 10/01");
}

static bool read_readout(afe_clocking *table, const char *text, bool given, afe_fault *fault) {
    const size_t phases = (size_t)__builtin_popcount(table->phases);
    if (given && (strlen(text) != phases || strspn(text, "01xX") != phases))
        return afe_fail(fault, "write 1, 0 or x (either) for each of the %zu phases, V1 first", phases);
    table->gate_high = phases_with(text, phases, "1");
    table->gate_low = phases_with(text, phases, "0");
    for (size_t i = 0; i < table->states; i++)
        if (afe_gate_may_open(table, table->state[i])) return true;
    return afe_fail(fault, "no state of the cycle matches %.*s, so SG could never move charge", (int)phases, text);
}

bool afe_each_sensor_limit(const afe_clocking_settings *settings, afe_limit_fn *take, void *user) {
#define LIMIT(name, help) {#name, settings->limits.name},
    const char *const limits[][2] = {AFE_SENSOR_LIMITS(LIMIT)};
    for (size_t i = 0; i < AFE_COUNT(limits); i++)
        if (limits[i][1] && !take(user, limits[i][0], limits[i][1])) return false;
    return true;
}

static bool is_a_time(void *fault, const char *name, const char *value) {
    static const afe_key key = {.kind = AFE_KEY_TIME, .max = 1};
    afe_time time = 0;
    return afe_key_set(&key, &time, value, fault) || afe_fail_at(fault, "sensor.limits.%s", name);
}

bool afe_clocking_table(const afe_clocking_settings *settings, afe_clocking *table, afe_fault *fault) {
    const char *name = families[settings->family].name, *states = families[settings->family].states,
               *readout = families[settings->family].readout;
    *table = (afe_clocking){.gate = families[settings->family].gate};
    if (!afe_each_sensor_limit(settings, is_a_time, fault)) return false;
    if (settings->states && !states)
        return afe_fail(fault,
                        "sensor.states: a %s sensor has no vertical phases; set sensor.clocking to four_phase for one "
                        "with SG, or to full_frame for one without",
                        name);
    if (settings->readout && !readout) return afe_fail(fault, "sensor.readout: a %s sensor has no SG", name);
    if (settings->family == AFE_LINEAR) table->gate_low = AFE_PIN(AFE_H1) | AFE_PIN(AFE_RG);
    if (states && !read_states(table, settings->states ? settings->states : states, fault))
        return afe_fail_at(fault, "sensor.states");
    return !readout || read_readout(table, settings->readout ? settings->readout : readout, settings->readout, fault) ||
           afe_fail_at(fault, "%s", settings->readout ? "sensor.readout" : "sensor.states");
}

uint32_t afe_clocking_needs(const afe_clocking_settings *settings) {
    afe_clocking table;
    afe_fault reported_elsewhere;
    afe_clocking_table(settings, &table, &reported_elsewhere);
    return AFE_PIN(AFE_RG) | AFE_PIN(AFE_H1) | table.phases | table.gate;
}

uint32_t afe_clocking_pins(const afe_clocking_settings *settings) {
    const uint32_t needs = afe_clocking_needs(settings);
    /* A scenario for a `sync` sensor may be older than the check of H2, so there it has to ask for it. */
    const bool h2 = settings->family != AFE_SYNC || settings->limits.h_skew;
    return needs | AFE_SYNC_PINS | (h2 ? AFE_PIN(AFE_H2) : 0) | (needs & AFE_PIN(AFE_SG) ? AFE_PIN(AFE_SUB) : 0);
}
