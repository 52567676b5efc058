/* The `loop` figures of random cameras, against the loop equation of docs/clamp.md worked out here pixel by pixel. */
#include "tb/unit/support/program.h"
#include "tb/unit/support/rig/rig.h"

/* Two frames, with a gain write in the blanking between them. */
enum { CASES = 120, LINES = 100, BLACK_ROWS = 2, WIDEST = 80 };
#define SENSOR                                                                                                         \
    "--set 'sensor.columns={dummy: 0, black_before: 4, active: 16, black_after: 60, blanking: 20}' "                   \
    "--set 'sensor.rows={black_before: 2, active: 98, black_after: 0, blanking: 4}' --set sensor.scene=dark "          \
    "--set start=warm --set timing.pixel_clock=25MHz --set timing.frames=2 --set timing.clpdm.width=0 "
#define NOISE_LSB 2.0
#define READ_NOISE_V 100e-6
#define BAND_LSB 3.0

typedef struct {
    const sheet *part;
    int vga[2], level, width;
    bool black_rows, noisy;
    double black, loop_gain;
} camera;

static int pick(uint64_t *seed, int low, int high) {
    return low + (int)(next_random(seed) % (uint64_t)(high - low + 1));
}

static camera random_camera(uint64_t *seed) {
    camera c = {.part = &SHEETS[pick(seed, 0, 4)]};
    for (int frame = 0; frame < 2; frame++) c.vga[frame] = pick(seed, 0, 255) * 2 + frame;
    c.noisy = pick(seed, 0, 1);
    c.level = pick(seed, 0, 3) ? pick(seed, 40, 255) : pick(seed, c.noisy ? 24 : 0, 40);
    c.width = pick(seed, 2, 60);
    c.black_rows = !pick(seed, 0, 3);
    c.black = pick(seed, 0, 7) ? pick(seed, -20, 90) * 1e-3 : pick(seed, 100, 400) * 1e-3;
    c.loop_gain = 1.0 / pick(seed, 100, 1000);
    return c;
}

/* The mean of a level with Gaussian noise, where what is below zero reads as zero. */
static double mean_above_zero(double level, double sigma) {
    if (sigma == 0) return fmax(level, 0);
    const double z = level / sigma;
    return level * erfc(-z / sqrt(2)) / 2 + sigma * exp(-z * z / 2) / sqrt(2 * M_PI);
}

typedef struct {
    double error[LINES], sigma;
    bool clips, saturates;
} response;

static response respond(const camera *c, int frame, double *correction) {
    const double gain = pow(10, (c->part->gain_db + c->part->db_per_code * c->vga[frame]) / 20);
    const double per_volt = ldexp(0.5, c->part->bits), top = 2 * per_volt - 1, level = c->level * c->part->clamp_step;
    const double range = per_volt * (c->part <= MS9945 ? fmax(0.4, 0.11 * gain) : 0.4);
    const double own = (NOISE_LSB * NOISE_LSB - 1.0 / 12) * (1 + pow(gain / pow(10, 6.0 / 20), 2)) / 2;
    response r = {.sigma = c->noisy ? sqrt(own + pow(READ_NOISE_V * gain * per_volt, 2)) : 0};
    for (int line = 0; line < LINES; line++) {
        const int width = c->black_rows && line < BLACK_ROWS ? WIDEST : c->width, delay = c->part->latency;
        double x[WIDEST];
        for (int k = 0; k < width + delay; k++) {
            if (k >= delay) {
                const double code =
                    mean_above_zero(x[k - delay], r.sigma) - mean_above_zero(x[k - delay] - top, r.sigma);
                *correction = fmax(-range, fmin(range, *correction + c->loop_gain * (level - code)));
                r.saturates |= fabs(*correction) == range;
            }
            if (k >= width) continue;
            x[k] = c->black * gain * per_volt + level + *correction;
            r.clips |= x[k] < 0 || x[k] > top;
            r.error[line] += (x[k] - level) / width;
        }
    }
    return r;
}

/* LINES for never. */
static int lines_to_settle(const response *r, double band) {
    int line = LINES;
    while (line > 0 && fabs(r->error[line - 1]) <= band) line--;
    return line;
}

static void compare(json_t *loop, const response *r, double slack, const char *command) {
    json_t *settling = member(loop, "settling_lines");
    const double lines = json_is_null(settling) ? LINES : json_number_value(settling);
    if (lines < lines_to_settle(r, BAND_LSB + slack) || lines > lines_to_settle(r, BAND_LSB - slack) ||
        fabs(number_at(loop, "initial_error_lsb") - r->error[0]) > slack ||
        fabs(number_at(loop, "final_error_lsb") - r->error[LINES - 1]) > slack)
        fail_msg("%s\nthe equation gives %d lines, from %g to %g LSB, not %s", command, lines_to_settle(r, BAND_LSB),
                 r->error[0], r->error[LINES - 1], json_dumps(loop, 0));
}

