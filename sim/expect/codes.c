/* expect.codes: bounds on the codes of a region. */
#include "models/base/quantity.h"
#include "sim/expect/expect.h"
#include "sim/expect/usable.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum { ROWS, COLUMNS, CYCLES, TIME, CODE, MIN, MAX, MEAN, NOISE, BOUNDS };
static const afe_bound_unit units[BOUNDS] = {AFE_IN_COUNTS, AFE_IN_COUNTS, AFE_IN_COUNTS, AFE_IN_NS, AFE_IN_LSB,
                                             AFE_IN_LSB,    AFE_IN_LSB,    AFE_IN_LSB,    AFE_IN_LSB};
enum { ALL_WORDS, LIT_WORDS, CLAMPED_WORDS, BLANKED_WORDS, UNBLANKED_WORDS };

typedef struct {
    const char *bound[BOUNDS], *within;
    int words;
} settings;

#define BOUND_KEY(name, index, help)                                                                                   \
    { name, AFE_KEY_TEXT, offsetof(settings, bound[index]), NULL, NULL, 0, 0, help }
static const afe_key keys[] = {
    BOUND_KEY("rows", ROWS, "the region's rows on the sensor model"),
    BOUND_KEY("columns", COLUMNS, "the region's columns on the sensor model"),
    BOUND_KEY("cycles", CYCLES, "the edges at which the region's words leave"),
    BOUND_KEY("time", TIME, "when the region's words are on the pins"),
    BOUND_KEY("code", CODE, "what every code must be"),
    BOUND_KEY("min", MIN, "no code is below this"),
    BOUND_KEY("max", MAX, "no code is above this"),
    BOUND_KEY("mean", MEAN, "the mean of the codes"),
    BOUND_KEY("noise", NOISE, "the standard deviation of the codes"),
    {"within", AFE_KEY_TEXT, offsetof(settings, within), NULL, NULL, 0, 0, "the tolerance of code and mean"},
    {"words", AFE_KEY_CHOICE, offsetof(settings, words), "all", "all|lit|clamped|blanked|unblanked", 0, 0,
     "the kind of word that the region is made of"},
    {0},
};

typedef struct {
    int64_t count, blanked, outside;
    double origin, sum, squares; /* about the first code, to keep their precision */
    unsigned least, most, first_code;
    int64_t first_cycle;
    afe_time first_time;
    uint32_t first_position;
} tally;

typedef struct {
    afe_expect_entry entry;
    int words;
    afe_bound bound[BOUNDS]; /* CODE includes MIN and MAX */
    tally tally[AFE_MAX_CHANNELS];
} region;

typedef struct {
    afe_listener listener;
    size_t count;
    region *region;
    afe_time sample_before[AFE_MAX_CHANNELS];
} regions;

static bool is_of_kind(int kind, unsigned flags, uint32_t position) {
    switch (kind) {
    case LIT_WORDS: return AFE_SPOT_LIT(position) && !(flags & AFE_WORD_BLANKED);
    case CLAMPED_WORDS: return (flags & AFE_WORD_CLAMPED) && !(flags & AFE_WORD_BLANKED);
    case BLANKED_WORDS: return flags & AFE_WORD_BLANKED;
    case UNBLANKED_WORDS: return !(flags & AFE_WORD_BLANKED);
    default: return true;
    }
}

static bool is_on_sensor(const region *area) {
    return area->bound[ROWS].given || area->bound[COLUMNS].given || area->words == LIT_WORDS;
}

static bool is_inside(const region *area, const afe_words *words, size_t i, uint32_t position) {
    if (is_on_sensor(area) && !AFE_SPOT_KNOWN(position)) return false;
    return is_of_kind(area->words, words->flags[i], position) &&
           afe_bound_holds(&area->bound[ROWS], AFE_SPOT_ROW(position)) &&
           afe_bound_holds(&area->bound[COLUMNS], AFE_SPOT_COLUMN(position)) &&
           afe_bound_holds(&area->bound[CYCLES], (double)(words->cycle + (int64_t)i)) &&
           afe_bound_holds(&area->bound[TIME], afe_nanoseconds(words->time[i]));
}

static void count_words(region *area, const afe_words *words, afe_time sample_before) {
    tally *seen = &area->tally[words->channel];
    for (size_t i = 0; i < words->count; i++) {
        const uint32_t position = words->spot[i];
        if (!is_inside(area, words, i, position) || !afe_is_usable_word(words, i, sample_before)) continue;
        const unsigned code = words->code[i];
        if (!seen->count++) seen->origin = seen->least = seen->most = code;
        seen->blanked += (words->flags[i] & AFE_WORD_BLANKED) != 0;
        seen->sum += code - seen->origin;
        seen->squares += (code - seen->origin) * (code - seen->origin);
        if (code < seen->least) seen->least = code;
        if (code > seen->most) seen->most = code;
        if (afe_bound_holds(&area->bound[CODE], code) || seen->outside++) continue;
        seen->first_code = code;
        seen->first_cycle = words->cycle + (int64_t)i;
        seen->first_time = words->time[i];
        seen->first_position = position;
    }
}

static void on_words(afe_listener *listener, const afe_words *words) {
    regions *all = (regions *)listener;
    afe_time *sample_before = &all->sample_before[words->channel];
    for (size_t i = 0; i < all->count; i++)
        if (all->region[i].entry.channels >> words->channel & 1) count_words(&all->region[i], words, *sample_before);
    *sample_before = words->sample_time[words->count - 1];
}

