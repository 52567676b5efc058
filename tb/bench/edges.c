/* The baseline's bench on the C API: one call for each edge and each analog step. Every edge is moved at random, so no
 * two neighbouring periods are alike. Usage: edges PIXELS */
#include "afesim/afesim.h"

#include <stdio.h>
#include <stdlib.h>

enum { STEPS = 7, TABLE = 4093 };

static void add_up(void *user, const afe_words *words) {
    for (size_t i = 0; i < words->count; i++) *(uint64_t *)user += words->dout[i];
}

/* The baseline's gaps, each up to 0.5 ns longer, so that the timing stays legal. */
static void make_gaps(afe_time gap[TABLE][STEPS]) {
    static const afe_time picoseconds[STEPS] = {1000, 5250, 2000, 4250, 6250, 2000, 4250};
    uint32_t random = 1;
    for (int row = 0; row < TABLE; row++)
        for (int step = 0; step < STEPS; step++) {
            random = random * 1664525U + 1013904223U;
            gap[row][step] = (picoseconds[step] + (random >> 16) % 500) * AFE_PS;
        }
}

static void drive(afe_chip *chip, long pixels) {
    static afe_time gaps[TABLE][STEPS];
    make_gaps(gaps);
    afe_time time = 0;
    for (long pixel = 0, row = 0, column = 0; pixel < pixels; pixel++) {
        const afe_time *gap = gaps[row];
        if (column == 0 || column == 961) afe_drive(chip, time, AFE_CLPOB, column ? AFE_LOW : AFE_HIGH);
        if (column == 0 || column == 21) afe_drive(chip, time, AFE_PBLK, column ? AFE_HIGH : AFE_LOW);
        afe_drive(chip, time, AFE_SHP, AFE_LOW);
        afe_drive_input(chip, time += gap[0], AFE_CCDIN, 1.5);
        afe_drive(chip, time += gap[1], AFE_SHP, AFE_HIGH);
        afe_drive(chip, time += gap[2], AFE_DATACLK, AFE_LOW);
        afe_drive(chip, time += gap[3], AFE_SHD, AFE_LOW);
        afe_drive_input(chip, time, AFE_CCDIN, column > 960 ? 1.48 : 1.45 - (double)(pixel & 255) * 0.0005);
        afe_drive(chip, time += gap[4], AFE_SHD, AFE_HIGH);
        afe_drive(chip, time += gap[5], AFE_DATACLK, AFE_HIGH);
        time += gap[6];
        if (++row == TABLE) row = 0;
        if (++column == 1000) column = 0;
    }
}

int main(int argc, char **argv) {
    const long pixels = argc > 1 ? strtol(argv[1], NULL, 10) : 0;
    afe_chip *chip = NULL;
    uint64_t sum = 0;
    if (pixels < 100 || afe_create("ms9945", &chip) != AFE_OK) return fprintf(stderr, "usage: edges PIXELS\n"), 2;
    afe_on_words(chip, add_up, &sum, false);
    drive(chip, pixels);
    afe_finish(chip);
    const bool checked = afe_check_named(chip, "tS2")->evaluated == (uint64_t)pixels - 2;
    const uint64_t violations = afe_violations(chip, AFE_ERROR) + afe_violations(chip, AFE_WARNING);
    for (size_t i = 0; afe_check_at(chip, i); i++)
        if (afe_check_at(chip, i)->kept) puts(afe_check_violation(afe_check_at(chip, i), 0)->message);
    printf("%llu, %llu violations\n", (unsigned long long)sum, (unsigned long long)violations);
    afe_destroy(chip);
    return !checked || violations;
}
