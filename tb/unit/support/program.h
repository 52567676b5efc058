/* `afesim run` as a user types it, and traces to give it. */
#ifndef TB_PROGRAM_H
#define TB_PROGRAM_H

#include "tb/unit/support/testing.h"

/* A frame of 8 lines of 64 clocks. */
#define SMALL_SENSOR                                                                                                   \
    " --set 'sensor.columns={dummy: 4, black_before: 4, active: 16, black_after: 24, blanking: 16}'"                   \
    " --set 'sensor.rows={black_before: 1, active: 5, black_after: 1, blanking: 1}' "

/* Runs `afesim run ARGUMENTS --json -`, which must exit with `status`. The result lasts until the next call. */
json_t *run_result(int status, const char *arguments);

/* `afesim ARGUMENTS` must exit with 2, print nothing on standard output, and have `message` in its error. */
void assert_bad_input(const char *arguments, const char *message);

/* A VCD of the AD9944's pins, in nanoseconds, written from start to end. All but SCK and SDATA start high. */
typedef struct {
    FILE *file;
    long now;
    bool early_shd; /* SHD samples 15 ns after SHP and not 20, which breaks tS2 */
} dump;

dump dump_open(const char *path);
void dump_pixels(dump *trace, long count); /* of 40 ns */
void dump_clpob(dump *trace, int level);
void dump_wait(dump *trace, long ns);
void dump_frame(dump *trace, unsigned frame, int bits); /* LSB first, at 5 MHz */
void dump_close(dump *trace);

#endif
