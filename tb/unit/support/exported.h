/* A small camera whose every code follows from arithmetic, for the tests of the exports. */
#ifndef TB_EXPORTED_H
#define TB_EXPORTED_H

#include "tb/unit/support/testing.h"

/* camera.yaml: an AD9944 at 25 MHz with no noise and no loop. Its 8 by 4 picture is dark but for the pixel at
 * BRIGHT_ROW and BRIGHT_COLUMN, of 0.25 V. At 5.3 dB that is 942.47 LSB above the clamp level, 128. */
enum { WIDTH = 8, HEIGHT = 4, BRIGHT_ROW = 1, BRIGHT_COLUMN = 5, DARK = 128, BRIGHT = 1070 };

/* The raster around the picture. */
enum { LEFT = 4, TOP = 1, LINE = LEFT + WIDTH + 32 + 16, LINES = TOP + HEIGHT + 2 };

/* Group set-up: a scratch folder with camera.yaml, and dual.yaml, the same on an AD9942 whose channel B is flat. */
int enter_camera(void **state);

/* Runs a command that must end with that status. */
#define expect_status(status, ...) check_status(shell(__VA_ARGS__), status, __FILE__, __LINE__)
#define succeed(...) expect_status(0, __VA_ARGS__)
const outcome *check_status(const outcome *ran, int status, const char *file, int line);

typedef struct {
    long cycle;
    double time;
    char channel;
    int code, dout;
    char flags[8];
} trace_row;

/* The rows of a code trace. They last until the next call. */
const trace_row *read_trace(const char *path, size_t *count);

#endif
