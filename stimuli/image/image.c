#include "stimuli/image/image.h"

#include "stimuli/text/stream.h"

#include <png.h>
#include <stdlib.h>
#include <string.h>

enum { SIDE_MAX = 65535, SAMPLES_MAX = 200000000, WHITE = 65535 };

static size_t sample_count(const afe_image *image) { return image->width * image->height * image->planes; }

static bool allocate(afe_image *image, const char *name, afe_fault *fault) {
    if (image->width == 0 || image->height == 0) return afe_fail(fault, "%s: the image has no pixels", name);
    if (image->width > SIDE_MAX || image->height > SIDE_MAX || sample_count(image) > SAMPLES_MAX)
        return afe_fail(fault, "%s: %zu x %zu pixels is beyond the limit of %d a side and %d samples in all", name,
                        image->width, image->height, SIDE_MAX, SAMPLES_MAX);
    image->sample = calloc(sample_count(image), sizeof *image->sample);
    return image->sample || afe_fail_memory(fault);
}

/* ---- PNG ---- */

typedef struct {
    afe_stream *stream;
    afe_fault *fault;
} png_input;

static void png_failed(png_structp png, png_const_charp cause) {
    const png_input *input = png_get_error_ptr(png);
    afe_fault_set(input->fault, "%s: the PNG is damaged: %s", afe_stream_name(input->stream), cause);
    png_longjmp(png, 1);
}

/* Warnings concern profiles and text, which do not change the stored values. */
static void png_warned(png_structp png, png_const_charp cause) {
    (void)png;
    (void)cause;
}

static void png_take(png_structp png, png_bytep into, size_t size) {
    const png_input *input = png_get_io_ptr(png);
    size_t got = 0;
    if (!afe_stream_read(input->stream, into, size, &got, input->fault)) png_longjmp(png, 1);
    if (got < size) png_error(png, "it is cut short");
}

static bool png_pixels(png_structp png, png_infop info, const png_input *input, afe_image *image) {
    png_read_info(png, info);
    png_set_expand_16(png);
    png_set_strip_alpha(png);
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    image->width = png_get_image_width(png, info);
    image->height = png_get_image_height(png, info);
    image->planes = png_get_channels(png, info);
    if (!allocate(image, afe_stream_name(input->stream), input->fault)) return false;
    for (int pass = 0; pass < passes; pass++)
        for (size_t y = 0; y < image->height; y++)
            png_read_row(png, (png_bytep)(image->sample + y * image->width * image->planes), NULL);
    const unsigned char *bytes = (const unsigned char *)image->sample;
    for (size_t i = 0; i < sample_count(image); i++)
        image->sample[i] = (uint16_t)(bytes[2 * i] << 8 | bytes[2 * i + 1]);
    return true;
}

static bool png_guarded(png_structp png, png_infop info, png_input *input, afe_image *image) {
    if (setjmp(png_jmpbuf(png))) return false;
    png_set_read_fn(png, input, png_take);
    return png_pixels(png, info, input, image);
}

static bool read_png(afe_stream *stream, afe_image *image, afe_fault *fault) {
    png_input input = {stream, fault};
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &input, png_failed, png_warned);
    png_infop info = png ? png_create_info_struct(png) : NULL;
    const bool ok = info ? png_guarded(png, info, &input, image) : afe_fail_memory(fault);
    png_destroy_read_struct(&png, &info, NULL);
    return ok;
}

/* ---- PGM and PPM ---- */

enum { END = -1, BROKEN = -2 };

typedef struct {
    afe_stream *stream;
    afe_fault *fault;
    size_t line;
    int last; /* the character taken last */
} pnm_input;

static int pnm_byte(pnm_input *input) {
    const char *bytes = NULL;
    size_t size = 0;
    input->line += input->last == '\n';
    if (!afe_stream_peek(input->stream, 1, &bytes, &size, input->fault)) return input->last = BROKEN;
    afe_stream_skip(input->stream, size > 0);
    return input->last = size > 0 ? (unsigned char)*bytes : END;
}

/* A comment counts as the line end that closes it. */
static int pnm_character(pnm_input *input) {
    int c = pnm_byte(input);
    if (c != '#') return c;
    while (c >= 0 && c != '\n' && c != '\r') c = pnm_byte(input);
    return c;
}

