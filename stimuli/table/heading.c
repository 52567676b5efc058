#include "stimuli/table/heading.h"

#include "models/base/fault.h"
#include "models/base/names.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char between_words[] = " _/()[]{}<>,:-";

static bool is_letter(char c) { return afe_lower(c) >= 'a' && afe_lower(c) <= 'z'; }
static bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool afe_is_one_of(const char *text, size_t length, const char *words) {
    char folded[32];
    size_t count = 0;
    for (size_t i = 0; i < length && count < sizeof folded; i++) {
        /* The no-break space, and the spaces, dashes and quotes of word processors. */
        const size_t mark = strncmp(text + i, "\u00A0", 2) == 0 ? 2 : strncmp(text + i, "\xE2\x80", 2) == 0 ? 3 : 0;
        if (mark)
            i += mark - 1;
        else if (is_letter(text[i]) || is_digit(text[i]) || (unsigned char)text[i] >= 0x80)
            folded[count++] = (char)afe_lower(text[i]);
    }
    while (*words) {
        const size_t size = strcspn(words, "|");
        if (size == count && memcmp(words, folded, count) == 0) return true;
        words += size + (words[size] == '|');
    }
    return false;
}

static bool known_unit(const char *text, size_t length, afe_unit *unit) {
    static const struct {
        const char *text;
        int exponent;
    } prefixes[] = {{"", 0},       {"m", -3},     {"u", -6},    {"\u00B5", -6}, {"\u03BC", -6},
                    {"n", -9},     {"p", -12},    {"f", -15},   {"k", 3},       {"milli", -3},
                    {"micro", -6}, {"mikro", -6}, {"nano", -9}, {"pico", -12},  {"femto", -15}};
    static const char *const bases[][2] = {{"s", "s|sec|secs|second|seconds|sek|sekunde|sekunden"},
                                           {"V", "v|volt|volts"},
                                           {"A", "a|amp|amps|ampere|amperes"}};
    char word[24];
    if (length >= sizeof word) return false;
    snprintf(word, sizeof word, "%.*s", (int)length, text);
    for (size_t i = 0; i < AFE_COUNT(prefixes); i++) {
        const char *base = afe_after_prefix(word, prefixes[i].text);
        for (size_t j = 0; base && is_letter(*base) && j < AFE_COUNT(bases); j++) {
            if (!afe_is_one_of(base, strlen(base), bases[j][1])) continue;
            *unit = (afe_unit){{bases[j][0][0]}, prefixes[i].exponent};
            return true;
        }
    }
    return false;
}

static void bracketed_unit(const char *text, size_t length, afe_unit *unit) {
    for (; length > 0 && *text == ' '; length--) text++;
    const size_t word = afe_after_prefix(text, "in ") ? 3 : 0;
    if (known_unit(text + word, length - word, unit)) return;
    const bool fits = length < sizeof unit->name;
    memcpy(unit->name, fits ? text : "?", fits ? length : 1);
}

/* Where the brackets that end the text open, or NULL. */
static const char *last_brackets(const char *text, size_t length) {
    if (length == 0 || (text[length - 1] != ')' && text[length - 1] != ']')) return NULL;
    return strrchr(text, text[length - 1] == ')' ? '(' : '[');
}

bool afe_unit_alone(const char *cell, afe_unit *unit) {
    const size_t length = strlen(cell);
    *unit = (afe_unit){0};
    if (last_brackets(cell, length) == cell) {
        bracketed_unit(cell + 1, length - 2, unit);
        return true;
    }
    return known_unit(cell, length, unit);
}

/* SPICE's V(out) and I(R1), in which the brackets hold a node. */
static bool names_probe(const char *heading, afe_unit *unit) {
    const size_t length = strcspn(heading, "(");
    if (!heading[length] || length == 0 || heading[length - 1] == ' ') return false;
    if (afe_is_one_of(heading, length, "v|vt")) *unit = (afe_unit){"V", 0};
    if (afe_is_one_of(heading, length, "i|ib|ic|id|ie|ig|is|ix")) *unit = (afe_unit){"A", 0};
    return *unit->name != '\0';
}

