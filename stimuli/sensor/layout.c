/* The sensor model's settings, and the layout of its rows and columns. */
#include "stimuli/sensor/sensor.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define AT(member) offsetof(afe_sensor_settings, member)
#define LINES(name, member, fallback, least, help)                                                                     \
    { name, AFE_KEY_INTEGER, AT(member), fallback, "", least, AFE_SENSOR_MOST, help }
#define VOLTS(name, member, fallback, least, help)                                                                     \
    { name, AFE_KEY_REAL, AT(member), fallback, "V", least, 100, help }
#define RESPONSE(name, n)                                                                                              \
    {                                                                                                                  \
        "sensor.response." name, AFE_KEY_REAL, AT(response[n]), "1", "", 0, 100,                                       \
            "of the " name " pixels of a Bayer sensor"                                                                 \
    }
#define LIMIT(name, help) {"sensor.limits." #name, AFE_KEY_TEXT, AT(clocking.limits.name), NULL, "", 0, 0, help},

const afe_key afe_sensor_keys[] = {
    LINES("sensor.columns.dummy", columns.dummy, "28", 0, "first in each line; no light"),
    LINES("sensor.columns.black_before", columns.black_before, "4", 0, "shielded"),
    LINES("sensor.columns.active", columns.active, "640", 1, "lit"),
    LINES("sensor.columns.black_after", columns.black_after, "48", 0, "shielded"),
    LINES("sensor.columns.blanking", columns.blanking, "80", 0, "clocks to the next line"),
    LINES("sensor.rows.black_before", rows.black_before, "10", 0, "shielded"),
    LINES("sensor.rows.active", rows.active, "480", 1, "lit"),
    LINES("sensor.rows.black_after", rows.black_after, "2", 0, "shielded"),
    LINES("sensor.rows.blanking", rows.blanking, "8", 0, "lines to the next field"),
    {"sensor.scene", AFE_KEY_TEXT, AT(scene), "ramp", "", 0, 0,
     "flat, ramp, bars, dark, chart, or a PNG, PGM or PPM file"},
    {"sensor.scene_b", AFE_KEY_TEXT, AT(scene_b), NULL, "", 0, 0, "another scene for the AD9942's second channel"},
    VOLTS("sensor.full_scale", full_scale, "500 mV", 0, "the signal of white"),
    VOLTS("sensor.black", black, "20 mV", -100, "the signal of every pixel in the dark"),
    {"sensor.drift", AFE_KEY_REAL, AT(drift), "0", "V/s", -1e4, 1e4, "of black, applied at each line start"},
    VOLTS("sensor.black_step", black_step, "0", -100, "added to black from sensor.black_step_at"),
    {"sensor.black_step_at", AFE_KEY_TIME, AT(black_step_at), "0", "s", 0, 9000, "it acts from the next line start"},
    VOLTS("sensor.dc_level", dc_level, "2.5 V", -100, "the reference level"),
    VOLTS("sensor.reset_feedthrough", reset_feedthrough, "300 mV", 0, "above the reference level while RG is high"),
    {"sensor.time_constant", AFE_KEY_TIME, AT(time_constant), "0.5 ns", "s", 0, 1e-3,
     "each level is reached after seven"},
    VOLTS("sensor.reset_noise", reset_noise, "300 uV", 0, "rms, the same in both levels of a pixel"),
    VOLTS("sensor.read_noise", read_noise, "100 uV", 0, "rms, in the data level"),
    VOLTS("sensor.electron", electron, "10 uV", 0, "the signal of one electron, which sets the shot noise"),
    {"sensor.bayer", AFE_KEY_BOOL, AT(bayer), "false", "", 0, 0,
     "a colour filter: red, green on even rows; green, blue on odd"},
    RESPONSE("red", 0),
    RESPONSE("green", 1),
    RESPONSE("blue", 2),
    {"sensor.interlaced", AFE_KEY_BOOL, AT(interlaced), "false", "", 0, 0,
     "even rows in one field, odd rows in the next"},
    {"sensor.sync", AFE_KEY_CHOICE, AT(sync_falling), "rising", "rising|falling", 0, 0,
     "the edges of HD and VD that start a line and a frame"},
    {"sensor.window.columns", AFE_KEY_TEXT, AT(window_columns), NULL, "", 0, 0,
     "FIRST..LAST of the line: the design crops the other lit columns"},
    {"sensor.window.rows", AFE_KEY_TEXT, AT(window_rows), NULL, "", 0, 0, "the same for the rows of a field"},
    {"sensor.clocking", AFE_KEY_CHOICE, AT(clocking.family), "sync", AFE_FAMILY_NAMES, 0, 0,
     "the pins that move rows to the horizontal register"},
    {"sensor.states", AFE_KEY_TEXT, AT(clocking.states), NULL, "", 0, 0, "a table of vertical states, such as 10/01"},
    {"sensor.readout", AFE_KEY_TEXT, AT(clocking.readout), NULL, "", 0, 0, "the levels that SG needs, such as x1xx"},
    {"sensor.exposure", AFE_KEY_TIME, AT(clocking.exposure), NULL, "s", 1e-9, 9000, "in which white gives full_scale"},
    {"sensor.long_exposure", AFE_KEY_BOOL, AT(clocking.long_exposure), "false", "", 0, 0,
     "SG or SH is left out on purpose at times"},
    VOLTS("sensor.saturation", clocking.saturation, "1.5 V", 0, "the most that binning or exposure puts in a pixel"),
    {"sensor.frame_gap", AFE_KEY_REAL, AT(clocking.frame_gap), "100", "", 1, 1e12,
     "line times of rest after which a full-frame sensor starts a frame"},
    AFE_SENSOR_LIMITS(LIMIT) // one key for each
    {0},
};

