/* What a report shows of a design that loses pixels. */
#include "tb/unit/support/exported.h"

#include "stimuli/image/image.h"

/* The nth picture of the page. */
static afe_image picture_at(int nth) {
    afe_image image;
    afe_fault fault = {0};
    succeed("grep -o 'base64,[^\"]*' report.html | sed -n '%ds/base64,//p' | base64 -d >embedded.png", nth);
    assert_true(afe_image_read("embedded.png", &image, &fault));
    assert_int_equal(image.width, WIDTH);
    assert_int_equal(image.height, HEIGHT);
    return image;
}

/* One character a pixel, row by row: 1 where it is marked in red. */
static void assert_marks(const char *expected) {
    afe_image image = picture_at(1);
    char marks[WIDTH * HEIGHT + 1] = "";
    assert_int_equal(image.planes, 3);
    for (size_t i = 0; i < sizeof marks - 1; i++) marks[i] = image.sample[3 * i] > image.sample[3 * i + 1] ? '1' : '0';
    assert_string_equal(marks, expected);
    free(image.sample);
}

static void a_right_design_has_no_such_section(void **state) {
    (void)state;
    succeed("afesim run camera.yaml -o report.html && ! grep -q 'id=\"damage\"' report.html");
}

/* SHP samples after H1 has brought the charge. */
static void every_damaged_pixel_is_marked_beside_the_scene(void **state) {
    (void)state;
    expect_status(1, "afesim run camera.yaml --set timing.shp.edge=55%% -o report.html");
    assert_marks("11111111111111111111111111111111");
    afe_image scene = picture_at(2);
    for (size_t i = 0; i < scene.width * scene.height; i++)
        assert_int_equal(scene.sample[i] / 257,
                         i == BRIGHT_ROW * WIDTH + BRIGHT_COLUMN ? 255 : (255 * DARK + BRIGHT / 2) / BRIGHT);
    free(scene.sample);
    assert_string_equal(succeed("grep -o 'id=\"\\(damage\\|violations\\)\"' report.html | xargs")->out,
                        "id=damage id=violations\n");
}

static void a_crop_is_marked(void **state) {
    (void)state;
    succeed("afesim run camera.yaml --set 'timing.pblk={start: 0, width: %d}' -o report.html", LEFT + 2);
    assert_marks("11000000110000001100000011000000");
    succeed("afesim run camera.yaml --set 'timing.pblk={start: %d, width: 3}' -o report.html", LEFT + 2);
    assert_marks("00111000001110000011100000111000");
}

/* The lead-in takes one period of 40 ns. SHD's pulse is from 20 to 30 ns into its own. */
static void one_dropped_pulse_marks_its_pixel_whether_or_not_the_trace_can_be_read_again(void **state) {
    (void)state;
    const long long start = (40LL * (1 + (TOP + 2) * LINE + LEFT + 3) + 20) * 1000000;
    succeed("afesim run camera.yaml --set timing.frames=3 -o right.vcd");
    succeed("awk '$5 == \"shd\" { id = $4 } /^#/ { now = $0 } !(now == \"#%lld\" && $0 == 0 id)' right.vcd >wrong.vcd",
            start);
    static const char *const ways[] = {"--timing wrong.vcd", "--timing - <wrong.vcd"};
    for (size_t i = 0; i < 2; i++) {
        expect_status(1, "afesim run camera.yaml %s -o report.html", ways[i]);
        assert_marks("00000000000000000001000000000000");
        succeed("grep -q 'What came: frame 0' report.html && sed -n '/id=\"check-pixel_integrity/,/Rule:/p' "
                "report.html | grep -q '>SHD<'");
    }
}

/* tS2 is broken in every pixel, first in the dark. */
static void a_repeated_fault_is_drawn_on_a_lit_pixel(void **state) {
    (void)state;
    expect_status(
        1, "afesim run camera.yaml --set sensor.scene=flat --set timing.shp.edge=15ns -o report.html -o run.vcd");
    for (int piped = 0; piped < 2; piped++) {
        if (piped)
            expect_status(1, "afesim run camera.yaml --set sensor.scene=flat --timing - -o report.html <run.vcd");
        const double us = strtod(
            succeed("sed -n 's/.*Drawn on a lit pixel, at \\([0-9.]*\\) us: SHP to SHD.*/\\1/p' report.html")->out,
            NULL);
        const int clock = (int)(us / 0.04) - 1;
        assert_in_range(clock / LINE, TOP, TOP + HEIGHT - 1);
        assert_in_range(clock % LINE, LEFT, LEFT + WIDTH - 1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_right_design_has_no_such_section),
        cmocka_unit_test(every_damaged_pixel_is_marked_beside_the_scene),
        cmocka_unit_test(a_crop_is_marked),
        cmocka_unit_test(one_dropped_pulse_marks_its_pixel_whether_or_not_the_trace_can_be_read_again),
        cmocka_unit_test(a_repeated_fault_is_drawn_on_a_lit_pixel),
    };
    return cmocka_run_group_tests(tests, enter_camera, leave_scratch);
}
