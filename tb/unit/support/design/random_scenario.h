/* Seeded random scenarios for the built-in generator and sensor, right and wrong, of every part. */
#ifndef TB_RANDOM_SCENARIO_H
#define TB_RANDOM_SCENARIO_H

#include "tb/unit/support/testing.h"

extern char settings[4096]; /* KEY=VALUE pairs, separated by spaces */

void make_scenario(uint32_t seed);
void add(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* More numbers from the scenario's seed. */
unsigned below(unsigned bound);
bool one_in(unsigned cases);

#endif
