#include "tb/unit/support/camera.h"

#include "sim/run/session.h"

static void keep_words(void *user, const afe_words *words) {
    camera *c = user;
    size_t *count = &c->words[words->channel];
    assert_int_equal(words->cycle, *count);
    for (size_t i = 0; i < words->count; i++, ++*count) {
        if (!(*count & (*count - 1))) {
            c->word[words->channel] = realloc(c->word[words->channel], (2 * *count + 1) * sizeof(camera_word));
            assert_non_null(c->word[words->channel]);
        }
        c->word[words->channel][*count] =
            (camera_word){words->time[i], words->sample_time[i], words->cds[i],  words->correction[i],
                          words->spot[i], words->code[i],        words->dout[i], words->flags[i]};
    }
}

static bool plan_writes(camera *c) {
    for (size_t i = 0; i < afe_scenario_length(c->scenario, "writes"); i++) {
        char prefix[32];
        afe_planned_write write = {0};
        snprintf(prefix, sizeof prefix, "writes.%zu.", i);
        if (!afe_scenario_take(c->scenario, prefix, afe_write_keys, &write, &c->fault) ||
            !afe_generator_write(c->generator, &write, &c->fault))
            return false;
    }
    return true;
}

bool camera_try(camera *c, const char *format, ...) {
    char settings[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(settings, sizeof settings, format, arguments);
    va_end(arguments);
    *c = (camera){.scenario = afe_scenario_create()};
    afe_timing_settings timing = {0};
    camera_check(c, afe_scenario_parse(c->scenario, settings, "test", &c->fault));
    c->chip = afe_scenario_chip(c->scenario, &c->fault);
    camera_check(c, c->chip && afe_scenario_take(c->scenario, "", afe_sensor_keys, &c->layout, &c->fault) &&
                        afe_scenario_take(c->scenario, "", afe_timing_keys, &timing, &c->fault));
    afe_on_words(c->chip, keep_words, c, true);
    for (int channel = 0; channel < afe_part_of(c->chip)->family->channels; channel++) {
        c->sensor[channel] = afe_sensor_create(&c->layout, afe_options_of(c->chip), channel, &c->fault);
        if (!c->sensor[channel]) return false;
        afe_sensor_attach(c->sensor[channel], c->chip, channel, true);
    }
    c->generator = afe_generator_create(&timing, &c->layout, c->chip, &c->fault);
    return c->generator && plan_writes(c) && afe_scenario_all_taken(c->scenario, &c->fault);
}

void camera_check(const camera *c, bool opened) {
    if (!opened) fail_msg("%s", c->fault.text);
}

void camera_close(camera *c) {
    afe_generator_destroy(c->generator);
    afe_destroy(c->chip);
    for (int channel = 0; channel < 2; channel++) {
        afe_sensor_destroy(c->sensor[channel]);
        free(c->word[channel]);
    }
    afe_scenario_destroy(c->scenario);
}

static void drive_each_step(afe_chip *chip, const afe_burst *burst) {
    for (int64_t period = 0; period < burst->count; period++) {
        afe_step moved[AFE_JITTERED_STEPS];
        const afe_step *steps = afe_steps_of_period(burst, period, moved);
        for (const afe_step *step = steps; step < steps + burst->steps; step++)
            assert_int_equal(
                afe_drive_pins(chip, burst->start + period * burst->period + step->offset, step->which, step->high, 0),
                AFE_OK);
    }
}

void camera_run(camera *c, bool in_bursts) {
    for (const afe_burst *burst = afe_generator_next(c->generator); burst; burst = afe_generator_next(c->generator)) {
        if (in_bursts)
            assert_int_equal(afe_drive_burst(c->chip, burst), AFE_OK);
        else
            drive_each_step(c->chip, burst);
    }
    assert_int_equal(afe_advance(c->chip, afe_generator_end(c->generator)), AFE_OK);
    afe_finish(c->chip);
}

const camera_word *camera_at(const camera *c, int channel, unsigned row, unsigned column) {
    static const camera_word none;
    for (size_t i = c->words[channel]; i-- > 0;) {
        const camera_word *word = &c->word[channel][i];
        if (AFE_SPOT_KNOWN(word->spot) && AFE_SPOT_ROW(word->spot) == row && AFE_SPOT_COLUMN(word->spot) == column)
            return word;
    }
    fail_msg("no word comes from row %u, column %u", row, column);
    return &none;
}

const afe_check *camera_check_named(const camera *c, const char *id) {
    const afe_check *check = afe_check_named(c->chip, id);
    assert_non_null(check);
    return check;
}

uint64_t camera_violations(const camera *c) {
    return afe_violations(c->chip, AFE_ERROR) + afe_violations(c->chip, AFE_WARNING);
}
