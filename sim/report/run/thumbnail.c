#include "sim/report/run/thumbnail.h"

#include "sim/io/png_writer.h"
#include "sim/report/plot.h"

#include <stdlib.h>
#include <string.h>

/* Even as noise, in base64, this many samples take under 0.9 MB. */
enum { MOST_SAMPLES = 640 * 1024, LONGEST_SIDE = 2048 };

typedef struct {
    const afe_thumbnail *thumbnail;
    size_t bin;
    uint32_t *column_sum; /* of a bin's even rows, and then of its odd ones */
    FILE *to;
    uint32_t group; /* base64's three bytes */
    int grouped;
} encoder;

static void write_group(encoder *self) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const uint32_t group = self->group << 8 * (3 - self->grouped);
    for (int i = 0; i < 4; i++) putc_unlocked(i <= self->grouped ? digits[group >> (18 - 6 * i) & 63] : '=', self->to);
    self->group = 0;
    self->grouped = 0;
}

static void write_base64(void *user, const uint8_t *bytes, size_t size) {
    encoder *self = user;
    for (size_t i = 0; i < size; i++) {
        self->group = self->group << 8 | bytes[i];
        if (++self->grouped == 3) write_group(self);
    }
}

static size_t planes_of(const afe_thumbnail *thumbnail) { return thumbnail->bayer || thumbnail->map ? 3 : 1; }

/* Returns how many rows there were. */
static size_t add_rows(const encoder *self, size_t first) {
    const afe_picture *picture = self->thumbnail->picture;
    const size_t width = picture->width,
                 rows = first + self->bin < picture->height ? self->bin : picture->height - first;
    memset(self->column_sum, 0, 2 * width * sizeof *self->column_sum);
    for (size_t y = 0; y < rows; y++) {
        const uint16_t *code = picture->code + (first + y) * width;
        uint32_t *sum = self->column_sum + y % 2 * width;
        for (size_t x = 0; x < width; x++) sum[x] += code[x];
    }
    return rows;
}

static uint8_t shade(const afe_thumbnail *thumbnail, uint64_t sum, size_t count) {
    const double code = (double)sum / (double)(count ? count : 1);
    const double share = (code - thumbnail->black) / (thumbnail->white - thumbnail->black);
    const double limited = share < 0 ? 0 : share < 1 ? share : 1;
    return (uint8_t)(UINT8_MAX * limited + 0.5); /* NOLINT(bugprone-incorrect-roundings): lround() is slow */
}

/* Each pixel is the mean of a bin; in colour, of its red, green and blue sites (RGGB). */
static void fill_row(void *user, size_t row, uint8_t *bytes) {
    const encoder *self = user;
    const afe_thumbnail *thumbnail = self->thumbnail;
    const afe_damage_map *map = thumbnail->map;
    const size_t width = thumbnail->picture->width, rows = add_rows(self, row * self->bin),
                 planes = planes_of(thumbnail);
    for (size_t left = 0; left < width; left += self->bin, bytes += planes) {
        const size_t columns = left + self->bin < width ? self->bin : width - left;
        uint64_t sum[3] = {0};
        for (size_t x = 0; x < columns; x++) {
            sum[x % 2] += self->column_sum[left + x];
            sum[x % 2 + 1] += self->column_sum[width + left + x];
        }
        if (thumbnail->bayer) {
            const size_t red = (rows + 1) / 2 * ((columns + 1) / 2), blue = rows / 2 * (columns / 2);
            bytes[0] = shade(thumbnail, sum[0], red);
            bytes[1] = shade(thumbnail, sum[1], rows * columns - red - blue);
            bytes[2] = shade(thumbnail, sum[2], blue);
        } else {
            bytes[0] = bytes[planes / 2] = bytes[planes - 1] =
                shade(thumbnail, sum[0] + sum[1] + sum[2], rows * columns);
        }
        if (!map || !map->marked[row * self->bin / map->cell][left / map->cell]) continue;
        bytes[0] = (uint8_t)(bytes[0] / 2 + 128);
        bytes[1] /= 3;
        bytes[2] /= 3;
    }
}

size_t afe_thumbnail_bin(const afe_thumbnail *thumbnail) {
    const size_t step = thumbnail->bayer ? 2 : 1;
    for (size_t bin = step;; bin += step) {
        const size_t width = afe_bins_for(thumbnail->picture->width, bin),
                     height = afe_bins_for(thumbnail->picture->height, bin);
        if (width * height * planes_of(thumbnail) <= MOST_SAMPLES && width <= LONGEST_SIDE && height <= LONGEST_SIDE)
            return bin;
    }
}

bool afe_thumbnail_write(FILE *to, const afe_thumbnail *thumbnail, afe_fault *fault) {
    const afe_picture *picture = thumbnail->picture;
    encoder self = {thumbnail, afe_thumbnail_bin(thumbnail), calloc(2 * picture->width, sizeof(uint32_t)), to, 0, 0};
    if (!self.column_sum) return afe_fail_memory(fault);
    const double scale = fmin((double)AFE_HALF_WIDTH / (double)picture->width, 480 / (double)picture->height);
    const afe_png image = {afe_bins_for(picture->width, self.bin),
                           afe_bins_for(picture->height, self.bin),
                           8,
                           planes_of(thumbnail) > 1,
                           fill_row,
                           write_base64,
                           &self,
                           false};
    fprintf(to, "<img alt=\"%s\" width=\"%ld\" style=\"%s\" src=\"data:image/png;base64,", thumbnail->description,
            lround(fmax(scale * (double)picture->width, 16)),
            scale * (double)self.bin < 2 ? "image-rendering:auto" : "");
    const bool written = afe_png_write(&image, fault);
    if (self.grouped) write_group(&self);
    fputs("\">", to);
    free(self.column_sum);
    return written;
}
