/* The HTML reports: what they show, that users' text stays text, and their size. */
#include "tb/unit/support/exported.h"

#include "sim/report/page.h"
#include "sim/report/report.h"
#include "stimuli/image/image.h"

enum { MOST_BYTES = 5000000 };

static char *page;

static int count_of(const char *part) {
    int count = 0;
    for (const char *at = strstr(page, part); at; at = strstr(at + 1, part)) count++;
    return count;
}

/* Reads report.html, with the checks that hold for every page. */
static void load(void) {
    static const char *const never[] = {"<script", "http:", "https:", "<link", "url(", "nan", "inf "};
    free(page);
    page = read_text("report.html");
    assert_true(strlen(page) < MOST_BYTES);
    assert_contains(page, "</html>\n");
    assert_int_equal(count_of("<svg"), count_of("</svg>"));
    assert_int_equal(count_of("<div"), count_of("</div>"));
    assert_int_equal(count_of(" src=\""), count_of(" src=\"data:image/png;base64,"));
    for (size_t i = 0; i < sizeof never / sizeof *never; i++)
        if (count_of(never[i])) fail_msg("the page has '%s'", never[i]);
}

/* What follows the first `part` at or after `from`. */
static const char *after(const char *from, const char *part) {
    assert_contains(from, part);
    return strstr(from, part) + strlen(part);
}

static double number_after(const char *from, const char *part) { return strtod(after(from, part), NULL); }

/* Where a diagram has the tick with this label. */
static double tick_x(const char *diagram, const char *label) {
    const char *at = after(diagram, label);
    while (strncmp(at, "<text", 5) != 0) at--;
    return number_after(at, " x=\"");
}

static void a_passing_run(void **state) {
    (void)state;
    succeed(
        "afesim run camera.yaml --set registers.clamp_disable=0 --set timing.frames=20 --set start=warm "
        "--set 'writes=[{at: 300 us, register: control.gray_code, value: 1}]' --set params.tOD=10ns -o report.html");
    load();
    assert_contains(page, "<b>PASS</b>");
    assert_int_equal(count_of("id=\"violations\""), 0);
    /* SHP to SHD is half of 40 ns. */
    assert_contains(after(page, "<td class=\"name\">tS2<"), "20 ns<td class=\"r\">16 ns<td class=\"r\"><b>4 ns</b>");
    assert_contains(after(page, "id=\"settling\""), "Within 1 LSB from <b>line 0</b> of 100.");
    assert_int_equal(count_of("tint pass band"), 2);
    assert_contains(page, "8 \xC3\x97 4 pixels, codes 128 to 1070");
    assert_contains(after(page, "During CLPOB"), "3200 words, 128 to 128");
    assert_contains(after(page, "id=\"writes\""), "gray_code&nbsp;1");
    assert_contains(after(page, "id=\"parameters\""),
                    "clamp_gain<td class=\"r\">1/256<td> <span class=\"tag warn\">assumed");
    assert_contains(after(page, "id=\"parameters\""), "tOD<td class=\"r\">10 ns<td> <span class=\"tag idle\">set");
    /* Five pixels around the bright one's data sample, at 5233 ns. */
    assert_contains(after(page, "id=\"waveform\""), "ns from 5.233 us");
    assert_int_equal(count_of(">data</text>"), 5);
}

static void assert_greys(const char *settings, int black, int bright) {
    afe_image image;
    afe_fault fault = {0};
    succeed("afesim run camera.yaml -o report.html %s", settings);
    succeed("sed -n 's/.*base64,\\([^\"]*\\)\".*/\\1/p' report.html | base64 -d >embedded.png");
    assert_true(afe_image_read("embedded.png", &image, &fault));
    assert_int_equal(image.width, 8);
    assert_int_equal(image.height, 4);
    for (size_t i = 0; i < image.width * image.height; i++)
        assert_int_equal(image.sample[i] / 257, i == 13 ? bright : black);
    free(image.sample);
}

static void the_picture_keeps_its_contrast_unless_it_is_dark(void **state) {
    (void)state;
    assert_greys("", 8, 67);                             /* 128 and 1070 of 4095 */
    assert_greys("--set sensor.full_scale=25mV", 0, 94); /* 94 LSB of signal, on a scale of 256 */
}

