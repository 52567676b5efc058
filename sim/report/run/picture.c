/* A run's picture, made small enough to embed, and one of its rows as a chart. */
#include "sim/io/png_writer.h"
#include "sim/report/plot.h"
#include "sim/report/run/sections.h"

/* Even as noise, in base64, this many samples take under 0.9 MB a channel. */
enum { MOST_SAMPLES = 640 * 1024, LONGEST_SIDE = 2048, LEAST_ROWS = 2, PROFILE_POINTS = 436 };

typedef struct {
    const afe_picture *picture;
    size_t bin; /* pixels a side that become one */
    bool colour;
    unsigned black, white;
    FILE *to;
    uint32_t group; /* base64's three bytes */
    int grouped;
} thumbnail;

static void write_group(thumbnail *self) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const uint32_t group = self->group << 8 * (3 - self->grouped);
    for (int i = 0; i < 4; i++) putc(i <= self->grouped ? digits[group >> (18 - 6 * i) & 63] : '=', self->to);
    self->group = 0;
    self->grouped = 0;
}

static void write_base64(void *user, const uint8_t *bytes, size_t size) {
    thumbnail *self = user;
    for (size_t i = 0; i < size; i++) {
        self->group = self->group << 8 | bytes[i];
        if (++self->grouped == 3) write_group(self);
    }
}

/* Each pixel is the mean of a bin; in colour, of its red, green and blue sites (RGGB). */
static void fill_row(void *user, size_t row, uint8_t *bytes) {
    const thumbnail *self = user;
    const afe_picture *picture = self->picture;
    for (size_t left = 0; left < picture->width; left += self->bin) {
        double sum[3] = {0}, count[3] = {0};
        for (size_t y = row * self->bin; y < (row + 1) * self->bin && y < picture->height; y++) {
            for (size_t x = left; x < left + self->bin && x < picture->width; x++) {
                const size_t plane = self->colour ? y % 2 + x % 2 : 0;
                sum[plane] += picture->code[y * picture->width + x];
                count[plane]++;
            }
        }
        for (int plane = 0; plane < (self->colour ? 3 : 1); plane++) {
            const double share = (sum[plane] / fmax(count[plane], 1) - self->black) / (self->white - self->black);
            *bytes++ = (uint8_t)lround(255 * fmax(0, fmin(share, 1)));
        }
    }
}

static size_t binned(size_t pixels, size_t bin) { return (pixels + bin - 1) / bin; }

static bool is_too_large(const thumbnail *self) {
    const size_t width = binned(self->picture->width, self->bin), height = binned(self->picture->height, self->bin);
    return width * height * (self->colour ? 3 : 1) > MOST_SAMPLES || width > LONGEST_SIDE || height > LONGEST_SIDE;
}

static bool write_image(const afe_run_report *report, const afe_picture *picture, afe_fault *fault) {
    FILE *to = report->to;
    const bool colour = picture->on_sensor && report->pictures.export.run->layout->bayer;
    const unsigned codes = 1U << report->part->bits;
    thumbnail self = {.picture = picture, .bin = colour ? 2 : 1, .colour = colour, .white = codes - 1, .to = to};
    while (is_too_large(&self)) self.bin += colour ? 2 : 1;
    unsigned lowest = UINT16_MAX, highest = 0;
    for (size_t i = 0; i < picture->width * picture->height; i++) {
        if (picture->code[i] < lowest) lowest = picture->code[i];
        if (picture->code[i] > highest) highest = picture->code[i];
    }
    /* Stretching hides a loss of contrast, so only a dark picture gets it, and not so much that it shows the noise. */
    const bool dark = highest < codes / 8;
    if (dark) {
        self.black = lowest;
        self.white = highest - lowest < codes / 16 ? lowest + codes / 16 : highest;
    }

    const double scale = fmin((double)AFE_HALF_WIDTH / (double)picture->width, 480 / (double)picture->height);
    const afe_png image = {
        binned(picture->width, self.bin), binned(picture->height, self.bin), 8, colour, fill_row, write_base64, &self};
    fprintf(to, "<figure><img alt=\"The frame\" width=\"%ld\" style=\"%s\" src=\"data:image/png;base64,",
            lround(fmax(scale * (double)picture->width, 16)),
            scale * (double)self.bin < 2 ? "image-rendering:auto" : "");
    if (!afe_png_write(&image, fault)) return false;
    if (self.grouped) write_group(&self);
    fprintf(to, "\"><figcaption>Frame %s%s: %zu \xC3\x97 %zu pixels, codes %u to %u. %s is %u and white is %u.",
            afe_html_count(picture->frame).text, afe_channel_suffix(report, picture->channel), picture->width,
            picture->height, lowest, highest, dark ? "Brightened: black" : "Black", self.black, self.white);
    if (self.bin > 1) fprintf(to, " Binned %zu \xC3\x97 %zu.", self.bin, self.bin);
    fputs("</figcaption></figure>\n", to);
    return true;
}

/* Where several pixels share a point, it shows the least and the greatest. */
static void write_profile(const afe_run_report *report, const afe_picture *picture) {
    const size_t row = picture->height / 2, step = binned(picture->width, PROFILE_POINTS);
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