TEST(the_loop_figures_follow_the_equation_through_clipping_and_at_the_range) {
    uint64_t seed = 13;
    int clipping = 0, saturating = 0, settling = 0;
    for (int i = 0; i < CASES; i++) {
        const camera c = random_camera(&seed);
        char command[1024];
        snprintf(command, sizeof command,
                 "afesim run --json - --chip %s " SENSOR "--set analog=%s --set seed=%d --set params.noise=%g "
                 "--set clamp.band=%g --set registers.vga_gain=%d --set registers.clamp_level=%d "
                 "--set sensor.black=%gV --set params.clamp_gain=%.17g --set timing.clpob.width=%d "
                 "--set timing.clpob.black_rows=%s --set 'writes=[{at: 402 us, register: vga_gain, value: %d}]'",
                 c.part->name, c.noisy ? "typical" : "ideal", i, NOISE_LSB, BAND_LSB, c.vga[0], c.level, c.black,
                 c.loop_gain, c.width, c.black_rows ? "true" : "false", c.vga[1]);
        const outcome *ran = shell("%s", command);
        if (ran->status == 2) fail_msg("%s\n%s", command, ran->err);
        json_t *result = parse_json(ran->out);
        double correction = 0, sigma = 0;
        for (int frame = 0; frame < 2; frame++) {
            const response r = respond(&c, frame, &correction);
            json_t *segment = json_array_get(member(result, "clamp.segments"), (size_t)frame);
            assert_near(number_at(segment, "first_line"), frame * LINES, 0);
            sigma = fmax(sigma, r.sigma);
            compare(member(segment, "loop"), &r, 1e-6 + 0.05 * sigma, command);
            clipping += r.clips;
            saturating += r.saturates;
            settling += lines_to_settle(&r, BAND_LSB) < LINES;
        }
        json_decref(result);
    }
    assert_true(clipping >= CASES / 4 && saturating >= CASES / 10 && settling >= CASES / 2);
}

#define LOW_LIGHT                                                                                                      \
    "--chip ad9944 --set registers.vga_gain=572 --set sensor.black=5mV --set timing.clpob.width=20 "                   \
    "--set sensor.columns.active=16 --set clamp.band=2 "

TEST(the_loop_settles_alike_for_every_seed_although_the_codes_do_not) {
    /* 5 mV at 25.32 dB is 188.9 LSB, and 12.46 ln(188.9 x 0.987 / 2) = 56.5. */
    for (int seed = 1; seed <= 6; seed++) {
        char options[256];
        snprintf(options, sizeof options,
                 LOW_LIGHT "--set seed=%d --set 'expect.settle={by_line: 57..57, measure: loop}'", seed);
        json_t *result = run_result(0, options);
        assert_near(number_at(result, "clamp.segments.0.loop.settling_lines"), 57, 0);
        assert_near(number_at(result, "clamp.segments.0.loop.final_error_lsb"), 0, 0.01);
    }
    run_result(1, LOW_LIGHT "--set 'expect.settle={by_line: 70}'");
    run_result(1, LOW_LIGHT "--set 'expect.settle={by_line: 56, measure: loop}'");
    assert_bad_input("run " LOW_LIGHT "--set expect.settle.measure=lop", "measure");
}

TEST(the_loops_noise_is_what_a_pulse_adds_to_the_correction) {
    /* A line moves the correction by g sqrt(N) sigma, and a random walk's second differences give 1 / sqrt(3) of that.
     */
    const double gain = pow(10, 25.32 / 20);
    const double sigma = sqrt((0.81 - 1.0 / 12) * (1 + gain * gain / pow(10, 0.6)) / 2 + pow(100e-6 * gain * 2048, 2));
    json_t *result = run_result(0, LOW_LIGHT "--set timing.frames=4");
    const double expected = sigma * sqrt(20.0 / 3) / 256;
    assert_near(number_at(result, "clamp.segments.0.loop.noise_lsb"), expected, 0.2 * expected);
    assert_near(number_at(result, "clamp.segments.0.noise_lsb"), sigma / sqrt(20), 0.1 * sigma / sqrt(20));
}

TEST(the_figures_do_not_depend_on_the_block_size) {
    static const char command[] = "afesim run --chip ad9845b --set sensor.drift=1V/s --set sensor.columns.active=16 "
                                  "--set sensor.rows.active=40 --quiet --set block=%d --clamp-record %d.csv";
    shell(command, 512, 512);
    shell(command, 5, 5);
    assert_int_equal(shell("cmp 512.csv 5.csv")->status, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_loop_figures_follow_the_equation_through_clipping_and_at_the_range),
        cmocka_unit_test(the_loop_settles_alike_for_every_seed_although_the_codes_do_not),
        cmocka_unit_test(the_loops_noise_is_what_a_pulse_adds_to_the_correction),
        cmocka_unit_test(the_figures_do_not_depend_on_the_block_size),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
