/* The built-in timing generator and its serial master, as the chip sees them. */
#include "tb/unit/support/camera.h"

/* A line is 100 clocks: 8 dummy, 52 active, 24 black, 16 blanking. A frame is 6 lines, the last of them blank. */
#define SMALL                                                                                                          \
    "analog=ideal start=warm sensor.columns.dummy=8 sensor.columns.black_before=0 sensor.columns.active=52 "           \
    "sensor.columns.black_after=24 sensor.columns.blanking=16 sensor.rows.black_before=1 sensor.rows.active=4 "        \
    "sensor.rows.black_after=0 sensor.rows.blanking=1 "

typedef struct {
    afe_pin pin;
    char level;
    size_t edges;
    afe_time edge[2000];
} probe;

static void note_edge(void *user, const afe_change *change) {
    probe *p = user;
    if (change->kind != AFE_CHANGE_PINS || change->unknown & AFE_BIT(p->pin)) return;
    const char level = change->high & AFE_BIT(p->pin) ? '1' : '0';
    if (p->level && level != p->level && p->edges < AFE_COUNT(p->edge)) p->edge[p->edges++] = change->time;
    p->level = level;
}

static const probe *edges_of(afe_pin pin, const char *keys) {
    static probe p;
    camera c;
    p = (probe){.pin = pin};
    camera_open(&c, SMALL "%s", keys);
    afe_on_change(c.chip, note_edge, &p);
    camera_run(&c, true);
    camera_close(&c);
    return &p;
}

#define expect_edges(pin, keys, ...)                                                                                   \
    check_edges(edges_of(pin, keys), (double[]){__VA_ARGS__}, AFE_COUNT(((double[]){__VA_ARGS__})))
static void check_edges(const probe *p, const double *ns, size_t count) {
    assert_true(p->edges >= count);
    for (size_t i = 0; i < count; i++) assert_near((double)p->edge[i] / (double)AFE_NS, ns[i], 0);
}

/* The first line starts one period, 40 ns, after time 0. */
static void the_clocks_have_their_edges(void **state) {
    (void)state;
    expect_edges(AFE_SHP, "chip=ad9944", 40, 50, 80, 90);
    expect_edges(AFE_SHD, "chip=ad9944", 60, 70, 100, 110);
    expect_edges(AFE_DATACLK, "chip=ad9944", 55, 75, 95, 115);
    expect_edges(AFE_RG, "chip=ad9944", 40, 45, 80, 85);
    expect_edges(AFE_H1, "chip=ad9944", 40, 60, 80, 100);
    expect_edges(AFE_SHD, "chip=ad9944 timing.shd.edge=33.5ns timing.shd.width=20%", 65.5, 73.5, 105.5);
    expect_edges(AFE_SHP, "chip=ad9944 timing.pixel_clock=10MHz", 100, 125, 200, 225);
    expect_edges(AFE_CLI + AFE_CHANNEL_B, "chip=ad9942", 6.5, 19, 31.5, 44);
}

static void the_windows_cover_their_columns(void **state) {
    (void)state;
    expect_edges(AFE_CLPOB, "chip=ad9944", 40 * 61, 40 * 85, 40 * 161, 40 * 185);
    expect_edges(AFE_CLPOB, "chip=ad9944 timing.clpob.every=4", 40 * 61, 40 * 85, 40 * 461, 40 * 485);
    expect_edges(AFE_CLPOB, "chip=ad9944 timing.clpob.black_rows=yes", 40 * 9, 40 * 85, 40 * 161, 40 * 185);
    expect_edges(AFE_PBLK, "chip=ad9944 timing.pblk.start=90 timing.pblk.width=5", 40 * 91, 40 * 96);
    expect_edges(AFE_CLPDM, "chip=ad9845b timing.pixel_clock=25MHz", 40, 40 * 9, 40 * 101, 40 * 109);
    expect_edges(AFE_HD, "chip=ad9944", 40, 40 * 94, 40 * 101);
    expect_edges(AFE_VD, "chip=ad9944 timing.vd.width=20 timing.frames=2", 40, 40 * 581, 40 * 601);
    assert_int_equal(edges_of(AFE_CLPOB, "chip=ad9944")->edges, 2 * 5);
    assert_int_equal(edges_of(AFE_CLPOB, "chip=ad9944 timing.clpob.width=0")->edges, 0);
    assert_int_equal(edges_of(AFE_PBLK, "chip=ad9845b registers.channel=2")->edges, 0);
}

