#include "sim/binding/signal_names.h"

#include "models/base/names.h"

#include <string.h>

/* Lists of words, each between spaces. */
static const char decorations[] = " afe ccd adc tg tb dut i o io in out n p l pin pad w wire s sig net v ";
static const char loose_suffixes[] = " r q reg b bar int buf obuf ibuf ";
/* These make a name that of something about the pin: next_shp, pol_clpob. */
static const char other_meanings[] = " next nxt prev last old was pre en enable use has is pol inv invert mask force "
                                     "exp expected ref saw seen bad err ";

static const struct {
    const char *pin, *firm, *loose;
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

afe_name_words afe_split_name(const char *name) {
    /* Vivado and SignalTap put the whole path in the name. */
    for (const char *at = name; *at; at++)
        if (is_divider(*at) && at[1]) name = at + 1;
    afe_name_words split = {0};
    uint8_t length = 0;
    for (const char *at = name; *at; at++) {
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
    afe_fit fit = AFE_FIT_FIRM;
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
    if (size == length && memcmp(letters, pin, length) == 0) return AFE_FIT_FIRM;
    if (size == length + 1 && ((letters[length] == 'n' && memcmp(letters, pin, length) == 0) ||
                               (letters[0] == 'n' && memcmp(letters + 1, pin, length) == 0)))
        return AFE_FIT_LOOSE;
    for (size_t i = 0; i < AFE_COUNT(spellings); i++) {
        if (*spellings[i].pin != *pin || strncmp(spellings[i].pin, pin, length) != 0) continue;
        if (listed(name, first, end, spellings[i].firm)) return AFE_FIT_FIRM;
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
    return joined && memcmp(name->letters, pin, length) == 0 ? AFE_FIT_FIRM : best;
}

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
