/* The pin API. The first line is a part and its settings; each later command is a letter and its operand bytes.
 *
 * Two chips get the same pins. One is driven as a live simulator would, an edge at a time with its outputs read. The
 * other gets its clocks in bursts and is never read. They must give the same words and the same counts. */
#include "models/chip.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_SETTINGS = 400, MAX_PERIODS = 6000, TICKS = 16 };

#define REQUIRE(condition) ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), abort()))

typedef struct {
    afe_chip *chip;
    int bits;
    int64_t words[AFE_MAX_CHANNELS];
    uint64_t digest[AFE_MAX_CHANNELS];
} twin;

typedef struct {
    const uint8_t *next, *end;
    const afe_part *part;
    twin live, batch;
    afe_time now, tick;
    int channel_shift;
    int64_t periods;
    bool overrun; /* clocks far too fast for the delays filled the queue, which then drops events */
} bench;

static unsigned take(bench *b) { return b->next < b->end ? *b->next++ : 0; }

static void digest_words(void *user, const afe_words *words) {
    twin *t = user;
    REQUIRE(words->cycle == t->words[words->channel]);
    t->words[words->channel] += (int64_t)words->count;
    uint64_t *digest = &t->digest[words->channel];
    for (size_t i = 0; i < words->count; i++) {
        REQUIRE((words->code[i] | words->dout[i]) >> t->bits == 0);
        *digest = *digest * 1000003 + (uint64_t)words->time[i];
        *digest =
            *digest * 1000003 + ((uint64_t)words->flags[i] << 32 | (uint64_t)words->code[i] << 16 | words->dout[i]);
    }
}

static void check_violation(void *user, const afe_violation *violation) {
    (void)user;
    REQUIRE(violation->since <= violation->time);
    REQUIRE(strlen(violation->message) > 0);
}

static void read_outputs(bench *b) {
    const afe_event_queue *queue = &b->live.chip->queue;
    b->overrun |= queue->count > AFE_QUEUE_SIZE / 2;
    uint32_t data = 0;
    afe_read_data(b->live.chip, b->channel_shift != 0, &data);
    REQUIRE(data >> b->live.bits == 0);
    for (afe_pin pin = AFE_SDATA; pin <= AFE_H2; pin++)
        REQUIRE(afe_read_pin(b->live.chip, pin + b->channel_shift) <= AFE_Z);
    REQUIRE(afe_next_output(b->live.chip) >= afe_now(b->live.chip));
}

static void pass_time(bench *b, afe_time span) { b->now = span > AFE_TIME_MAX - b->now ? AFE_TIME_MAX : b->now + span; }

static void drive(bench *b, afe_pin pin, afe_level level) {
    REQUIRE(afe_drive(b->live.chip, b->now, pin + b->channel_shift, level) ==
            afe_drive(b->batch.chip, b->now, pin + b->channel_shift, level));
    read_outputs(b);
}

static void drive_input(bench *b) {
    static const double scales[] = {1.0 / 256, 1.0 / 32, -1.0 / 32, 1e300};
    const unsigned which = take(b);
    const double volts = take(b) * scales[which / 4 % 4];
    REQUIRE(afe_drive_input(b->live.chip, b->now, (afe_input)(which % 4), volts) ==
            afe_drive_input(b->batch.chip, b->now, (afe_input)(which % 4), volts));
}

static double wandering_volts(void *user, afe_time time) {
    (void)user;
    return 2 + (double)(time / AFE_NS % 97) / 200;
}

static void send_frame(bench *b, uint64_t bits, unsigned count) {
    drive(b, AFE_SL, AFE_HIGH);
    pass_time(b, b->tick);
    drive(b, AFE_SL, AFE_LOW);
    for (unsigned i = 0; i < count; i++) {
        drive(b, AFE_SCK, AFE_LOW);
        drive(b, AFE_SDATA, (afe_level)(bits >> i % 64 & 1));
        pass_time(b, b->tick);
        drive(b, AFE_SCK, AFE_HIGH);
        pass_time(b, b->tick);
    }
    drive(b, AFE_SL, AFE_HIGH);
}

static uint64_t take_bits(bench *b, int bytes) {
    uint64_t bits = 0;
    for (int i = 0; i < bytes; i++) bits |= (uint64_t)take(b) << 8 * i;
    return bits;
}

static void write_register(bench *b) {
    const afe_serial_format *format = &b->part->family->serial;
    const unsigned header = (unsigned)(format->read_bits + format->address_bits + format->test_bits);
    const uint64_t address = take(b) % (1U << format->address_bits);
    send_frame(b, take_bits(b, 3) << header | address << format->read_bits, header + format->word_bits);
}

