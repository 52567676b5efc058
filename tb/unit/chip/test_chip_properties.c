/* What must hold for any input, tried on seeded random pins, volts and serial frames. */
#include "tb/unit/support/rig/rig.h"

#include <pthread.h>

enum { SEEDS = 12 };

static afe_pin random_pin(const sheet *part, uint64_t *seed) {
    static const afe_pin pins[] = {AFE_CLI, AFE_HD,      AFE_VD,    AFE_SL,   AFE_SCK,   AFE_SDATA, AFE_SHP,
                                   AFE_SHD, AFE_DATACLK, AFE_CLPOB, AFE_PBLK, AFE_CLPDM, AFE_HD,    AFE_VD};
    if (part == AD9942) return pins[next_random(seed) % 6];
    return pins[3 + next_random(seed) % (part == AD9845B ? 11 : 8)];
}

/* Any value, but mostly not one that puts the chip to sleep or stops its core, after which little would be tried. */
static void random_write(rig *r, uint64_t *seed) {
    static const unsigned ad9942[] = {0x00, 0x02, 0x03, 0x15, 0x17, 0x20, 0x21, 0x30,
                                      0x31, 0x44, 0x60, 0x61, 0x62, 0x63, 0x64, 0xE8};
    const unsigned pick = (unsigned)next_random(seed);
    const unsigned address = r->part == AD9942 ? ad9942[pick % 16] : pick % (r->part == AD9845B ? 8 : 4);
    uint32_t value = (uint32_t)next_random(seed) & ((1U << r->part->word_bits) - 1);
    if (address == 0x21 || address == 0x31 || address == 0x44) value &= 0x03F03F;
    if (address == OPERATION && next_random(seed) % 16)
        value &= ~((r->part->standby | r->part->shutdown) ^ r->part->operation);
    if (next_random(seed) % 8)
        rig_write(r, address, value);
    else
        rig_frame_of(r, next_random(seed) << 31 | next_random(seed), (int)(next_random(seed) % 60) + 1);
}

/* Running clocks with stray changes among them. Times lie on a coarse grid, so that many changes share an instant. */
static void schedule_channel(rig *r, uint64_t *seed) {
    const afe_time grid = r->shape.period / 8;
    r->serial = (serial_shape){.period = 4 * grid, .lead = 2 * grid, .lag = 2 * grid, .setup = 2 * grid};
    r->serial_next = 8 * grid;
    while (r->pixel < 1500) {
        const afe_pin level_pins[] = {AFE_CLPOB, AFE_PBLK, AFE_CLPDM, AFE_HD, AFE_VD};
        const size_t pick =
            r->part == AD9942 ? 3 + next_random(seed) % 2 : next_random(seed) % (r->part == AD9845B ? 5 : 2);
        rig_pulse(r, level_pins[pick], (int)(next_random(seed) % 30) + 1, (double)(next_random(seed) % 100) / 1000);
        for (uint64_t n = next_random(seed) % 30; n > 0; n--)
            rig_pixels(r, 1, (double)(next_random(seed) % 1200) / 1000 - 0.1);
    }
    while (r->serial_next < r->next) {
        random_write(r, seed);
        r->serial_next += grid * (afe_time)(next_random(seed) % 400);
    }
    for (int i = 0; i < 150; i++) {
        const afe_time time = grid * (afe_time)(next_random(seed) % (uint64_t)(r->next / grid));
        rig_at(r, time, random_pin(r->part, seed), (afe_level)(next_random(seed) % (i % 8 ? 2 : 4)));
        const afe_input input = r->part == AD9845B ? (afe_input)(AFE_AUX1IN + i % 2) : AFE_CCDIN;
        rig_volts(r, time + (i % 2) * ns(3), input, (double)(next_random(seed) % 7000) / 1000);
    }
}

static rig *random_run(const sheet *part, uint64_t seed, const char *settings) {
    rig *r = rig_open(part, "analog=typical seed=%d params.standby_recovery=1us params.shutdown_recovery=2us %s",
                      (int)seed, settings);
    r->seed = seed;
    for (int channel = 0; channel < (part == AD9942 ? 2 : 1); channel++) {
        rig_use_channel(r, channel);
        schedule_channel(r, &seed);
    }
    return r;
}

static rig *ended(rig *r) {
    rig_end(r);
    return r;
}

TEST(random_pins_never_give_a_word_out_of_range_or_out_of_order) {
    EACH_PART(part) {
        /* The small parts' range follows the gain, which is at most 41.105 dB. */
        const double range = part <= MS9945 ? 0.11 * pow(10, 41.105 / 20) : 0.4;
        size_t valid = 0;
        for (uint64_t seed = 1; seed <= SEEDS; seed++) {
            const rig *r = ended(random_run(part, seed, ""));
            for (int channel = 0; channel < 2; channel++) {
                for (size_t i = 0; i < r->word_count[channel]; i++) {
                    const word *w = &r->words[channel][i];
                    assert_in_range(w->code | w->dout, 0, (1 << part->bits) - 1);
                    expect_equal(r, w->cycle, i);
                    expect_equal(r, i == 0 || w->time >= w[-1].time, true);
                    expect_near(r, w->correction, 0, range * (1 << part->bits) / 2 + 1e-9);
                    valid += !(w->flags & AFE_WORD_INVALID);
                }
            }
            rig_close_all(NULL);
        }
        assert_true(valid > (size_t)500 * SEEDS);
    }
}