static bool is_space(int c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

/* Takes the one space after the number too. */
static bool pnm_number(pnm_input *input, const char *what, size_t least, size_t most, size_t *value) {
    const char *name = afe_stream_name(input->stream);
    int c = pnm_character(input);
    while (is_space(c)) c = pnm_character(input);
    if (c == END) return afe_fail(input->fault, "%s:%zu: the image is cut short before %s", name, input->line, what);
    for (*value = 0; c >= '0' && c <= '9' && *value <= most; c = pnm_character(input))
        *value = *value * 10 + (size_t)(c - '0');
    if (c == BROKEN) return false;
    if ((is_space(c) || c == END) && *value >= least && *value <= most) return true;
    return afe_fail(input->fault, "%s:%zu: %s is not a whole number from %zu to %zu", name, input->line, what, least,
                    most);
}

static uint16_t stretched(size_t value, size_t white) { return (uint16_t)((value * WHITE + white / 2) / white); }

static bool pnm_ascii(pnm_input *input, size_t white, afe_image *image) {
    for (size_t i = 0, value = 0; i < sample_count(image); i++) {
        if (!pnm_number(input, "a pixel", 0, white, &value)) return false;
        image->sample[i] = stretched(value, white);
    }
    return true;
}

static bool pnm_raw(pnm_input *input, size_t white, afe_image *image) {
    const char *name = afe_stream_name(input->stream);
    const size_t count = sample_count(image), depth = white > 255 ? 2 : 1;
    const char *next = NULL;
    size_t size = 0;
    /* A header written with CRLF leaves one byte more than the pixels need. */
    if (input->last == '\r' && !afe_stream_peek(input->stream, 1, &next, &size, input->fault)) return false;
    const bool maybe_crlf = size > 0 && *next == '\n';
    unsigned char *bytes = (unsigned char *)image->sample;
    if (!afe_stream_read(input->stream, bytes, count * depth, &size, input->fault)) return false;
    if (size < count * depth)
        return afe_fail(input->fault, "%s: the image is cut short, after %zu of its %zu rows", name,
                        size / depth / image->planes / image->width, image->height);
    if (maybe_crlf && pnm_byte(input) >= 0) {
        memmove(bytes, bytes + 1, size - 1);
        bytes[size - 1] = (unsigned char)input->last;
    }
    for (size_t i = count; i-- > 0;) { /* backwards, as the samples grow in place */
        const size_t value = depth == 2 ? (size_t)bytes[2 * i] << 8 | bytes[2 * i + 1] : bytes[i];
        if (value > white)
            return afe_fail(input->fault, "%s: a pixel in row %zu is %zu, above the header's maximum of %zu", name,
                            i / image->planes / image->width + 1, value, white);
        image->sample[i] = stretched(value, white);
    }
    return input->last != BROKEN;
}

/* More pixels than the header says mean that its size or depth is wrong. Another image may follow. */
static bool pnm_end(pnm_input *input, const afe_image *image) {
    int c = pnm_character(input);
    while (is_space(c) || c == '\0' || c == '\x1A') c = pnm_character(input);
    if (c == END || c == BROKEN || c == 'P') return c != BROKEN;
    return afe_fail(input->fault, "%s: the file goes on after the %zu x %zu pixels that its header gives",
                    afe_stream_name(input->stream), image->width, image->height);
}

static bool read_pnm(afe_stream *stream, bool raw, afe_image *image, afe_fault *fault) {
    pnm_input input = {stream, fault, 1, 0};
    if (!raw && !afe_stream_as_text(stream, fault)) return false;
    int c = pnm_character(&input);
    while (is_space(c)) c = pnm_character(&input);
    const int kind = c == 'P' ? pnm_character(&input) : c;
    if (kind == BROKEN) return false;
    if (c != 'P' || (!raw && kind != '2' && kind != '3'))
        return afe_fail(fault, "%s: this is not a PNG, PGM or PPM image", afe_stream_name(stream));
    image->planes = kind == '3' || kind == '6' ? 3 : 1;
    size_t white = 0;
    return pnm_number(&input, "the width", 1, SIDE_MAX, &image->width) &&
           pnm_number(&input, "the height", 1, SIDE_MAX, &image->height) &&
           pnm_number(&input, "the maximum value", 1, WHITE, &white) &&
           allocate(image, afe_stream_name(stream), fault) && (raw ? pnm_raw : pnm_ascii)(&input, white, image) &&
           pnm_end(&input, image);
}

bool afe_image_take(afe_stream *stream, afe_image *image, afe_fault *fault) {
    const char *start = NULL;
    size_t size = 0;
    *image = (afe_image){0};
    if (!afe_stream_peek(stream, 4, &start, &size, fault)) return false;
    if (size == 0) return afe_fail(fault, "%s: the file is empty", afe_stream_name(stream));
    static const char *const others[][2] = {
        {"\xFF\xD8\xFF", "JPEG"}, {"II*", "TIFF"}, {"MM", "TIFF"}, {"BM", "BMP"}, {"GIF8", "GIF"}};
    for (size_t i = 0; i < AFE_COUNT(others); i++)
        if (strncmp(start, others[i][0], strlen(others[i][0])) == 0)
            return afe_fail(fault, "%s: this is not a PNG, PGM or PPM image, but a %s; convert it to PNG",
                            afe_stream_name(stream), others[i][1]);
    const bool raw = start[0] == 'P' && (start[1] == '5' || start[1] == '6');
    if (strncmp(start, "\x89PNG", 4) == 0 ? read_png(stream, image, fault) : read_pnm(stream, raw, image, fault))
        return true;
    free(image->sample);
    *image = (afe_image){0};
    return false;
}

bool afe_image_read(const char *path, afe_image *image, afe_fault *fault) {
    *image = (afe_image){0};
    afe_stream *stream = afe_stream_open(path, NULL, fault);
    const bool ok = stream && afe_image_take(stream, image, fault);
    afe_stream_close(stream);
    return ok;
}