/* The reset feedthrough is between the samples, so only the waveform itself can put 3 V on the axis. */
static void the_waveform_comes_from_any_source(void **state) {
    (void)state;
    static const char run[] = "afesim run camera.yaml --set timing.duration=8us -o report.html";
    succeed("%s --set sensor.dc_level=2.5V --set sensor.reset_feedthrough=500mV -o pins.vcd --set 'outputs=[{file: "
            "ccd.wav, content: ccd}]'",
            run);
    load();
    assert_contains(after(page, "id=\"waveform\""), ">3</text>");
    succeed("%s --ccd ccd.wav", run);
    load();
    assert_contains(after(page, "id=\"waveform\""), ">3</text>");
    assert_int_equal(count_of("known only at the sampling instants"), 0);
    succeed("cat ccd.wav | %s --ccd -", run);
    load();
    assert_contains(page, "known only at the sampling instants");
    succeed("afesim run --chip ad9944 --timing pins.vcd -o report.html");
    load();
    assert_int_equal(count_of(">data</text>"), 5);
    assert_int_equal(count_of("known only at the sampling instants"), 0);
}

static void the_bad_interval_is_marked(void **state) {
    (void)state;
    expect_status(1, "afesim run camera.yaml --set timing.shd.edge=25ns --set checks.from=1us -o report.html");
    load();
    assert_contains(page, "<b>FAIL</b>");
    const char *card = after(page, "id=\"check-tS2\"");
    assert_contains(card, "First at <b>1.025 us</b>");
    const char *interval = after(card, "class=\"interval fail\"");
    const double zero = tick_x(card, ">0</text>"), nanosecond = (tick_x(card, ">10</text>") - zero) / 10;
    assert_near(number_after(interval, " x=\""), zero, 0.1);
    assert_near(number_after(interval, " width=\"") / nanosecond, 15, 0.05);
    assert_near((number_after(interval, "dash pass\" d=\"M") - zero) / nanosecond, 16, 0.05);
    assert_int_equal(count_of("class=\"card"), count_of("aria-label=\"Timing diagram\""));

    expect_status(1, "afesim run camera.yaml --set timing.shd.edge=25ns --set export.diagrams=false -o report.html");
    load();
    assert_contains(page, "id=\"check-tS2\"");
    assert_int_equal(count_of("Timing diagram"), 0);
}

/* At 10 kHz, the frame outlasts 37 000 pixels. */
static void a_slow_serial_frame_is_drawn_whole(void **state) {
    (void)state;
    expect_status(1, "afesim run camera.yaml --set start=warm --set timing.sck=10kHz --set timing.duration=3ms "
                     "--set 'writes=[{at: 200 us, frame: 3, bits: 15}]' -o report.html");
    load();
    const char *path = after(after(after(page, "id=\"check-serial_length\""), ">SCK</text>"), " d=\"");
    int corners = 0;
    for (; *path != '"'; path++) corners += *path == 'L' || *path == 'M';
    assert_int_equal(corners, 2 + 4 * 15);
}

static void text_stays_text(void **state) {
    (void)state;
    assert_string_equal(afe_html_text("<a href=\"x\">&'\x01\xFF\xC2\xB5").text,
                        "&lt;a href=&quot;x&quot;&gt;&amp;&#39;\xEF\xBF\xBD\xEF\xBF\xBD\xC2\xB5");
    assert_string_equal(afe_html_short("ab<", 5).text, "ab\xE2\x80\xA6");
    assert_string_equal(afe_html_short("a\xC2\xB5", 2).text, "a\xE2\x80\xA6");

    succeed("afesim run camera.yaml -o pins.vcd && sed 's/module ad9944/module <u>\\&\"top\"/' pins.vcd >'<i>.vcd'");
    write_text("<s>.yaml", "chip: ad9944\ndescription: \"<script>alert('x')</script>\"\ntiming: {file: <i>.vcd}\n");
    succeed("afesim run '<s>.yaml' -o report.html");
    load();
    assert_contains(page, "<h1>&lt;s&gt;</h1>");
    assert_contains(page, "&lt;u&gt;&amp;&quot;top&quot;.shp");
    assert_contains(page, "&lt;i&gt;.vcd");
    assert_int_equal(count_of("<u>") + count_of("<s>") + count_of("<i>.vcd"), 0);

    expect_status(1, "afesim sweep camera.yaml --set 'name=<s>' --vary 'analog=ideal,<u>' -o report.html");
    load();
    assert_contains(page, "analog=&lt;u&gt;");
    assert_int_equal(count_of("<u>") + count_of("<s>"), 0);
}

