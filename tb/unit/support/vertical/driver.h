/* A timing generator for each family of sensors, written independently of the built-in one, as a list of edges that a
 * test may damage before it is replayed. Times are in nanoseconds. */
#ifndef TB_VERTICAL_DRIVER_H
#define TB_VERTICAL_DRIVER_H

#include "tb/unit/support/program.h"

enum { PIXEL = 40, STEP = 200, CLEAR = 400, GATE = 600, SHUTTER = 120 };
enum { FIRST_LIT = 4, LIT_COLUMNS = 8, COLUMNS = 36, LIT_ROWS = 6, ROWS = 1 + LIT_ROWS + 1 };

typedef struct {
    const char *family;
    int frames;          /* 0 for two */
    int bin, dump;       /* rows; the dumped ones are the first */
    bool h_in_dump;      /* H1 runs through the dump */
    bool sg_in_cycle;    /* four_phase: SG comes before a cycle's last step, with H1 running */
    bool from_reset;     /* every pin of the sensor is low, then high, before the first frame */
    bool through_driver; /* the trace has xv1 and so on, inverted */
    bool no_pblk, vd;
    int idle_lines; /* clocked after each frame's last row */
    int sub_row;    /* SUB pulses before this row, if not 0 */
    int long_line;  /* H1 runs on for 50 clocks after this row, if not 0 */
    long skew;      /* V2 and H2 are late by this */
} design;

typedef struct {
    long time;
    const char *pin; /* NULL once it has been taken out */
    char level;
} edge;

typedef struct {
    design design;
    size_t count;
    edge edge[100000];
    long now;
    long last_gate, last_sub; /* when each last fell before the last frame */
    long gate_before;
} drive;

/* It lasts until the next call. */
drive *drive_of(design want);

/* The pin's nth edge, counted from 0; its first level is not one. NULL past the last. */
edge *edge_of(drive *drive, const char *pin, size_t n);
void tie(drive *drive, const char *pin, char level);
void swap(drive *drive, const char *pin, const char *other);

/* Replays it on an AD9944 with no noise and no loop. `status` is -1 for either verdict. */
json_t *replay(drive *drive, int status, const char *options);

/* The code that `share` of the scene's pixel at that lit row and column gives, summed over `rows` rows. */
int code_of(int row, int rows, int column, double share);

/* What a receiver that counts unblanked words took from the last replay; -1 past the end. */
int received(size_t line, int column);
size_t received_lines(void);

/* Group set-up: a scratch folder with sensor.yaml and its scene. */
int enter_sensor(void **state);

/* The ids of the checks with violations, each after a space. */
const char *findings(json_t *result);

#endif