/* A period of 16 ticks. Each clock's operand has the tick of its rise in one half, and of its fall in the other. */
static size_t take_clocks(bench *b, afe_step *steps) {
    static const afe_pin clocks[2][3] = {{AFE_SHP, AFE_SHD, AFE_DATACLK}, {AFE_CLI, AFE_CLI + AFE_CHANNEL_B, AFE_HD}};
    afe_step at[TICKS] = {0};
    for (int i = 0; i < 3; i++) {
        const afe_pins pin = AFE_BIT(clocks[afe_has_timing_core(b->part)][i]);
        const unsigned edges = take(b), rise = edges / TICKS, fall = edges % TICKS;
        if (rise == fall) continue;
        at[rise].which |= pin;
        at[rise].high |= pin;
        at[fall].which |= pin;
    }
    size_t count = 0;
    for (int tick = 0; tick < TICKS; tick++)
        if (at[tick].which) steps[count++] = (afe_step){tick * b->tick, at[tick].which, at[tick].high};
    return count;
}

static void run_clocks(bench *b) {
    afe_step steps[TICKS];
    afe_burst burst = {.start = b->now, .period = TICKS * b->tick, .count = take(b), .step = steps};
    burst.steps = take_clocks(b, steps);
    b->periods += burst.count;
    if (!burst.count || !burst.steps || burst.count * burst.period > AFE_TIME_MAX - b->now) return;
    REQUIRE(afe_drive_burst(b->batch.chip, &burst) == AFE_OK);
    for (int64_t n = 0; n < burst.count; n++, b->now += burst.period) {
        for (const afe_step *step = steps; step < steps + burst.steps; step++)
            REQUIRE(afe_drive_pins(b->live.chip, b->now + step->offset, step->which, step->high, 0) == AFE_OK);
        read_outputs(b);
    }
    REQUIRE(afe_advance(b->live.chip, b->now) == AFE_OK);
}

static void run_command(bench *b) {
    const unsigned command = take(b);
    const unsigned operand = strchr("pftTki", (int)command) ? take(b) : 0;
    switch (command) {
    case 'p': drive(b, (afe_pin)(operand % 16), (afe_level)(operand / 16 % 4)); break;
    case 'v': drive_input(b); break;
    case 'w': write_register(b); break;
    case 'f': send_frame(b, take_bits(b, 8), operand); break;
    case 'c': run_clocks(b); break;
    case 't': pass_time(b, operand * b->tick); break;
    case 'T': pass_time(b, INT64_C(1) << operand % 63); break;
    case 'k': b->tick = operand ? operand * AFE_NS / 40 : 1; break;
    case 'b': b->channel_shift ^= AFE_CHANNEL_B; break;
    case 'i':
        REQUIRE(afe_pull_input(b->live.chip, (afe_input)(operand % 4), operand & 4 ? wandering_volts : NULL, NULL) ==
                afe_pull_input(b->batch.chip, (afe_input)(operand % 4), operand & 4 ? wandering_volts : NULL, NULL));
        break;
    default: break;
    }
}

static bool open_twin(twin *t, const char *line, size_t length) {
    char text[MAX_SETTINGS], *rest = NULL;
    memcpy(text, line, length);
    text[length] = '\0';
    const char *part = strtok_r(text, " ", &rest);
    if (!part || afe_create(part, &t->chip) != AFE_OK) return false;
    t->bits = afe_part_of(t->chip)->bits;
    for (char *key = NULL; (key = strtok_r(NULL, " ", &rest));) {
        char *value = strchr(key, '=');
        if (!value) continue;
        *value++ = '\0';
        REQUIRE(afe_set(t->chip, key, value) == AFE_OK || *afe_error(t->chip));
    }
    afe_on_words(t->chip, digest_words, t, false);
    afe_on_violation(t->chip, check_violation, NULL);
    return true;
}

static void compare(const twin *a, const twin *b) {
    REQUIRE(memcmp(a->words, b->words, sizeof a->words) == 0);
    REQUIRE(memcmp(a->digest, b->digest, sizeof a->digest) == 0);
    const afe_check *check = NULL;
    for (size_t i = 0; (check = afe_check_at(a->chip, i)); i++) {
        const afe_check *other = afe_check_at(b->chip, i);
        const bool same = check->violations == other->violations && check->evaluated == other->evaluated;
        if (!same)
            fprintf(stderr, "%s: %" PRIu64 " of %" PRIu64 " against %" PRIu64 " of %" PRIu64 "\n", check->id,
                    check->violations, check->evaluated, other->violations, other->evaluated);
        REQUIRE(same);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const uint8_t *newline = memchr(data, '\n', size < MAX_SETTINGS ? size : MAX_SETTINGS);
    if (!newline) return 0;
    bench b = {.next = newline + 1, .end = data + size, .tick = 5 * AFE_NS / 2};
    const size_t length = (size_t)(newline - data);
    if (open_twin(&b.live, (const char *)data, length) && open_twin(&b.batch, (const char *)data, length)) {
        b.part = afe_part_of(b.live.chip);
        while (b.next < b.end && b.periods < MAX_PERIODS) run_command(&b);
        REQUIRE(afe_advance(b.live.chip, b.now) == AFE_OK && afe_advance(b.batch.chip, b.now) == AFE_OK);
        afe_finish(b.live.chip);
        afe_finish(b.batch.chip);
        if (!b.overrun) compare(&b.live, &b.batch);
    }
    if (b.live.chip) afe_destroy(b.live.chip);
    if (b.batch.chip) afe_destroy(b.batch.chip);
    return 0;
}
