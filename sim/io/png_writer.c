#include "sim/io/png_writer.h"

#include <png.h>
#include <stdlib.h>
#include <zlib.h>

enum { MOST_NOISE_PACKED = 1 << 20 }; /* pixels */

static void on_error(png_structp png, png_const_charp message) {
    afe_fault_set(png_get_error_ptr(png), "cannot make a PNG: %s", message);
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, png_const_charp message) { (void)png, (void)message; }

static void on_bytes(png_structp png, png_bytep bytes, size_t size) {
    const afe_png *image = png_get_io_ptr(png);
    image->write(image->user, bytes, size);
}

static void on_flush(png_structp png) { (void)png; }

static bool encode(png_structp png, png_infop info, const afe_png *image, uint8_t *bytes) {
    if (setjmp(png_jmpbuf(png))) return false;
    png_set_write_fn(png, (void *)image, on_bytes, on_flush);
    /* Searching for repeats takes several times as long, and finds little but runs; in noise, not even those. */
    png_set_compression_strategy(png, image->noisy ? Z_HUFFMAN_ONLY : Z_RLE);
    /* Packing only halves noise, and for a large frame it takes longer than simulating it. */
    const bool stored = image->noisy && image->width * image->height > MOST_NOISE_PACKED;
    if (stored) png_set_compression_level(png, Z_NO_COMPRESSION);
    png_set_compression_buffer_size(png, (size_t)1 << 16);
    /* Trying all five filters on each row costs as much as the packing, and gains little on noise. */
    png_set_filter(png, PNG_FILTER_TYPE_BASE, stored ? PNG_FILTER_NONE : PNG_FILTER_SUB);
    png_set_IHDR(png, info, (png_uint_32)image->width, (png_uint_32)image->height, image->depth,
                 image->colour ? PNG_COLOR_TYPE_RGB : PNG_COLOR_TYPE_GRAY, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_write_info(png, info);
    for (size_t row = 0; row < image->height; row++) {
        image->row(image->user, row, bytes);
        png_write_row(png, bytes);
    }
    png_write_end(png, NULL);
    return true;
}

bool afe_png_write(const afe_png *image, afe_fault *fault) {
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, fault, on_error, on_warning);
    png_infop info = png ? png_create_info_struct(png) : NULL;
    uint8_t *bytes = malloc(image->width * (image->colour ? 3 : 1) * (size_t)(image->depth / 8));
    const bool written = info && bytes ? encode(png, info, image, bytes) : afe_fail_memory(fault);
    png_destroy_write_struct(&png, &info);
    free(bytes);
    return written;
}