/* Blanked words would meet a limit that is meant for a picture. A bound that allows one code is about the blank level.
 */
static bool is_only_blanking(const region *area, const tally *seen, int which) {
    const afe_bound *bound = &area->bound[which];
    const bool one_code = which != NOISE && bound->high - fmax(bound->low, 0) <= 1;
    return seen->blanked == seen->count && area->words != BLANKED_WORDS && !one_code;
}

static bool judge(const region *area, const tally *seen, int which, afe_fault *message) {
    if (is_only_blanking(area, seen, which)) {
        afe_fault_append(message, "all %" PRId64 " words are blanked (if that is meant, give words: blanked)",
                         seen->count);
        return false;
    }
    if (which != CODE) {
        const double mean = seen->sum / (double)seen->count;
        const double value =
            which == MEAN ? seen->origin + mean : sqrt(fmax(seen->squares / (double)seen->count - mean * mean, 0));
        afe_say_value(message, value, AFE_IN_LSB);
        afe_fault_append(message, " over %" PRId64 " words", seen->count);
        return afe_bound_holds(&area->bound[which], value);
    }
    afe_fault_append(message, "%" PRId64 " words from %u to %u", seen->count, seen->least, seen->most);
    if (!seen->outside) return true;
    afe_fault_append(message, ", %" PRId64 " outside, the first %u at cycle %" PRId64 " (%s", seen->outside,
                     seen->first_code, seen->first_cycle, afe_show_time(seen->first_time).text);
    if (AFE_SPOT_KNOWN(seen->first_position))
        afe_fault_append(message, ", row %u, column %u", AFE_SPOT_ROW(seen->first_position),
                         AFE_SPOT_COLUMN(seen->first_position));
    afe_fault_append(message, ")");
    return false;
}

static bool report(const region *area, int which, json_t *result, afe_fault *fault) {
    afe_fault message = {0};
    bool passed = true, any = false;
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        if (!area->tally[channel].count) continue;
        if (area->entry.run->part->family->channels > 1)
            afe_fault_append(&message, "%schannel %c ", any ? ", " : "", 'A' + channel);
        passed &= judge(area, &area->tally[channel], which, &message);
        any = true;
    }
    if (!any) afe_fault_set(&message, "no valid word is in the region: none is on the pins and from a new sample");
    afe_say_bound(&message, &area->bound[which], AFE_IN_LSB);
    return afe_expect_outcome(&area->entry, result, keys[which].name, passed && any, message.text, fault);
}

static bool finish(afe_listener *listener, json_t *result, afe_fault *fault) {
    const regions *all = (regions *)listener;
    static const int judged[] = {CODE, MEAN, NOISE};
    for (const region *area = all->region; area < all->region + all->count; area++)
        for (size_t i = 0; i < AFE_COUNT(judged); i++)
            if (area->bound[judged[i]].given && !report(area, judged[i], result, fault)) return false;
    return true;
}

static void destroy(afe_listener *listener) {
    free(((regions *)listener)->region);
    free(listener);
}

static bool read_region(region *area, afe_fault *fault) {
    const afe_expect_entry *entry = &area->entry;
    afe_bound *bound = area->bound;
    settings given = {0};
    double within = 0;
    if (!afe_scenario_take(entry->run->scenario, entry->prefix, keys, &given, fault) ||
        !afe_expect_size(entry, "within", given.within, &within, fault))
        return false;
    for (int i = 0; i < BOUNDS; i++)
        if (!afe_expect_bound(entry, keys[i].name, given.bound[i], units[i], &bound[i], fault)) return false;
    area->words = given.words;
    const double mean_within = given.within || !bound[MEAN].single ? within : 0.5;
    bound[MEAN].low -= mean_within;
    bound[MEAN].high += mean_within;
    bound[CODE].low = fmax(bound[CODE].low - within, bound[MIN].low);
    bound[CODE].high = fmin(bound[CODE].high + within, bound[MAX].high);
    bound[CODE].given |= bound[MIN].given || bound[MAX].given;
    if (bound[NOISE].single) bound[NOISE].low = -INFINITY;

    if (!bound[CODE].given && !bound[MEAN].given && !bound[NOISE].given)
        afe_fault_set(fault, "the region has nothing to check: give code, min, max, mean or noise");
    else if (is_on_sensor(area) && !entry->run->layout)
        afe_fault_set(fault, "rows, columns and lit words need the sensor model: give cycles or time instead");
    else
        return true;
    return afe_expect_blame(entry, "", fault);
}

typedef struct {
    afe_listeners *listeners;
    regions *all;
} opening;

static bool take_entry(void *user, const afe_expect_entry *entry, afe_fault *fault) {
    opening *open = user;
    region area = {.entry = *entry};
    if (!read_region(&area, fault)) return false;
    if (!entry->channels) return true;
    if (!open->all) {
        if (!(open->all = afe_listener_add(open->listeners, sizeof *open->all, fault))) return false;
        open->all->listener =
            (afe_listener){.words = on_words, .finish = finish, .destroy = destroy, .wants_detail = true};
    }
    regions *all = open->all;
    region *grown = realloc(all->region, (all->count + 1) * sizeof area);
    if (!grown) return afe_fail_memory(fault);
    all->region = grown;
    all->region[all->count++] = area;
    return true;
}

bool afe_expect_codes_open(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault) {
    settings scratch;
    return afe_expect_entries(run, "expect.codes", keys, &scratch, take_entry, &(opening){listeners, NULL}, fault);
}
