/* A run's histograms of codes. The counts are on a log scale, so that a few stray pixels show. */
#include "sim/report/plot.h"
#include "sim/report/run/sections.h"

enum { MOST_BINS = 200 };

static const double floor_count = 0.5; /* where the bars stand, so that a count of 1 has a height */

typedef struct {
    size_t least, most;
    double count, mean, deviation;
} spread;

static spread spread_of(const uint64_t *histogram, size_t codes) {
    spread found = {.least = codes};
    double sum = 0, squares = 0;
    for (size_t code = 0; code < codes; code++) {
        if (!histogram[code]) continue;
        if (found.least == codes) found.least = code;
        found.most = code;
        found.count += (double)histogram[code];
        sum += (double)histogram[code] * (double)code;
    }
    if (found.count == 0) return found;
    found.mean = sum / found.count;
    for (size_t code = 0; code < codes; code++) squares += (double)histogram[code] * pow((double)code - found.mean, 2);
    found.deviation = sqrt(squares / found.count);
    return found;
}

static void write_plot(FILE *to, const uint64_t *histogram, const spread *codes, const char *title) {
    const size_t width = (codes->most - codes->least) / MOST_BINS + 1, bins = (codes->most - codes->least) / width + 1;
    double bin[MOST_BINS] = {0};
    for (size_t code = codes->least; code <= codes->most; code++)
        bin[(code - codes->least) / width] += (double)histogram[code];
    const double left = (double)codes->least - 0.5, base = log10(floor_count);
    afe_plot plot = {to,
                     title,
                     {"code", left - 1, left + (double)(bins * width) + 1, .whole = true},
                     {"pixels", base, 1, .decades = true}};
    for (size_t i = 0; i < bins; i++) afe_axis_cover(&plot.y, log10(2 * fmax(bin[i], 1)));
    afe_axis_widen(&plot.x, 0.01);
    afe_plot_begin(&plot);
    afe_path path = {.to = to, .style = "solid one"};
    afe_plot_to(&plot, &path, left, base);
    for (size_t i = 0; i < bins; i++) {
        afe_plot_to(&plot, &path, left + (double)(i * width), log10(fmax(bin[i], floor_count)));
        afe_plot_to(&plot, &path, left + (double)((i + 1) * width), log10(fmax(bin[i], floor_count)));
    }
    afe_plot_to(&plot, &path, left + (double)(bins * width), base);
    afe_path_end(&path);
    afe_fault caption = {0};
    afe_fault_set(&caption, "%s words, %zu to %zu, mean %s, standard deviation %s.",
                  afe_html_count((int64_t)codes->count).text, codes->least, codes->most,
                  afe_show_number(codes->mean, 6).text, afe_show_number(codes->deviation, 4).text);
    if (width > 1) afe_fault_append(&caption, " A bar is %zu codes.", width);
    afe_plot_end(&plot, caption.text);
}

void afe_section_histogram(const afe_run_report *report) {
    bool begun = false;
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        for (int kind = 0; kind < AFE_PIXEL_KINDS; kind++) {
            const uint64_t *histogram = report->histogram[channel][kind];
            const spread codes = spread_of(histogram, (size_t)1 << report->part->bits);
            if (codes.count == 0) continue;
            if (!begun) afe_page_section(report->to, "histogram", "Histogram");
            if (!begun) fputs("<div class=\"pair\">\n", report->to);
            begun = true;
            char title[64];
            snprintf(title, sizeof title, "%s%s",
                     kind == AFE_CLAMPED_PIXELS ? "During CLPOB" : "Outside CLPOB and PBLK",
                     afe_channel_suffix(report, channel));
            write_plot(report->to, histogram, &codes, title);
        }
    }
    if (begun) fputs("</div>\n", report->to);
}
