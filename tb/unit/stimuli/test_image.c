#include "stimuli/image/image.h"
#include "tb/unit/support/testing.h"

#include <png.h>

#define BYTES(literal) literal, sizeof(literal) - 1

static void assert_image(size_t width, size_t height, size_t planes, const uint16_t *samples) {
    afe_fault fault;
    afe_image image;
    if (!afe_image_read("scene", &image, &fault)) fail_msg("%s", fault.text);
    assert_int_equal(image.width, width);
    assert_int_equal(image.height, height);
    assert_int_equal(image.planes, planes);
    assert_memory_equal(image.sample, samples, width * height * planes * sizeof *samples);
    free(image.sample);
}

static void assert_refused(const char *cause) {
    afe_fault fault;
    afe_image image;
    assert_false(afe_image_read("scene", &image, &fault));
    assert_null(image.sample);
    assert_contains(fault.text, cause);
}

static void every_form_of_pgm_is_stretched_to_16_bits(void **state) {
    (void)state;
    static const struct {
        const char *bytes;
        size_t size;
    } forms[] = {
        {BYTES("P2 2 2 3 0 1 2 3")},
        {BYTES("\xEF\xBB\xBFP2\r\n# made by hand\r\n2 2 # size\r\n15\r\n0 5\r\n10 15\r\n")},
        {BYTES("P5\n2 2\n255\n\x00\x55\xAA\xFF")},
        {BYTES("P5\r\n2 2\r\n255\r\n\x00\x55\xAA\xFF")},
        {BYTES("P5 2 2 1023\n\x00\x00\x01\x55\x02\xAA\x03\xFF")},
    };
    for (size_t i = 0; i < AFE_COUNT(forms); i++) {
        write_bytes("scene", forms[i].bytes, forms[i].size);
        assert_image(2, 2, 1, (const uint16_t[]){0, 21845, 43690, 65535});
    }
}

static void a_first_pixel_that_looks_like_a_space_is_a_pixel(void **state) {
    (void)state;
    write_text("scene", "P5 2 1 255\n\n#");
    assert_image(2, 1, 1, (const uint16_t[]){'\n' * 257, '#' * 257});
}

static void ppm_has_three_planes(void **state) {
    (void)state;
    write_text("scene", "P3 1 1 255 1 2 3\n");
    assert_image(1, 1, 3, (const uint16_t[]){257, 514, 771});
    write_text("scene", "P6 1 1 255\n\1\2\3");
    assert_image(1, 1, 3, (const uint16_t[]){257, 514, 771});
}

static void write_png(png_uint_32 format, const void *two_pixels, const void *palette) {
    png_image image = {.version = PNG_IMAGE_VERSION, .width = 2, .height = 1, .format = format, .colormap_entries = 2};
    assert_true(png_image_write_to_file(&image, "scene", 0, two_pixels, 0, palette));
}

static void png_keeps_its_stored_values(void **state) {
    (void)state;
    const uint16_t colours[] = {257, 514, 771, 65535, 0, 32896};
    write_png(PNG_FORMAT_GRAY, (const uint8_t[]){128, 255}, NULL);
    assert_image(2, 1, 1, (const uint16_t[]){32896, 65535});
    write_png(PNG_FORMAT_LINEAR_Y, (const uint16_t[]){0x1234, 0xFF01}, NULL);
    assert_image(2, 1, 1, (const uint16_t[]){0x1234, 0xFF01});
    write_png(PNG_FORMAT_RGBA, (const uint8_t[]){1, 2, 3, 9, 255, 0, 128, 255}, NULL);
    assert_image(2, 1, 3, colours);
    write_png(PNG_FORMAT_RGBA_COLORMAP, (const uint8_t[]){1, 0}, (const uint8_t[]){255, 0, 128, 9, 1, 2, 3, 255});
    assert_image(2, 1, 3, colours);
    shell("head -c -20 scene >cut && mv cut scene");
    assert_refused("scene: the PNG is damaged: it is cut short");
}

static void bad_images_name_the_place_and_the_cause(void **state) {
    (void)state;
    const char *const cases[][2] = {
        {"", "scene: the file is empty"},
        {"GIF89a", "not a PNG, PGM or PPM"},
        {"P2\n0 1\n255\n", "scene:2: the width is not a whole number from 1 to 65535"},
        {"P2\n1 99999999999999999999999\n", "scene:2: the height"},
        {"P2\n2 1\n15\n3\n16\n", "scene:5: a pixel is not a whole number from 0 to 15"},
        {"P2\n2 1\n15\n3\n", "cut short before a pixel"},
        {"P5 2 2 255\nabc", "after 1 of its 2 rows"},
        {"P5 1 1 15\nz", "a pixel in row 1 is 122"},
        {"P5 65535 65535 255\n", "beyond the limit"},
    };
    for (size_t i = 0; i < AFE_COUNT(cases); i++) {
        write_text("scene", cases[i][0]);
        assert_refused(cases[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_form_of_pgm_is_stretched_to_16_bits),
        cmocka_unit_test(a_first_pixel_that_looks_like_a_space_is_a_pixel),
        cmocka_unit_test(ppm_has_three_planes),
        cmocka_unit_test(png_keeps_its_stored_values),
        cmocka_unit_test(bad_images_name_the_place_and_the_cause),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
