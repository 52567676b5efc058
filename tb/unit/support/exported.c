#include "tb/unit/support/exported.h"

enum { MOST_ROWS = 1 << 17 };

static const char sensor[] = "analog: ideal\n"
                             "sensor:\n"
                             "  columns: {dummy: 2, black_before: 2, active: 8, black_after: 32, blanking: 16}\n"
                             "  rows: {black_before: 1, active: 4, black_after: 0, blanking: 2}\n"
                             "  scene: scene.pgm\n"
                             "  full_scale: 250 mV\n"
                             "  black: 0 V\n";

static void write_scenario(const char *path, const char *rest) {
    char text[1024];
    snprintf(text, sizeof text, "%s%s", sensor, rest);
    write_text(path, text);
}

int enter_camera(void **state) {
    if (enter_scratch(state)) return 1;
    write_text("scene.pgm", "P2 8 4 1\n0 0 0 0 0 0 0 0\n0 0 0 0 0 1 0 0\n0 0 0 0 0 0 0 0\n0 0 0 0 0 0 0 0\n");
    write_text("white.pgm", "P2 1 1 1\n1\n");
    write_scenario("camera.yaml", "chip: ad9944\nregisters: {clamp_disable: 1}\n");
    write_scenario("dual.yaml", "  scene_b: white.pgm\nchip: ad9942\nregisters: {clpenable: 0, vga_gain: 171}\n");
    return 0;
}

const outcome *check_status(const outcome *ran, int status, const char *file, int line) {
    if (ran->status == status) return ran;
    print_error("the status is %d, not %d:\n%s%s\n", ran->status, status, ran->out, ran->err);
    _fail(file, line);
    return ran;
}

const trace_row *read_trace(const char *path, size_t *count) {
    static trace_row rows[MOST_ROWS];
    char *text = read_text(path);
    *count = 0;
    for (char *at = strchr(text, '\n'); at && at[1]; at = strchr(at, '\n')) {
        assert_true(*count < MOST_ROWS);
        trace_row *row = &rows[(*count)++];
        row->cycle = strtol(at + 1, &at, 10);
        row->time = strtod(at + 1, &at);
        row->channel = at[1];
        row->code = (int)strtol(at + 3, &at, 10);
        row->dout = (int)strtol(at + 1, &at, 10);
        snprintf(row->flags, sizeof row->flags, "%.*s", (int)strcspn(at + 1, ",\n"), at + 1);
    }
    free(text);
    return rows;
}
