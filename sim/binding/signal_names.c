#include "sim/binding/signal_names.h"

#include "models/base/names.h"

#include <stdio.h>
#include <string.h>

/* Lists of words, each between spaces. */
static const char decorations[] = " afe ccd adc tg tb dut i o io in out n p l pin pad w wire s sig net v ";
static const char loose_suffixes[] = " r q reg b bar int buf obuf ibuf bufg c output input reg0 regout combout ";
static const char set_suffixes[] = " cha chb dbg debug ila mon probe digital "; /* only in a full set */
/* These make a name that of something about the pin: next_shp, pol_clpob. */
static const char other_meanings[] = " next nxt prev last old was pre en enable use has is pol inv invert mask force "
                                     "exp expected ref saw seen bad err ";

static const struct {
    const char *pin, *exact, *loose;
} spellings[] = {
    {"dataclk", " dclk ", " adcclk adclk dataclock "},
    {"clpob", "", " obclp obclamp "},
    {"sl", "", " sload "},
    {"sck", "", " sclk "},
    {"sdata", "", " sdat sdi "},
    {"hd", "", " hsync "},
    {"vd", "", " vsync "},
    {"stby", "", " standby "},
    {"aux1in", "", " aux1 "},
    {"aux2in", "", " aux2 "},
};

static bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }
static bool is_lower(char c) { return c >= 'a' && c <= 'z'; }
static bool is_wordy(char c) { return is_upper(c) || is_lower(c) || (c >= '0' && c <= '9'); }
static bool is_divider(char c) { return c == '.' || c == '/' || c == '|'; }

/* Vivado and Signal Tap put the whole path in the name. A one-bit range or an analyser's "(D0)" may follow it. */
static const char *find_leaf(const char *name, const char **end) {
    const char *last = strrchr(name, '['), *remark = strstr(name, " (");
    *end = name + strlen(name);
    if (last && (strcmp(last, "[0:0]") == 0 || strcmp(last, "[0..0]") == 0)) *end = last;
    if (remark && remark < *end && (*end)[-1] == ')' && strpbrk(remark, "0123456789")) *end = remark;
    for (const char *at = name; at + 1 < *end; at++)
        if (is_divider(*at)) name = at + 1;
    return name;
}

afe_name_words afe_split_name(const char *name) {
    const char *end = NULL;
    name = find_leaf(name, &end);
    afe_name_words split = {0};
    uint8_t length = 0;
    for (const char *at = name; at < end; at++) {
        if (!is_wordy(*at)) continue;
        const bool starts = at == name || !is_wordy(at[-1]) || (is_lower(at[-1]) && is_upper(*at));
        if (length == sizeof split.letters || (starts && split.words + 1 == sizeof split.start))
            return (afe_name_words){0};
        if (starts) split.start[split.words++] = length;
        split.letters[length++] = (char)afe_lower(*at);
    }
    split.start[split.words] = length;
    return split;
}

/* Words `first` up to `end`, joined. */
static bool listed(const afe_name_words *name, size_t first, size_t end, const char *list) {
    const size_t length = (size_t)(name->start[end] - name->start[first]);
    for (const char *at = list; *at && at[1]; at = strchr(at + 1, ' '))
        if (strncmp(at + 1, name->letters + name->start[first], length) == 0 && at[1 + length] == ' ') return true;
    return false;
}

static afe_fit worse(afe_fit a, afe_fit b) { return a < b ? a : b; }

/* The words around the pin's name. `channel` is 'a', 'b', or 0 on a part that has one. */
static afe_fit fit_around(const afe_name_words *name, size_t first, size_t end, char channel) {
    afe_fit fit = AFE_FIT_EXACT;
    char named = 0;
    for (size_t i = 0; i < name->words; i++) {
        if ((i >= first && i < end) || listed(name, i, i + 1, decorations)) continue;
        if (channel && listed(name, i, i + 1, " ch chan channel ")) continue;
        if (channel && !named && listed(name, i, i + 1, " a b cha chb "))
            named = name->letters[name->start[i + 1] - 1];
        else if (i < first ? listed(name, i, i + 1, other_meanings) : !listed(name, i, i + 1, loose_suffixes))
            return AFE_FIT_NONE;
        else
            fit = AFE_FIT_LOOSE;
    }
    if (named == channel) return fit;
    return !named && channel == 'a' ? worse(fit, AFE_FIT_UNSUFFIXED) : AFE_FIT_NONE;
}