int64_t afe_sensor_line_clocks(const afe_sensor_settings *settings) {
    return settings->columns.dummy + settings->columns.black_before + settings->columns.active +
           settings->columns.black_after + settings->columns.blanking;
}

int64_t afe_sensor_active_lines(const afe_sensor_settings *settings) {
    return settings->interlaced ? (settings->rows.active + 1) / 2 : settings->rows.active;
}

int64_t afe_sensor_field_lines(const afe_sensor_settings *settings) {
    return settings->rows.black_before + afe_sensor_active_lines(settings) + settings->rows.black_after +
           settings->rows.blanking;
}

int64_t afe_sensor_picture_row(const afe_sensor_settings *settings, int64_t position_row) {
    const int64_t lines = afe_sensor_field_lines(settings), fields = settings->interlaced ? 2 : 1;
    const int64_t field = position_row / lines, line = position_row % lines - settings->rows.black_before;
    const int64_t row = line * fields + field;
    return field < fields && line >= 0 && row < settings->rows.active ? row : -1;
}

bool afe_sensor_layout_fits(const afe_sensor_settings *settings, afe_fault *fault) {
    const int64_t clocks = afe_sensor_line_clocks(settings);
    const int64_t lines = afe_sensor_field_lines(settings) * (settings->interlaced ? 2 : 1);
    if (clocks > AFE_SENSOR_MOST)
        return afe_fail(fault, "sensor.columns: a line has %lld clocks; the limit is %d", (long long)clocks,
                        AFE_SENSOR_MOST);
    return lines <= AFE_SENSOR_MOST ||
           afe_fail(fault, "sensor.rows: a frame has %lld lines; the limit is %d", (long long)lines, AFE_SENSOR_MOST);
}

static bool find_window(const char *key, const char *text, afe_range lit, afe_range *window, afe_fault *fault) {
    *window = lit;
    if (!text) return true;
    char *end = NULL, *after = NULL;
    const int64_t first = strtoll(text, &end, 10);
    const char *dots = end + strspn(end, " ");
    const int64_t last = strncmp(dots, "..", 2) == 0 ? strtoll(dots + 2, &after, 10) : -1;
    if (end == text || !after || after == dots + 2 || *after || last < first)
        return afe_fail(fault, "%s: '%.80s' is not FIRST..LAST, such as %" PRId64 "..%" PRId64, key, text, lit.from,
                        lit.to - 1);
    *window = (afe_range){first > lit.from ? first : lit.from, last < lit.to ? last + 1 : lit.to};
    return window->from < window->to ||
           afe_fail(fault, "%s: '%.80s' holds no lit pixel; they are %" PRId64 "..%" PRId64, key, text, lit.from,
                    lit.to - 1);
}

bool afe_sensor_find_geometry(const afe_sensor_settings *settings, afe_sensor_geometry *geometry, afe_fault *fault) {
    const int64_t column = settings->columns.dummy + settings->columns.black_before, row = settings->rows.black_before;
    *geometry = (afe_sensor_geometry){.dummy_columns = settings->columns.dummy,
                                      .columns = afe_sensor_line_clocks(settings) - settings->columns.blanking,
                                      .line_clocks = afe_sensor_line_clocks(settings),
                                      .rows = afe_sensor_field_lines(settings) - settings->rows.blanking,
                                      .field_lines = afe_sensor_field_lines(settings),
                                      .lit_columns = {column, column + settings->columns.active},
                                      .lit_rows = {row, row + afe_sensor_active_lines(settings)},
                                      .sync_falling = settings->sync_falling};
    return find_window("sensor.window.columns", settings->window_columns, geometry->lit_columns,
                       &geometry->window_columns, fault) &&
           find_window("sensor.window.rows", settings->window_rows, geometry->lit_rows, &geometry->window_rows, fault);
}
