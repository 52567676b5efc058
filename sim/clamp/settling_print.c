/* A result's "clamp" in words. */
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

afe_shown afe_show_error(const json_t *figures, const char *which) {
    /* Clamp levels are low on the scale, so black that is clipped at the top is off by more than any of them. */
    enum { BELOW_ANY_TOP = 512 };
    char error[32], clipped[32];
    snprintf(error, sizeof error, "%s_error_lsb", which);
    snprintf(clipped, sizeof clipped, "%s_clipped", which);
    const char *bound = afe_json_number_at(figures, error) > BELOW_ANY_TOP ? ">" : "<";
    afe_shown shown;
    snprintf(shown.text, sizeof shown.text, "%s%.40s", json_is_true(json_object_get(figures, clipped)) ? bound : "",
             figure(figures, error).text);
    return shown;
}

void afe_say_assumptions(const json_t *clamp, afe_fault *text) {
    const char *name = NULL;
    const json_t *value = NULL;
    *text->text = '\0';
    json_object_foreach(json_object_get(clamp, "assumed"), name, value) {
        if (strcmp(name, "clamp_gain") != 0)
            afe_fault_append(text, "%s%s %s", *text->text ? ", " : "", name, json_string_value(value));
    }
}

static afe_shown show_gain(double gain) {
    afe_shown shown = afe_show_number(gain, 3);
    if (gain > 0 && gain < 1)
        snprintf(shown.text, sizeof shown.text, "1/%.40s", afe_show_number(1 / gain, gain < 1e-3 ? 5 : 3).text);
    return shown;
}

void afe_say_holds_for(const json_t *clamp, afe_fault *text) {
    const json_t *range = json_object_get(clamp, "holds_for");
    const double low = afe_json_number_at(range, "low"), high = afe_json_number_at(range, "high");
    const double gain = afe_json_number_at(clamp, "clamp_gain");
    if (!range)
        *text->text = '\0';
    else if (isnan(low))
        afe_fault_set(text, "%s", afe_json_text_at(range, "reason"));
    else
        afe_fault_set(text, "expect.settle %s for a clamp_gain from %s to %s",
                      low <= gain && gain <= high ? "holds" : "would hold", show_gain(low).text, show_gain(high).text);
}

void afe_say_clipping(const json_t *channel, afe_fault *text) {
    const int64_t lines = afe_json_count_at(channel, "clipped_lines");
    *text->text = '\0';
    if (lines)
        afe_fault_set(text, "black is clipped in %" PRId64 " line%s, where the codes show only a bound on the error",
                      lines, lines == 1 ? "" : "s");
}

static void print_figures(const json_t *figures, FILE *to) {
    const bool settled = json_is_number(json_object_get(figures, "settling_lines"));
    const char *unsettled = json_object_get(figures, "not_judged") ? "-" : "never";
    fprintf(to, " %9s %9s %10s %9s %8s %6s %9s\n", afe_show_error(figures, "peak").text,
            settled ? figure(figures, "settling_lines").text : unsettled, duration(figures, "settling_time_ns").text,
            figure(figures, "overshoot_lsb").text, afe_show_error(figures, "final").text,
            figure(figures, "noise_lsb").text, figure(figures, "tau_lines").text);
}

static void print_segment(const json_t *segment, FILE *to) {
    const json_t *loop = json_object_get(segment, "loop");
    fprintf(to, "  %-10s %6" PRId64, afe_json_text_at(segment, "cause"), afe_json_count_at(segment, "first_line"));
    print_figures(segment, to);
    if (!loop || json_object_get(segment, "not_judged")) return;
    fprintf(to, "    %-15s", "loop alone");
    print_figures(loop, to);
}

/* 0 where more than noise keeps the loop out of the band: a standing error, or a gain high enough to oscillate. */
static double noise_at_rest(const json_t *segment, double band) {
    const double share = afe_json_number_at(segment, "loop_gain") * afe_json_number_at(segment, "pixels");
    if (fabs(afe_json_number_at(segment, "steady_error_lsb")) > band || share >= 2) return 0;
    return afe_json_number_at(segment, "noise_lsb");
}

static void print_headline(const json_t *clamp, const char *title, FILE *to) {
    const int64_t lines = afe_json_count_at(clamp, "lines");
    const bool settled = json_is_number(json_object_get(clamp, "settled_line"));
    fprintf(to, "%s: %s %s LSB ", title, settled ? "within" : "not settled to",
            afe_show_number(afe_json_number_at(clamp, "band_lsb"), 4).text);
    if (settled) fprintf(to, "from line %" PRId64 " of ", afe_json_count_at(clamp, "settled_line"));
    fprintf(to, settled ? "%" PRId64 : "in %" PRId64 " lines", lines);
    if (json_is_number(json_object_get(clamp, "settled_time_ns")))
        fprintf(to, " (%s)", duration(clamp, "settled_time_ns").text);
    fprintf(to, ", final error %s LSB\n", afe_show_error(clamp, "final").text);
}

/* True if it has printed figures. */
static bool print_channel(const json_t *clamp, const char *title, FILE *to) {
    const int64_t lines = afe_json_count_at(clamp, "lines");
    if (!lines) return false;
    if (json_object_get(clamp, "not_judged")) {
        fprintf(to, "%s: %" PRId64 " CLPOB pulse%s; %s\n", title, lines, lines == 1 ? "" : "s",
                afe_json_text_at(clamp, "not_judged"));
        return false;
    }
    print_headline(clamp, title, to);
    const json_t *segments = json_object_get(clamp, "segments");
    const int64_t count = afe_json_count_at(clamp, "segment_count");
    const double band = afe_json_number_at(clamp, "band_lsb");
    if (count) fputs("  after        line  peak LSB  settles: lines, time overshoot    final  noise tau lines\n", to);
    double noise = 0;
    for (size_t i = 0; i < json_array_size(segments); i++) {
        if (i < PRINTED_SEGMENTS) print_segment(json_array_get(segments, i), to);
        noise = fmax(noise, noise_at_rest(json_array_get(segments, i), band));
    }
    if (count > PRINTED_SEGMENTS) fprintf(to, "  and %" PRId64 " more disturbances\n", count - PRINTED_SEGMENTS);
    afe_fault clipping;
    afe_say_clipping(clamp, &clipping);
    if (*clipping.text) fprintf(to, "  %s\n", clipping.text);
    if (4 * noise > band)
        fprintf(to, "  noise alone can take a line out of this band: %s LSB would be clear of it%s\n",
                afe_show_number(ceil(5 * noise), 6).text,
                json_object_get(clamp, "loop") ? "; expect.settle.measure: loop leaves it out" : "");
    return true;
}

void afe_settling_print(const json_t *clamp, FILE *to) {
    const json_t *second = json_object_get(clamp, "b");
    const char *grade = afe_json_text_at(clamp, "clamp_gain_grade");
    bool figures = print_channel(clamp, second ? "Clamp A" : "Clamp", to);
    figures |= print_channel(second, "Clamp B", to);
    if (!figures || strcmp(grade, "fitted") == 0) return;
    fprintf(to, "  with clamp_gain %s (%s)\n", afe_show_quantity(afe_json_number_at(clamp, "clamp_gain"), "").text,
            strcmp(grade, "assumed") == 0 ? "assumed: no data sheet gives it" : grade);
    afe_fault text;
    afe_say_assumptions(clamp, &text);
    if (*text.text) fprintf(to, "  and with %s (assumed)\n", text.text);
    afe_say_holds_for(clamp, &text);
    if (*text.text) fprintf(to, "  %s\n", text.text);
}