const char *afe_target_name(const afe_part *part, int target) {
    return target < AFE_TAP_INPUT ? afe_pin_name(part, target)
                                  : afe_input_name(part, (afe_input)(target - AFE_TAP_INPUT));
}

/* How well some words, joined, spell `pin`: as it is, by another spelling, or with an n at either end. */
static afe_fit fit_spelling(const afe_name_words *name, size_t first, size_t end, const char *pin, size_t length) {
    const char *letters = name->letters + name->start[first];
    const size_t size = (size_t)(name->start[end] - name->start[first]);
    if (size == length && memcmp(letters, pin, length) == 0) return AFE_FIT_EXACT;
    if (size == length + 1 && ((letters[length] == 'n' && memcmp(letters, pin, length) == 0) ||
                               (letters[0] == 'n' && memcmp(letters + 1, pin, length) == 0)))
        return AFE_FIT_LOOSE;
    for (size_t i = 0; i < AFE_COUNT(spellings); i++) {
        if (*spellings[i].pin != *pin || strncmp(spellings[i].pin, pin, length) != 0) continue;
        if (listed(name, first, end, spellings[i].exact)) return AFE_FIT_EXACT;
        if (listed(name, first, end, spellings[i].loose)) return AFE_FIT_LOOSE;
    }
    return AFE_FIT_NONE;
}

afe_fit afe_name_fit(const afe_name_words *name, const afe_part *part, int target) {
    const char *pin = afe_target_name(part, target);
    size_t length = strlen(pin);
    char channel = 0;
    if (part->family->channels > 1) {
        channel = pin[--length];
        length -= pin[length - 1] == '_';
    }
    afe_fit best = AFE_FIT_NONE;
    for (size_t first = 0; first < name->words; first++)
        for (size_t end = first + 1; end <= name->words && end <= first + 3; end++) {
            afe_fit fit = fit_spelling(name, first, end, pin, length);
            if (fit) fit = worse(fit, fit_around(name, first, end, channel));
            best = fit > best ? fit : best;
        }
    /* The channel's letter may be joined on: CLIA. */
    const bool joined = channel && name->start[name->words] == length + 1 && name->letters[length] == channel;
    return joined && memcmp(name->letters, pin, length) == 0 ? AFE_FIT_EXACT : best;
}

/* ---- Sets ---- */

static bool has_other_meaning(const afe_name_words *name) {
    for (size_t i = 0; i < name->words; i++)
        if (listed(name, i, i + 1, other_meanings)) return true;
    return false;
}

/* Where `word` is in the name's letters, or NULL. */
static const char *find_letters(const afe_name_words *name, const char *word, size_t length) {
    for (size_t at = 0; at + length <= name->start[name->words]; at++)
        if (memcmp(name->letters + at, word, length) == 0) return name->letters + at;
    return NULL;
}

/* Whether the name fits once a letter or number is taken from beside the pin's part: shpa, shp_ch1, afe_ashp_o. */
static bool fits_but_for_letter(const afe_name_words *name, size_t from, size_t to, const afe_part *part, int target) {
    char rest[sizeof name->letters * 2 + 16], *end = rest;
    *end = '\0';
    size_t taken = 0;
    for (size_t i = 0; i < name->words; i++) {
        const size_t first = name->start[i], last = name->start[i + 1];
        if (first < to && last > from) {
            taken += (first < from ? from - first : 0) + (last > to ? last - to : 0);
            if (last >= to) end += sprintf(end, "%s_", afe_target_name(part, target));
        } else if (first == to &&
                   (last - first == 1 || !is_lower(name->letters[last - 1]) || listed(name, i, i + 1, set_suffixes))) {
            taken += !listed(name, i, i + 1, decorations);
        } else {
            end += sprintf(end, "%.*s_", (int)(last - first), name->letters + first);
        }
    }
    const afe_name_words without = afe_split_name(rest);
    return taken == 1 && afe_name_fit(&without, part, target);
}