/* Without brackets only what can hardly be part of a name is a unit: "ccdin_a" is not in amperes. */
static void trailing_unit(const char *heading, size_t length, afe_unit *unit) {
    size_t start = length;
    while (start > 0 && !strchr(" _/", heading[start - 1]) && !is_digit(heading[start - 1])) start--;
    afe_unit found = {0};
    if (!known_unit(heading + start, length - start, &found) || found.name[0] == 'A') return;
    const bool spelt_out = length - start > 3 || (start >= 3 && afe_after_prefix(heading + start - 3, "in "));
    const bool likely_a_name = found.name[0] == 's' ? !spelt_out : found.exponent < -6;
    if (!likely_a_name) *unit = found;
}

/* In a heading for the time, any word may be the unit: "time_ns", "TimeMs", "Time (us) since trigger". */
static bool unit_of_time(const char *heading, afe_unit *unit) {
    const char *word = afe_after_prefix(heading, "time");
    if (!word && !afe_names_time(heading)) return false;
    for (word = word ? word : heading; *word; word += strspn(word, between_words)) {
        const size_t length = strcspn(word, between_words);
        afe_unit found = {0};
        if (known_unit(word, length, &found) && found.name[0] == 's' && (length > 1 || word != heading + 4)) {
            *unit = found;
            return true;
        }
        word += length;
    }
    return false;
}

size_t afe_heading_unit(const char *heading, afe_unit *unit) {
    const size_t length = strlen(heading);
    const char *open = last_brackets(heading, length);
    *unit = (afe_unit){0};
    if (names_probe(heading, unit) && (!open || open[-1] != ' ')) return length;
    if (!open) {
        if (!unit_of_time(heading, unit)) trailing_unit(heading, length, unit);
        return length;
    }
    size_t name = (size_t)(open - heading);
    if (strpbrk(open, "0123456789")) return length; /* "data[3]", "X(CH1)" */
    *unit = (afe_unit){0};
    bracketed_unit(open + 1, length - name - 2, unit);
    while (name > 0 && heading[name - 1] == ' ') name--;
    return name > 0 ? name : length;
}

bool afe_names_time(const char *name) {
    static const char words[] = "t|time|times|timestamp|zeit|temps|tiempo|tempo|tijd|tid|czas|elapsed|时间|時間";
    for (const char *word = name; *word; word += strspn(word, between_words)) {
        const size_t length = strcspn(word, between_words);
        if (afe_is_one_of(word, length, words + (word == name ? 0 : strlen("t|")))) return true;
        word += length;
    }
    return afe_is_one_of(name, strlen(name), "xaxis");
}

bool afe_names_index(const char *name) {
    return afe_is_one_of(name, strlen(name),
                         "index|idx|sequence|counter|sample|samples|samplenumber|sampleindex|samplenum|sampleno|"
                         "samplenr|sampleinbuffer|sampleinwindow|point|points|no|nr|row");
}

size_t afe_bus_range(const char *name, int *left, int *right) {
    const char *open = strrchr(name, '[');
    if (!open || open == name || !is_digit(open[1])) return 0;
    char *end = NULL;
    const long first = strtol(open + 1, &end, 10);
    const size_t mark = *end == ':' ? 1 : strncmp(end, "..", 2) == 0 ? 2 : 0;
    if (!mark || !is_digit(end[mark])) return 0;
    const long last = strtol(end + mark, &end, 10);
    if (strcmp(end, "]") != 0 || first > 9999 || last > 9999) return 0;
    *left = (int)first;
    *right = (int)last;
    return (size_t)(open - name) - (open - name > 1 && open[-1] == ' ');
}
