/* A frame as a 16-bit grey PNG. */
#include "sim/export/picture.h"
#include "sim/io/png_writer.h"

typedef struct {
    const afe_picture *picture;
    int shift;
    FILE *to;
} frame_file;

static void fill_row(void *user, size_t row, uint8_t *bytes) {
    const frame_file *file = user;
    const uint16_t *code = file->picture->code + row * file->picture->width;
    const size_t width = file->picture->width;
    const int shift = file->shift;
#pragma omp simd
    for (size_t column = 0; column < width; column++) {
        const uint16_t value = (uint16_t)(code[column] << shift);
        bytes[2 * column] = (uint8_t)(value >> 8);
        bytes[2 * column + 1] = (uint8_t)value;
    }
}

static void write_bytes(void *user, const uint8_t *bytes, size_t size) {
    fwrite(bytes, 1, size, ((frame_file *)user)->to);
}

static bool write_picture(const afe_export *export, const afe_picture *picture, FILE *to, afe_fault *fault) {
    frame_file file = {picture, export->settings.raw_codes ? 0 : 16 - export->run->part->bits, to};
    const bool noisy = !afe_options_of(export->run->chip)->ideal;
    const afe_png image = {picture->width, picture->height, 16, false, fill_row, write_bytes, &file, noisy};
    return afe_png_write(&image, fault);
}

static bool finish(afe_listener *listener, json_t *result, afe_fault *fault) {
    (void)result;
    return afe_pictures_write((afe_picture_export *)listener, write_picture, fault);
}

static bool start(afe_export *export, afe_fault *fault) {
    export->listener.finish = finish;
    return afe_pictures_start((afe_picture_export *)export, fault);
}

const afe_format afe_png_format = {"png", "picture", AFE_PICTURE_KEYS " scale", sizeof(afe_picture_export), start};
