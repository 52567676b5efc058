#include "models/base/quantity.h"
#include "sim/clamp/settling.h"
#include "sim/io/json.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { PRINTED_SEGMENTS = 8 };

/* Rounded to hundredths, without the sign of a zero. */
static afe_shown figure(const json_t *object, const char *name) {
    const double value = afe_json_number_at(object, name);
    return isnan(value) ? (afe_shown){"-"} : afe_show_number(round(value * 100) / 100 + 0.0, 12);
}

static afe_shown duration(const json_t *object, const char *name) {
    const double value = afe_json_number_at(object, name);
    return isnan(value) ? (afe_shown){"-"} : afe_show_quantity(round(value / 100) * 1e-7, "s");
}

static void print_segment(const json_t *segment, FILE *to) {
    const bool settled = json_is_number(json_object_get(segment, "settling_lines"));
    fprintf(to, "  %-10s %6" PRId64 " %9s %9s %10s %9s %8s %6s %9s\n", afe_json_text_at(segment, "cause"),
            afe_json_count_at(segment, "first_line"), figure(segment, "peak_error_lsb").text,
            settled ? figure(segment, "settling_lines").text : "never", duration(segment, "settling_time_ns").text,
            figure(segment, "overshoot_lsb").text, figure(segment, "final_error_lsb").text,
            figure(segment, "noise_lsb").text, figure(segment, "tau_lines").text);
}

/* 0 where more than noise keeps the loop out of the band: a standing error, or a gain high enough to oscillate. */
static double noise_at_rest(const json_t *segment, double band) {
    const double share = afe_json_number_at(segment, "loop_gain") * afe_json_number_at(segment, "pixels");
    if (fabs(afe_json_number_at(segment, "steady_error_lsb")) > band || share >= 2) return 0;
    return afe_json_number_at(segment, "noise_lsb");
}

static void print_channel(const json_t *clamp, const char *title, FILE *to) {
    const int64_t lines = afe_json_count_at(clamp, "lines");
    if (!lines) return;
    const double band = afe_json_number_at(clamp, "band_lsb");
    const bool settled = json_is_number(json_object_get(clamp, "settled_line"));
    fprintf(to, "%s: %s %s LSB ", title, settled ? "within" : "not settled to", afe_show_number(band, 4).text);
    if (settled) fprintf(to, "from line %" PRId64 " of ", afe_json_count_at(clamp, "settled_line"));
    fprintf(to, settled ? "%" PRId64 : "in %" PRId64 " lines", lines);
    if (json_is_number(json_object_get(clamp, "settled_time_ns")))
        fprintf(to, " (%s)", duration(clamp, "settled_time_ns").text);
    fprintf(to, ", final error %s LSB\n", figure(clamp, "final_error_lsb").text);

    const json_t *segments = json_object_get(clamp, "segments");
    const int64_t count = afe_json_count_at(clamp, "segment_count");
    if (count) fputs("  after        line  peak LSB  settles: lines, time overshoot    final  noise tau lines\n", to);
    double noise = 0;
    for (size_t i = 0; i < json_array_size(segments); i++) {
        if (i < PRINTED_SEGMENTS) print_segment(json_array_get(segments, i), to);
        noise = fmax(noise, noise_at_rest(json_array_get(segments, i), band));
    }
    if (count > PRINTED_SEGMENTS) fprintf(to, "  and %" PRId64 " more disturbances\n", count - PRINTED_SEGMENTS);
    if (4 * noise > band)
        fprintf(to, "  noise alone can take a line out of this band: %s LSB would be clear of it\n",
                afe_show_number(ceil(5 * noise), 6).text);
}

void afe_settling_print(const json_t *clamp, FILE *to) {
    const json_t *second = json_object_get(clamp, "b");
    if (!afe_json_count_at(clamp, "lines") && !afe_json_count_at(second, "lines")) return;
    print_channel(clamp, second ? "Clamp A" : "Clamp", to);
    print_channel(second, "Clamp B", to);
    const char *grade = afe_json_text_at(clamp, "clamp_gain_grade");
    if (strcmp(grade, "fitted") == 0) return;
    fprintf(to, "  with clamp_gain %s (%s)\n", afe_show_quantity(afe_json_number_at(clamp, "clamp_gain"), "").text,
            strcmp(grade, "assumed") == 0 ? "assumed: no data sheet gives it" : grade);
}