afe_fit afe_name_affix(const afe_trace_signal *signal, const afe_part *part, int target, afe_affix *affix) {
    const afe_name_words name = afe_split_name(signal->name);
    const char *pin = afe_target_name(part, target);
    const size_t suffix = part->family->channels == 1 ? 0 : strchr(pin, '_') ? 2 : 1;
    size_t length = strlen(pin) - suffix;
    const char *at = find_letters(&name, pin, length);
    for (size_t i = 0; !at && i < AFE_COUNT(spellings); i++) {
        if (strncmp(spellings[i].pin, pin, strlen(pin) - suffix) != 0) continue;
        for (const char *const *list = (const char *const[]){spellings[i].exact, spellings[i].loose, NULL}; *list;
             list++)
            for (const char *word = *list; !at && *word && word[1]; word += length + 1) {
                length = strcspn(word + 1, " ");
                at = find_letters(&name, word + 1, length);
            }
    }
    if (!at) return AFE_FIT_NONE;
    const size_t from = (size_t)(at - name.letters), to = from + length;
    snprintf(affix->text, sizeof affix->text, "%.*s*%.*s[%d]", (int)from, name.letters,
             (int)(name.start[name.words] - to), at + length, signal->indexed ? signal->left : -1);
    const afe_fit fit = afe_name_fit(&name, part, target);
    if (fit) return signal->indexed ? AFE_FIT_LOOSE : fit;
    return !suffix && fits_but_for_letter(&name, from, to, part, target) ? AFE_FIT_LETTERED : AFE_FIT_NONE;
}

bool afe_names_pixel_clock(const char *name) {
    static const char *const parts[] = {"shp",    "shd",      "dataclk",    "dataclock",
                                        "pixclk", "pixelclk", "pixelclock", "cdsclk"};
    const afe_name_words words = afe_split_name(name);
    bool like = false;
    for (size_t i = 0; i < words.words; i++) {
        like |= listed(&words, i, i + 1, " cli clia clib dclk adclk adcclk pxclk ") ||
                (i + 1 < words.words && listed(&words, i, i + 2, " adcclk adcclock adclk "));
        for (size_t k = 0; k < AFE_COUNT(parts); k++) {
            const char *at = find_letters(&words, parts[k], strlen(parts[k]));
            like |= at && (at == words.letters + words.start[i] || at == words.letters + words.start[i] + 1);
        }
    }
    return like && !has_other_meaning(&words);
}

/* ---- Paths ---- */

static bool same_letter(char a, char b) { return afe_lower(a) == afe_lower(b) || (is_divider(a) && is_divider(b)); }

int afe_path_fit(const char *path, const char *wanted) {
    wanted += is_divider(*wanted);
    const size_t have = strlen(path), length = strlen(wanted);
    if (!length || length > have) return 0;
    const char *end = path + have - length;
    bool same_case = true;
    for (size_t i = 0; i < length; i++) {
        if (!same_letter(end[i], wanted[i])) return 0;
        same_case &= end[i] == wanted[i] || is_divider(end[i]);
    }
    if (end != path && !is_divider(end[-1])) return !is_wordy(end[-1]) || !is_wordy(*end);
    return 2 + same_case + 2 * (end == path);
}

bool afe_scope_within(const char *scope, const char *wanted) {
    wanted += is_divider(*wanted);
    for (const char *at = scope; *at; at++) {
        if (at != scope && !is_divider(at[-1])) continue;
        size_t i = 0;
        while (wanted[i] && same_letter(at[i], wanted[i])) i++;
        if (!wanted[i] && (!at[i] || is_divider(at[i]))) return true;
    }
    return false;
}
