/* A test card, so that a picture can be judged at a glance: a grid, a disc, steps, a name, gratings and a ramp. */
#include "stimuli/sensor/scene.h"

#include <math.h>
#include <stdlib.h>

enum { WIDTH = 640, HEIGHT = 480, CELL = 40, RADIUS = 212, DOT = 9 };

static bool in_name(int x, int y) {
    static const char *const rows[] = {
        "        ##               #       ", "       #                         ", " ###  ####   ###   ####  #  ## # ",
        "    #  #    #   # #      #  # # #", " ####  #    #####  ###   #  # # #", "#   #  #    #         #  #  # # #",
        " ####  #     ###  ####   #  # # #",
    };
    enum { COLUMNS = 33, ROWS = AFE_COUNT(rows) };
    x += COLUMNS * DOT / 2;
    y += ROWS * DOT / 2;
    return x >= 0 && y >= 0 && x < COLUMNS * DOT && y < ROWS * DOT && rows[y / DOT][x / DOT] == '#';
}

/* From the centre, in bands from top to bottom. */
static double in_disc(int x, int y) {
    const double across = (x + RADIUS) / (2.0 * RADIUS);
    if (y < -130) return 0.9;
    if (y < -50) return floor(8 * across) / 7;
    if (y < 50) return in_name(x, y) ? 1 : 0.04;
    if (y < 120) return 0.5 + 0.45 * sin(40 * across + 140 * across * across);
    return y < 170 ? 1 - across : 0.9;
}

static double brightness(int column, int row) {
    const int x = column - WIDTH / 2, y = row - HEIGHT / 2;
    const double squared = (x + 0.5) * (x + 0.5) + (y + 0.5) * (y + 0.5);
    if (squared < RADIUS * RADIUS) return in_disc(x, y);
    if (squared < (RADIUS + 4) * (RADIUS + 4)) return 1;
    return (column + 1) % CELL < 2 || (row + 1) % CELL < 2 ? 0.8 : 0.3;
}

bool afe_chart_draw(afe_image *image) {
    *image = (afe_image){WIDTH, HEIGHT, 1, malloc(sizeof(uint16_t[HEIGHT][WIDTH]))};
    for (int i = 0; i < WIDTH * HEIGHT && image->sample; i++)
        image->sample[i] = (uint16_t)(65535 * brightness(i % WIDTH, i / WIDTH) +
                                      0.5); /* NOLINT(bugprone-incorrect-roundings): lround() is slow */
    return image->sample != NULL;
}