static void jitter_has_its_rms(void **state) {
    (void)state;
    const probe *p = edges_of(AFE_SHD, "chip=ad9944 timing.jitter=200ps");
    double squares = 0;
    assert_int_equal(p->edges, 1200);
    for (size_t i = 0; i < p->edges; i++) {
        const size_t usual_ns = 60 + i / 2 * 40 + i % 2 * 10;
        squares += pow((double)p->edge[i] / (double)AFE_NS - (double)usual_ns, 2);
    }
    assert_near(sqrt(squares / 1200), 0.2, 5 * 0.2 / sqrt(2 * 1200));
}

static uint64_t violations_with(const char *keys, size_t words) {
    camera c;
    camera_open(&c, SMALL "%s", keys);
    camera_run(&c, true);
    const uint64_t violations = camera_violations(&c);
    assert_int_equal(c.words[0], words);
    camera_close(&c);
    return violations;
}

static void it_follows_the_polarities_unless_inverted(void **state) {
    (void)state;
    assert_int_equal(violations_with("chip=ad9944 registers.control=0xF", 600), 0);
    assert_int_equal(violations_with("chip=ad9845b registers.control=0x70 registers.operation=0x80", 600), 0);
    assert_int_not_equal(violations_with("chip=ad9944 timing.invert=clpob", 600), 0);
    assert_int_equal(violations_with("chip=ad9942 sensor.sync=falling", 610), 0);
}

static void a_run_is_as_long_as_asked_or_needed(void **state) {
    (void)state;
    assert_int_equal(violations_with("chip=ad9944 timing.frames=3", 1800), 0);
    assert_int_equal(violations_with("chip=ad9944 timing.duration=10us", 249), 0);
    /* With no blanking, ten more clocks bring the last pixel out. */
    assert_int_equal(violations_with("chip=ad9944 sensor.columns.blanking=0 sensor.rows.blanking=0", 5 * 84 + 10), 0);
    /* A frame is 24 us. */
    assert_int_equal(violations_with("chip=ad9944 writes.0.at=50us writes.0.register=vga_gain writes.0.value=1", 1800),
                     0);
}

static afe_write received[64];
static size_t received_count;

static void note_write(void *user, const afe_write *write) {
    (void)user;
    if (received_count < AFE_COUNT(received)) received[received_count++] = *write;
}

static void send(const char *keys, uint64_t violations) {
    camera c;
    received_count = 0;
    camera_open(&c, SMALL "%s", keys);
    afe_on_write(c.chip, note_write, NULL);
    camera_run(&c, true);
    assert_int_equal(camera_violations(&c), violations);
    camera_close(&c);
}

#define expect_write(index, wanted_address, wanted_value)                                                              \
    (assert_int_equal(received[index].address, wanted_address), assert_int_equal(received[index].value, wanted_value))

static void writes_go_in_time_order_and_a_field_keeps_its_neighbours(void **state) {
    (void)state;
    send("chip=ad9944 registers.transparent_latch=1 writes.0.at=17us writes.0.register=three_state writes.0.value=1 "
         "writes.1.at=1us writes.1.register=gray_code writes.1.value=1 writes.2.at=1us writes.2.register=3 "
         "writes.2.value=0x155",
         0);
    assert_int_equal(received_count, 3);
    expect_write(0, 1, 0x60);
    expect_write(1, 3, 0x155);
    expect_write(2, 1, 0x70);
    /* Sixteen clocks of 200 ns, and half of one before SL rises. */
    assert_int_equal(received[0].time, 4300 * AFE_NS);
    assert_int_equal(received[1].time, (4300 + 200 + 3300) * AFE_NS);
    send("chip=ad9845b registers.operation=0x80 writes.0.register=pxga_gain2 writes.0.value=-3", 0);
    expect_write(0, 6, 64 - 3);
    send("chip=ad9942 writes.0.register=b.vga_gain writes.0.value=100", 0);
    assert_int_equal(received_count, 1);
    assert_int_equal(received[0].channel, 1);
    expect_write(0, 0xE8, 100 << 3);
}

