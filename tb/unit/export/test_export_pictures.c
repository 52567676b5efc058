/* Frames as PNG. */
#include "tb/unit/support/exported.h"

#include "stimuli/image/image.h"

static afe_image image;

static void load(const char *path, size_t width, size_t height) {
    afe_fault fault;
    free(image.sample);
    image.sample = NULL;
    if (!afe_image_read(path, &image, &fault)) fail_msg("%s", fault.text);
    assert_int_equal(image.planes, 1);
    assert_int_equal(image.width, width);
    assert_int_equal(image.height, height);
}

static unsigned at(size_t row, size_t column) { return image.sample[row * image.width + column]; }

static void expect_scene(const char *path, unsigned dark, unsigned bright) {
    load(path, WIDTH, HEIGHT);
    for (size_t row = 0; row < HEIGHT; row++)
        for (size_t column = 0; column < WIDTH; column++)
            assert_int_equal(at(row, column), row == BRIGHT_ROW && column == BRIGHT_COLUMN ? bright : dark);
}

static void pixels_are_in_place_at_any_latency(void **state) {
    (void)state;
    static const char *const options[] = {"", "--chip ms9945", "--set params.latency=2 --set params.pblk_latency=2",
                                          "--set sensor.interlaced=true"};
    for (size_t i = 0; i < sizeof options / sizeof *options; i++) {
        succeed("afesim run camera.yaml %s -o frame.png", options[i]);
        expect_scene("frame.png", DARK << 4, BRIGHT << 4);
    }
}

static void codes_fill_sixteen_bits_by_default(void **state) {
    (void)state;
    succeed("afesim run camera.yaml --chip ad9943 -o full.png --set 'outputs=[{file: raw.png, scale: none}]'");
    expect_scene("full.png", 32 << 6, 268 << 6);
    expect_scene("raw.png", 32, 268);
}

static void the_raster_has_the_black_and_blanked_pixels(void **state) {
    (void)state;
    succeed("afesim run camera.yaml --set export.area=raster --set export.scale=none -o frame.png");
    load("frame.png", LINE, LINES);
    assert_int_equal(at(TOP + BRIGHT_ROW, LEFT + BRIGHT_COLUMN), BRIGHT);
    assert_int_equal(at(0, LEFT + WIDTH), DARK);
    assert_int_equal(at(0, LINE - 1), 0);
}

/* A frame is 16.8 us. The clamp level changes in the second one's blanking, and the run stops inside the fourth. */
static void a_frame_by_number_or_the_last_whole_one(void **state) {
    (void)state;
    succeed("afesim run camera.yaml --set start=warm --set timing.duration=56us --set export.scale=none -o last.png "
            "--set 'writes=[{at: 29 us, register: clamp_level, value: 28}]' "
            "--set 'outputs=[{file: 1.png, frame: 1}, {file: 3.png, frame: 3}, {file: none.png, from: 1 s}]' >summary");
    expect_scene("1.png", DARK, BRIGHT);
    expect_scene("last.png", DARK - 100, BRIGHT - 100);
    load("3.png", WIDTH, HEIGHT);
    assert_int_equal(at(0, 0), DARK - 100);
    assert_int_equal(at(HEIGHT - 1, 0), 0);
    assert_contains(succeed("cat summary")->out, "3.png: frame 3 has only");
    assert_contains(succeed("cat summary")->out, "none.png is empty");
}

static void each_channel_has_a_file(void **state) {
    (void)state;
    assert_contains(succeed("afesim run dual.yaml -o two.png")->out, "two_b.png");
    expect_scene("two.png", 512 << 2, 4591 << 2);
    expect_scene("two_b.png", 4591 << 2, 4591 << 2);
    succeed("afesim run dual.yaml --set export.channel=b -o one.png && cmp one.png two_b.png && test ! -e one_b.png");
}

static void lines_are_found_without_the_sensor_model(void **state) {
    (void)state;
    static const char replay[] = "afesim run --chip ad9944 --timing pins.vcd --set analog=ideal "
                                 "--set registers.clamp_disable=1 --set export.scale=none -o frame.png";
    succeed("afesim run camera.yaml --set timing.frames=3 -o pins.vcd");
    succeed("%s", replay);
    load("frame.png", LINE - 16, TOP + HEIGHT);
    assert_int_equal(at(TOP + BRIGHT_ROW, LEFT + BRIGHT_COLUMN), BRIGHT);

    succeed("%s --set export.width=%d --set export.height=%d --set export.skip=%d", replay, LINE, LINES, LEFT);
    load("frame.png", LINE, LINES);
    assert_int_equal(at(TOP + BRIGHT_ROW, BRIGHT_COLUMN), BRIGHT);

    /* Without PBLK a line starts after CLPOB, with the 16 blanking pixels. The blanking rows have no CLPOB. */
    succeed("%s --pin pblk=1 --set export.height=5 --set export.frame=0", replay);
    load("frame.png", LINE, 5);
    assert_int_equal(at(TOP + BRIGHT_ROW, 16 + LEFT + BRIGHT_COLUMN), BRIGHT);

    assert_contains(succeed("%s --pin pblk=1 --pin clpob=1", replay)->out, "give export.width");
}

static void a_frame_too_large_to_hold_is_refused_but_has_a_report(void **state) {
    (void)state;
    static const char run[] = "afesim run --chip ad9944 --set timing.duration=20us --set sensor.columns.active=16385 "
                              "--set sensor.rows.active=8192";
    assert_contains(expect_status(2, "%s -o huge.png", run)->err,
                    "16385 x 8192 pixels is beyond a picture's limit of 134217728");
    succeed("%s -o huge.html && ! grep -q '<img' huge.html", run);
}

static int leave(void **state) {
    free(image.sample);
    return leave_scratch(state);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pixels_are_in_place_at_any_latency),
        cmocka_unit_test(codes_fill_sixteen_bits_by_default),
        cmocka_unit_test(the_raster_has_the_black_and_blanked_pixels),
        cmocka_unit_test(a_frame_by_number_or_the_last_whole_one),
        cmocka_unit_test(each_channel_has_a_file),
        cmocka_unit_test(lines_are_found_without_the_sensor_model),
        cmocka_unit_test(a_frame_too_large_to_hold_is_refused_but_has_a_report),
    };
    return cmocka_run_group_tests(tests, enter_camera, leave);
}
