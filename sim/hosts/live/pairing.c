/* Which chip a sensor feeds. The voltage takes the user's wire; the pairing tells the chip's checks and its picture
 * which pixel that voltage is. */
#include "sim/hosts/live/instance.h"

#include "models/base/names.h"

#include <string.h>

enum { CHANNEL_UNSTATED = 2 };

typedef struct {
    const char *chip;
    int channel;
} pairing_request;

static const afe_key pairing_keys[] = {
    {"live.chip", AFE_KEY_TEXT, offsetof(pairing_request, chip), NULL, "", 0, 0,
     "the chip that the sensor feeds, or none"},
    {"live.channel", AFE_KEY_CHOICE, offsetof(pairing_request, channel), NULL, "a|b", 0, 0,
     "the channel that it feeds"},
    {0},
};

/* What is addressed to a sensor may hold only what a sensor uses. */
static bool check_own_settings(const afe_instance *sensor, afe_fault *fault) {
    afe_scenario *own = afe_scenario_create();
    if (!own) return afe_fail_memory(fault);
    afe_sensor_settings settings = {0};
    afe_options options = {0};
    pairing_request wanted = {0};
    const bool ok = afe_live_parse_own_settings(sensor, own, fault) &&
                    afe_scenario_take(own, "", afe_sensor_keys, &settings, fault) &&
                    afe_scenario_take(own, "", afe_option_keys, &options, fault) &&
                    afe_scenario_take(own, "", pairing_keys, &wanted, fault) && afe_scenario_all_taken(own, fault);
    afe_scenario_destroy(own);
    return ok;
}

static size_t shared_scopes(const char *a, const char *b) {
    size_t scopes = 0;
    for (; *a && *a == *b; a++, b++) scopes += *a == '.';
    return scopes;
}

size_t afe_live_find_chips(const afe_instance *sensor, const char *name, afe_instance **found) {
    size_t count = 0, nearest = 0;
    for (afe_instance *chip = sensor->live->first; chip; chip = chip->next) {
        if (!chip->part || chip->phase != AFE_ADDED || (name && !afe_live_is_named(chip, name))) continue;
        const size_t nearness = shared_scopes(sensor->name, chip->name);
        if (nearness < nearest) continue;
        count = nearness > nearest ? 1 : count + 1;
        nearest = nearness;
        *found = chip;
    }
    return count;
}

static int channel_by_name(const afe_instance *sensor, const afe_instance *chip) {
    const size_t length = strlen(sensor->name);
    return chip->part->family->channels > 1 && length > 2 && afe_same_name(sensor->name + length - 2, "_b");
}

static bool has_stated_chip(const afe_instance *sensor) { return afe_scenario_has(sensor->scenario, "live.chip"); }

/* Of two sensors for one input, one that names the chip wins. If neither does, neither is paired. */
static bool claim(afe_instance *sensor, afe_instance *chip, int channel, afe_fault *fault) {
    afe_instance *other = chip->chip.sensor[channel];
    if (other && has_stated_chip(other))
        return !has_stated_chip(sensor) ||
               afe_fail(fault, "%s feeds that input of %s already", other->name, chip->name);
    if (other) {
        other->sensor.chip = NULL;
        other->sensor.alone = "another sensor is as near to the chip";
        if (!has_stated_chip(sensor)) {
            sensor->sensor.alone = other->sensor.alone;
            return true;
        }
    }
    chip->chip.sensor[channel] = sensor;
    sensor->sensor.chip = chip;
    sensor->sensor.channel = channel;
    return true;
}

static bool pair_as_requested(afe_instance *sensor, const pairing_request *wanted, afe_fault *fault) {
    afe_instance *chip = NULL;
    const size_t count = afe_live_find_chips(sensor, wanted->chip, &chip);
    if (count != 1 && wanted->chip)
        return afe_fail(fault, "%s chip is named %s", count ? "more than one" : "no", wanted->chip);
    if (count > 1) sensor->sensor.alone = "several chips are equally near";
    if (count != 1) return true;
    const int channel = wanted->channel == CHANNEL_UNSTATED ? channel_by_name(sensor, chip) : wanted->channel;
    if (channel >= chip->part->family->channels) return afe_fail(fault, "%s has no channel B", chip->name);
    return claim(sensor, chip, channel, fault);
}

bool afe_live_pair(afe_instance *sensor, afe_fault *fault) {
    pairing_request wanted = {.channel = CHANNEL_UNSTATED};
    if (sensor->receiver.is_receiver) return true;
    if (!check_own_settings(sensor, fault) || !afe_live_read_settings(sensor, NULL, fault) ||
        !afe_scenario_take(sensor->scenario, "", pairing_keys, &wanted, fault))
        return false;
    sensor->sensor.channel = wanted.channel == 1;
    if (wanted.chip && afe_same_name(wanted.chip, "none")) return true;
    return pair_as_requested(sensor, &wanted, fault) || afe_scenario_blame(sensor->scenario, "live", fault);
}
