/* What the monitors of a sensor's own clocks share: pins, states and intervals in words. */
#ifndef AFE_CHECKS_VERTICAL_WORDING_H
#define AFE_CHECKS_VERTICAL_WORDING_H

#include "models/checks/monitor.h"

#include <math.h>

/* A check whose limit the user takes from the sensor's data sheet. Without one it only measures. */
#define AFE_SENSOR_LIMIT(key) .unit = "ns", .limit = {NULL, AFE_ERROR, NAN, AFE_ASSUMED, "sensor.limits." key}

typedef struct {
    char text[128];
} afe_phrase;

/* "V1, V2 and V4", or "no phase". */
afe_phrase afe_pins_phrase(const afe_observer *o, uint32_t pins);

/* "V1 falls and V2 rises": how `pins` come to `levels`. */
afe_phrase afe_edges_phrase(const afe_observer *o, uint32_t pins, uint32_t levels);

/* "V1 high and V2 low". */
afe_phrase afe_levels_phrase(const afe_observer *o, uint32_t pins, uint32_t levels);

/* A minimum between two edges, or a pulse's width where the pins are the same. */
void afe_check_minimum(const afe_observer *o, afe_rule_state *rule, afe_interval interval);

/* A maximum between edges that should come together. `usual` is the limit unless the user has set one. */
void afe_check_skew(const afe_observer *o, afe_rule_state *rule, afe_interval skew, afe_time usual, const char *why);

/* The rows of the picture from `first` up to `end` are lost. */
static inline void afe_mark_rows(const afe_rule_state *rule, int64_t first, int64_t end) {
    afe_mark_damage(rule, (afe_range){first, end}, (afe_range){0, INT32_MAX});
}

/* For the scoreboard: a line that ends after `length` H1 clocks, or with `row` -1 a frame after `length` rows. */
void afe_report_cut_transfer(const afe_observer *o, afe_rule_state *rule, afe_time time, int64_t row, int64_t length,
                             int64_t longer);

#endif
