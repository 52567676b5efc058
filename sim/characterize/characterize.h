/* A data sheet's specification table, measured on the model through its pins.
 *
 *   format, kind ("characterize"), version, chip, title, sheet, analog, seed
 *   verdict                "pass", or "fail" with a `reason`
 *   figures                in the table's order
 *     name                 fixed, such as "dnl"
 *     label, unit, method  for people
 *     measured             a number, or null if it could not be measured
 *     min, typ, max        the sheet's; null where it has none
 *     passed, message      whether it is inside min and max, and the comparison in words
 *   curves                 to plot, each of at most 1024 points
 *     name, label, x_label, y_label, x: [numbers], y: [numbers]
 *   params                 as in a run's result
 *   notes                  [text] */
#ifndef AFE_CHARACTERIZE_CHARACTERIZE_H
#define AFE_CHARACTERIZE_CHARACTERIZE_H

#include "sim/scenario/scenario.h"

#include <jansson.h>
#include <stdio.h>

/* Takes chip, analog, seed and params.* from `scenario`. The caller owns the result. */
json_t *afe_characterize(afe_scenario *scenario, afe_fault *fault);

void afe_characterization_print(const json_t *result, FILE *to);

#endif