/* Noise does not compress, and both channels have a picture of it. */
static void a_large_run_stays_small(void **state) {
    (void)state;
    shell("afesim run --chip ad9942 --set sensor.columns.active=1600 --set sensor.rows.active=1600 "
          "--set sensor.scene=dark --set sensor.read_noise=30mV --set export.diagrams=false -o report.html");
    char *text = read_text("report.html");
    assert_contains(text, "channel B: 1600 \xC3\x97 1600 pixels");
    assert_in_range(strlen(text), 1000000, MOST_BYTES / 2);
    free(text);
}

/* SHD passes from 16 ns after SHP. */
static void a_sweep_has_its_map(void **state) {
    (void)state;
    expect_status(1, "afesim sweep camera.yaml --vary timing.shp.edge=10ns,12ns --vary timing.shd.edge=25ns..28ns:1ns "
                     "--set 'checks.severity={sample_window: off, tS1: off}' -o report.html");
    load();
    assert_contains(after(page, "class=\"solid pass\""), "d=\"M0 0M1 0h3v1h-3zM3 1h1v1h-1z\"");
    assert_contains(after(page, "class=\"solid fail\""), "d=\"M0 0M0 0h1v1h-1zM0 1h3v1h-3z\"");
    assert_int_equal(count_of("class=\"hit\""), 8);
    assert_contains(after(page, "id=\"causes\""), "tS2<td class=\"r\">4");

    succeed("afesim sweep camera.yaml --vary seed=1..3 --vary chip=ad9943,ad9944 --vary block=1,2 -o report.html");
    load();
    assert_int_equal(count_of("Pass and fail map"), 3);
    succeed("afesim sweep camera.yaml --vary timing.shd.edge=29ns..31ns:1ns --shard 1/2 -o report.html");
    load();
    assert_int_equal(count_of("class=\"hit\""), 2);
    assert_contains(page, "Margin of tS2");
}

/* The worst case: every point differs from its neighbours, and every text is long and needs escaping. */
static void the_largest_sweeps_stay_small(void **state) {
    (void)state;
    static const int shapes[][3] = {{1, 1, 100000}, {10, 100, 99}, {1000, 9, 11}, {1, 64, 63}};
    char text[2000] = "";
    memset(text, '"', sizeof text - 1);
    json_t *quotes = json_string(text), *values = json_pack("{sO}", "key", quotes);
    for (size_t i = 0; i < sizeof shapes / sizeof *shapes; i++) {
        json_t *axes = json_array(), *points = json_array();
        for (int axis = 0; axis < 3; axis++) {
            json_t *list = json_array();
            for (int n = 0; n < shapes[i][axis]; n++) json_array_append(list, quotes);
            json_array_append_new(axes, json_pack("{sO so}", "key", quotes, "values", list));
        }
        for (int n = 0; n < shapes[i][0] * shapes[i][1] * shapes[i][2]; n++)
            json_array_append_new(points, json_pack("{si sO ss sO}", "index", n, "values", values, "status",
                                                    n % 2 ? "fail" : "warn", "reason", quotes));
        json_t *sweep = json_pack("{so so}", "axes", axes, "points", points);
        FILE *to = fopen("report.html", "w");
        assert_true(afe_report_sweep(sweep, to, &(afe_fault){0}));
        fclose(to);
        json_decref(sweep);
        load();
    }
    json_decref(values);
    json_decref(quotes);
}

static void a_characterisation(void **state) {
    (void)state;
    expect_status(1, "afesim characterize ad9943 --set params.vga_step=0.03 -o report.html");
    load();
    assert_contains(page, "Pipeline delay<td class=\"r\"><b>9</b>");
    assert_int_equal(count_of(">outside<"), 1);
    assert_contains(page, "aria-label=\"Differential nonlinearity\"");
}

static int leave(void **state) {
    free(page);
    return leave_scratch(state);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_passing_run),
        cmocka_unit_test(the_picture_keeps_its_contrast_unless_it_is_dark),
        cmocka_unit_test(the_waveform_comes_from_any_source),
        cmocka_unit_test(the_bad_interval_is_marked),
        cmocka_unit_test(a_slow_serial_frame_is_drawn_whole),
        cmocka_unit_test(text_stays_text),
        cmocka_unit_test(a_large_run_stays_small),
        cmocka_unit_test(a_sweep_has_its_map),
        cmocka_unit_test(the_largest_sweeps_stay_small),
        cmocka_unit_test(a_characterisation),
    };
    return cmocka_run_group_tests(tests, enter_camera, leave);
}
