/* A run's picture, and one of its rows as a chart. */
#include "sim/report/plot.h"
#include "sim/report/run/sections.h"

enum { LEAST_ROWS = 2, PROFILE_POINTS = 436 };

/* Stretching hides a loss of contrast, so only a dark picture gets it, and not so much that it shows the noise. */
static bool write_image(const afe_run_report *report, const afe_picture *picture, afe_fault *fault) {
    const unsigned codes = 1U << report->part->bits;
    afe_thumbnail thumbnail = {picture, "The frame", picture->on_sensor && report->pictures.export.run->layout->bayer,
                               0,       codes - 1,   NULL};
    uint16_t lowest = UINT16_MAX, highest = 0;
    for (size_t i = 0; i < picture->width * picture->height; i++) {
        lowest = picture->code[i] < lowest ? picture->code[i] : lowest;
        highest = picture->code[i] > highest ? picture->code[i] : highest;
    }
    const bool dark = highest < codes / 8;
    if (dark) {
        thumbnail.black = lowest;
        thumbnail.white = highest < lowest + codes / 16 ? lowest + codes / 16 : highest;
    }
    fputs("<figure>", report->to);
    if (!afe_thumbnail_write(report->to, &thumbnail, fault)) return false;
    fprintf(report->to, "<figcaption>Frame %s%s: %zu \xC3\x97 %zu pixels, codes %u to %u. %s is %u and white is %u.",
            afe_html_count(picture->frame).text, afe_channel_suffix(report, picture->channel), picture->width,
            picture->height, lowest, highest, dark ? "Brightened: black" : "Black", thumbnail.black, thumbnail.white);
    const size_t bin = afe_thumbnail_bin(&thumbnail);
    if (bin > 1) fprintf(report->to, " Binned %zu \xC3\x97 %zu.", bin, bin);
    fputs("</figcaption></figure>\n", report->to);
    return true;
}

/* Where several pixels share a point, it shows the least and the greatest. */
static void write_profile(const afe_run_report *report, const afe_picture *picture) {
    const size_t row = picture->height / 2, step = afe_bins_for(picture->width, PROFILE_POINTS);
    const uint16_t *code = picture->code + row * picture->width;
    char title[64];
    snprintf(title, sizeof title, "Row %zu%s", row, afe_channel_suffix(report, picture->channel));
    afe_plot plot = {
        report->to, title, {"column", 0, (double)picture->width - 1, .whole = true}, afe_axis_named("code")};
    plot.y.whole = true;
    for (size_t x = 0; x < picture->width; x++) afe_axis_cover(&plot.y, code[x]);
    afe_axis_widen(&plot.y, 0.05);
    afe_plot_begin(&plot);
    afe_path path = {.to = report->to, .style = "line one"};
    for (size_t left = 0; left < picture->width; left += step) {
        size_t least = left, most = left;
        for (size_t x = left; x < left + step && x < picture->width; x++) {
            if (code[x] < code[least]) least = x;
            if (code[x] > code[most]) most = x;
        }
        const size_t first = least < most ? least : most, second = least + most - first;
        afe_plot_to(&plot, &path, (double)first, code[first]);
        if (second != first) afe_plot_to(&plot, &path, (double)second, code[second]);
    }
    afe_path_end(&path);
    afe_plot_end(&plot, "");
}

bool afe_section_picture(const afe_run_report *report, afe_fault *fault) {
    const afe_picture_export *pictures = &report->pictures;
    if (!pictures->count) return true;
    afe_page_section(report->to, "picture", "Picture");
    fputs("<div class=\"pair\">\n", report->to);
    for (const afe_picture *picture = pictures->picture; picture < pictures->picture + pictures->count; picture++) {
        if (picture->height >= LEAST_ROWS && !write_image(report, picture, fault)) return false;
        write_profile(report, picture);
    }
    fputs("</div>\n", report->to);
    return true;
}