static void a_raw_frame_is_sent_as_it_is(void **state) {
    (void)state;
    send("chip=ms9945 writes.0.frame=0x0200642 writes.0.bits=28", 0);
    expect_write(0, 2, 0x64);
    expect_write(1, 3, 0x20);
    send("chip=ms9945 writes.0.frame=0x838D", 1);
    assert_false(received[0].applied);
}

static void the_ad9942_comes_up_by_the_sheets_procedure(void **state) {
    (void)state;
    send("chip=ad9942 timing.setup=serial timing.pixel_clock=36MHz", 0);
    const unsigned first[][2] = {{0x10, 1}, {0x12, 0}, {0x12, 1}, {0x14, 1}},
                   last[][2] = {{0x00, 0xC4}, {0x11, 1}, {0x14, 0}};
    for (size_t i = 0; i < AFE_COUNT(first); i++) expect_write(2 * i, first[i][0], first[i][1]);
    for (size_t i = 0; i < AFE_COUNT(last); i++) expect_write(received_count - 6 + 2 * i, last[i][0], last[i][1]);
    /* At 40 MHz the default SAMPCONTROL breaks tS2, so it is set before the core starts: positions 20 and 44. */
    send("chip=ad9942 timing.setup=serial", 0);
    expect_write(4, 0x63, 56 << 6 | 24);
}

static void what_cannot_be_generated_is_refused_by_its_key(void **state) {
    (void)state;
    const char *const cases[][2] = {
        {"chip=ad9944 timing.shp.edge=41ns", "timing.shp.edge: 41 ns is beyond the pixel period of 40 ns"},
        {"chip=ad9944 timing.shd.width=0", "timing.shd.width"},
        {"chip=ad9944 timing.clpob.start=90", "timing.clpob: columns 90 to 113 are beyond the line's 100 clocks"},
        {"chip=ad9944 timing.jitter=6ns", "timing.jitter"},
        {"chip=ad9944 timing.invert=cli", "no pin 'cli'"},
        {"chip=ad9944 timing.frames=1000000000", "timing.frames"},
        {"chip=ad9944 sensor.columns.active=32767", "sensor.columns: a line has 32815 clocks"},
        {"chip=ad9944 sensor.scene=rampe", "a scene is flat, ramp"},
        {"chip=ad9944 writes.0.register=vga_gain", "a register and a value"},
        {"chip=ad9944 writes.0.register=vga_gain writes.0.value=1024", "1023"},
        {"chip=ad9944 writes.0.frame=0x10000", "does not fit 16 clocks"},
        {"chip=ad9944 timing.duration=2us writes.0.frame=2", "timing.duration ends the run at 2 us"},
        {"chip=ad9942 timing.shd.edge=80%", "registers.shd_position"},
        {"chip=ad9942 registers.vdhdedge=1", "sensor.sync: falling"},
        {"chip=ad9942 sensor.columns.active=5000", "counts only to 4095"},
    };
    for (size_t i = 0; i < AFE_COUNT(cases); i++) {
        camera c;
        assert_false(camera_try(&c, SMALL "%s", cases[i][0]));
        assert_contains(c.fault.text, cases[i][1]);
        camera_close(&c);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_clocks_have_their_edges),
        cmocka_unit_test(the_windows_cover_their_columns),
        cmocka_unit_test(jitter_has_its_rms),
        cmocka_unit_test(it_follows_the_polarities_unless_inverted),
        cmocka_unit_test(a_run_is_as_long_as_asked_or_needed),
        cmocka_unit_test(writes_go_in_time_order_and_a_field_keeps_its_neighbours),
        cmocka_unit_test(a_raw_frame_is_sent_as_it_is),
        cmocka_unit_test(the_ad9942_comes_up_by_the_sheets_procedure),
        cmocka_unit_test(what_cannot_be_generated_is_refused_by_its_key),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
