/* afe_live_edge(), afe_live_volts() and afe_live_wake() against afe_live_step(), and the queue of events behind them.
 */
#include "afesim/live.h"
#include "models/control/event_queue.h"
#include "tb/unit/support/testing.h"

enum { DATACLK, SHD, SHP, PBLK, INPUTS };

static unsigned random_below(uint32_t *seed, unsigned end) {
    *seed = *seed * 1664525U + 1013904223U;
    return (*seed >> 8) % end;
}

static void ignore(void *user, afe_live_message kind, const char *text) { (void)user, (void)kind, (void)text; }

typedef struct {
    afe_live *live;
    afe_instance *chip;
    const afe_live_state *state;
    uint32_t high, unknown;
    double volts;
} host;

static void step(host *self, afe_time time) {
    self->state = afe_live_step(self->chip, time, self->high, self->unknown, &self->volts);
}

static host begin(const char *settings) {
    host self = {.live = afe_live_create(ignore, NULL), .high = (1U << INPUTS) - 1, .volts = 1.5};
    self.chip = afe_live_add(self.live, "ad9944", "tb.afe", settings, "pblk shp shd dataclk", "ccdin", "d");
    assert_non_null(self.chip);
    step(&self, 0);
    return self;
}

static void set_level(host *self, unsigned input, afe_level level) {
    self->high = (self->high & ~(1U << input)) | (level == AFE_HIGH || level == AFE_Z) << input;
    self->unknown = (self->unknown & ~(1U << input)) | (level == AFE_X || level == AFE_Z) << input;
}

static void compare_hosts(const char *settings, uint32_t seed) {
    host whole = begin(settings), single = begin(settings);
    afe_time time = 0;
    int wakes = 0;
    for (int change = 0; change < 5000; change++) {
        time += random_below(&seed, 9) * AFE_NS;
        /* Each is woken only when it asks to be. A host may be woken for nothing, but never late. */
        for (afe_time wake = 0;
             (wake = whole.state->wake < single.state->wake ? whole.state->wake : single.state->wake) <= time;
             wakes++) {
            if (whole.state->wake == wake) step(&whole, wake);
            if (single.state->wake == wake) assert_int_equal(afe_live_wake(single.chip, wake), AFE_OK);
            assert_int_equal(single.state->high, whole.state->high);
            assert_int_equal(single.state->unknown, whole.state->unknown);
        }
        const unsigned input = random_below(&seed, INPUTS + 1);
        afe_status status = AFE_OK;
        if (input == INPUTS) {
            whole.volts = single.volts = 1.5 - random_below(&seed, 100) * 0.001;
            status = afe_live_volts(single.chip, time, 0, single.volts);
        } else {
            const afe_level opposite = (whole.high & ~whole.unknown) >> input & 1 ? AFE_LOW : AFE_HIGH;
            const bool unknown = opposite == AFE_LOW && !random_below(&seed, 50);
            const afe_level level = unknown ? AFE_X : opposite;
            set_level(&whole, input, level);
            set_level(&single, input, level);
            status = afe_live_edge(single.chip, time, input, level);
        }
        if (status != AFE_OK) step(&single, time);
        step(&whole, time);
    }
    assert_true(wakes > 300);
    assert_int_equal(afe_live_finish(single.chip, time), afe_live_finish(whole.chip, time));
    assert_int_equal(single.state->violations, whole.state->violations);
    afe_live_close(whole.live, time);
    afe_live_close(single.live, time);
}

static void single_steps_give_what_whole_steps_do(void **state) {
    (void)state;
    static const char *const settings[] = {"", "registers.dataclk_polarity=1", "registers.transparent_latch=1",
                                           "board.delay.dataclk=3ns"};
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++)
        for (uint32_t seed = 1; seed <= 5; seed++) compare_hosts(settings[i], seed);
}

static void an_edge_back_in_time_stops_the_run(void **state) {
    (void)state;
    host self = begin("");
    assert_int_equal(afe_live_edge(self.chip, 20 * AFE_NS, SHP, AFE_LOW), AFE_OK);
    assert_int_not_equal(afe_live_edge(self.chip, 10 * AFE_NS, SHP, AFE_HIGH), AFE_OK);
    step(&self, 10 * AFE_NS);
    assert_true(self.state->stop);
    assert_int_equal(afe_live_close(self.live, 20 * AFE_NS), 2);
}

/* `data` numbers the events as they are added. */
static void events_leave_by_time_and_then_in_order(void **state) {
    (void)state;
    static afe_event_queue queue = {.due = AFE_NEVER, .timer = AFE_NEVER};
    uint32_t seed = 1, added = 0, taken = 0;
    afe_event last = {0};
    for (int round = 0; round < 3000 || queue.count; round++) {
        for (unsigned count = round < 3000 ? random_below(&seed, 3) : 0; count; count--)
            afe_queue_add(&queue, (afe_event){.time = last.time + random_below(&seed, 6), .data = ++added});
        if (!queue.count) continue;
        const afe_time due = queue.due;
        const afe_event event = afe_queue_take(&queue);
        assert_int_equal(event.time, due);
        assert_true(event.time > last.time || (event.time == last.time && event.data > last.data));
        last = event;
        taken++;
    }
    assert_int_equal(taken, added);
    assert_true(queue.due == AFE_NEVER);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(single_steps_give_what_whole_steps_do),
                                       cmocka_unit_test(an_edge_back_in_time_stops_the_run),
                                       cmocka_unit_test(events_leave_by_time_and_then_in_order)};
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