TEST(changes_at_one_instant_may_come_in_any_order_and_in_any_number_of_calls) {
    EACH_PART(part) {
        for (uint64_t seed = 1; seed <= SEEDS; seed++) {
            const rig *first = ended(random_run(part, seed, ""));
            for (delivery way = REVERSED; way <= IN_ONE_CALL; way++) {
                rig *r = random_run(part, seed, "");
                r->delivery = way;
                expect_same_words(ended(r), first);
            }
            rig_close_all(NULL);
        }
    }
}

TEST(a_pin_that_changes_and_changes_back_within_an_instant_did_nothing) {
    rig *r = rig_open(AD9944, "");
    rig_draw(r, .ccd = "123456789...........");
    const afe_time now = pixel_time(r, 5) + ns(17);
    rig_run_to(r, now);
    for (afe_pin pin = AFE_SHP; pin <= AFE_PBLK; pin++) {
        const afe_level resting = pin == AFE_DATACLK ? AFE_LOW : AFE_HIGH;
        assert_int_equal(afe_drive(r->chip, now, pin, resting == AFE_LOW ? AFE_HIGH : AFE_LOW), AFE_OK);
        assert_int_equal(afe_drive(r->chip, now, pin, AFE_X), AFE_OK);
        assert_int_equal(afe_drive(r->chip, now, pin, resting), AFE_OK);
    }
    rig_end(r);
    expect_words(r, 9, "123456789..");
    expect_clean(r);
}

TEST(the_words_are_the_same_at_any_block_size_and_on_any_vector_path) {
    const char *const ways[] = {"block=1",         "block=2",     "block=7",      "block=64",
                                "vector=portable", "vector=avx2", "vector=avx512"};
    EACH_PART(part) {
        for (uint64_t seed = 1; seed <= SEEDS / 2; seed++) {
            const rig *first = ended(random_run(part, seed, ""));
            for (size_t i = 0; i < sizeof ways / sizeof *ways; i++) {
                const bool wide = strstr(ways[i], "avx") != NULL;
                if (wide && afe_set(rig_open(part, "")->chip, "vector", strchr(ways[i], '=') + 1) != AFE_OK) continue;
                expect_same_words(ended(random_run(part, seed, ways[i])), first);
            }
            rig_close_all(NULL);
        }
    }
}

static bool is_latched(rig *r) { return r->part > MS9945 || setting(r, "registers.transparent_latch") == 0; }

TEST(reading_the_pins_changes_no_word_and_shows_each_word_at_its_time) {
    EACH_PART(part) {
        for (uint64_t seed = 1; seed <= SEEDS / 2; seed++) {
            const rig *unread = ended(random_run(part, seed, ""));
            rig *r = random_run(part, seed, "");
            r->channel = 0;
            int shown = 0, latched = 0, bus = BUS_X;
            for (size_t i = 1; i < unread->word_count[0]; i++) {
                const word *w = &unread->words[0][i - 1];
                const int shown_then = bus;
                bus = bus_at(r, w[1].time);
                latched = is_latched(r) ? latched + 1 : 0;
                /* Runt clocks, three-state and a change to the latch in mid-cycle may each hide a word. */
                if (shown_then < 0 || w[1].time == w->time || (w->flags & AFE_WORD_FLOATING)) continue;
                if (latched < 3) continue;
                expect_equal(r, shown_then, w->dout);
                shown++;
            }
            assert_true(shown > 0);
            expect_same_words(ended(r), unread);
            rig_close_all(NULL);
        }
    }
}

TEST(chips_driven_in_turns_do_not_affect_each_other) {
    rig *together[10];
    for (size_t i = 0; i < 10; i++) together[i] = random_run(&SHEETS[i / 2], i, "");
    for (afe_time time = 0; time < ns(55000); time += ns(70))
        for (size_t i = 0; i < 10; i++) rig_run_to(together[i], time);
    for (size_t i = 0; i < 10; i++) expect_same_words(ended(together[i]), ended(random_run(&SHEETS[i / 2], i, "")));
}

static void *end_on_a_thread(void *r) { return ended(r); }

TEST(chips_on_their_own_threads_do_not_affect_each_other) {
    pthread_t threads[10];
    rig *together[10];
    for (size_t i = 0; i < 10; i++) together[i] = random_run(&SHEETS[i / 2], i, "");
    for (size_t i = 0; i < 10; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, end_on_a_thread, together[i]), 0);
    for (size_t i = 0; i < 10; i++) assert_int_equal(pthread_join(threads[i], NULL), 0);
    for (size_t i = 0; i < 10; i++) expect_same_words(together[i], ended(random_run(&SHEETS[i / 2], i, "")));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CHIP_TEST(random_pins_never_give_a_word_out_of_range_or_out_of_order),
        CHIP_TEST(changes_at_one_instant_may_come_in_any_order_and_in_any_number_of_calls),
        CHIP_TEST(a_pin_that_changes_and_changes_back_within_an_instant_did_nothing),
        CHIP_TEST(the_words_are_the_same_at_any_block_size_and_on_any_vector_path),
        CHIP_TEST(reading_the_pins_changes_no_word_and_shows_each_word_at_its_time),
        CHIP_TEST(chips_driven_in_turns_do_not_affect_each_other),
        CHIP_TEST(chips_on_their_own_threads_do_not_affect_each_other),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
