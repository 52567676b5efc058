#include "sim/listeners/listeners.h"

#include "sim/clamp/clamp.h"
#include "sim/describe/sensor_figures.h"
#include "sim/expect/expect.h"
#include "sim/export/export.h"
#include "sim/review/review.h"
#include "sim/signoff/signoff.h"

/* The formats of one extension stand together, the default first. */
#define FORMATS(FORMAT)                                                                                                \
    FORMAT(afe_csv_format)                                                                                             \
    FORMAT(afe_vcd_format)                                                                                             \
    FORMAT(afe_fst_format)                                                                                             \
    FORMAT(afe_code_wav_format)                                                                                        \
    FORMAT(afe_ccd_wav_format)                                                                                         \
    FORMAT(afe_png_format)                                                                                             \
    FORMAT(afe_table_npy_format)                                                                                       \
    FORMAT(afe_code_npy_format)                                                                                        \
    FORMAT(afe_picture_npy_format)                                                                                     \
    FORMAT(afe_html_format)                                                                                            \
    FORMAT(afe_json_format)                                                                                            \
    FORMAT(afe_junit_format)

#define DECLARE(format) extern const afe_format format; /* NOLINT(readability-redundant-declaration) */
#define LIST(format) &(format),
FORMATS(DECLARE)

static bool open_exports(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault) {
    static const afe_format *const formats[] = {FORMATS(LIST) NULL};
    afe_review_export_keys(run->scenario, formats);
    return afe_exports_open(run, formats, listeners, fault);
}

static const afe_listener_kind exports = {.open = open_exports, .after_verdict = true};

/* In the order in which they open, finish and print. */
const afe_listener_kind *const afe_standard_listeners[] = {
    &afe_settings_review, &afe_board_listener,
    &afe_raster_listener, &afe_coverage_listener,
    &afe_sensor_figures,  &afe_clamp_figures,
    &afe_expectations,    &afe_waivers_listener,
    &afe_slack_listener,  &exports,
    &afe_result_files,    NULL,
};
