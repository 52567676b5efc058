/* Looking at what the chip gave. */
#include "tb/unit/support/rig/rig.h"

enum { LANE_MAX = 512 };

const word *word_at(const rig *r, int edge) {
    const word *words = r->words[r->channel];
    /* The AD9942's count starts when its core does, so its words are found by time. */
    const afe_time from = edge_time(r, edge) + ns(r->part->tOD);
    for (size_t i = 0; i < r->word_count[r->channel]; i++) {
        const bool in_period = words[i].time >= from && words[i].time < from + r->shape.period;
        if (r->part == AD9942 ? in_period : words[i].cycle == edge) return &words[i];
    }
    fail_msg("%s: no word left at edge %d", r->label, edge);
    abort();
}

const word *word_of(const rig *r, int pixel) { return word_at(r, pixel + r->part->latency); }

double lsb_of(const rig *r, double volts) { return volts * pow(10, r->gain_db / 20) * (1 << r->part->bits) / 2; }

int ideal_code(const rig *r, double cds) {
    return (int)fmin(fmax(floor(lsb_of(r, cds) + r->level + 0.5), 0), (1 << r->part->bits) - 1);
}

const afe_check *check_of(rig *r, const char *id) {
    const afe_check *check = afe_check_named(r->chip, id);
    if (check) return check;
    fail_msg("%s has no check %s", r->label, id);
    abort();
}

const afe_violation *first_violation(rig *r, const char *id) {
    const afe_check *check = check_of(r, id);
    if (check->kept) return afe_check_violation(check, 0);
    fail_msg("%s: no %s was reported", r->label, id);
    abort();
}

void rig_check(const rig *r, double value, double expected, double within, const char *what, const char *file,
               int line) {
    if (!(fabs(value - expected) <= within)) print_error("%s\n", r->label);
    check_near(value, expected, within, what, file, line);
}

void rig_check_lane(const rig *r, const char *seen, const char *lane, const char *file, int line) {
    bool same = strlen(seen) == strlen(lane);
    for (size_t i = 0; same && lane[i]; i++) same = lane[i] == '?' || lane[i] == seen[i];
    if (same) return;
    print_error("%s\nexpected %s\nseen     %s\n", r->label, lane, seen);
    _fail(file, line);
}

static char drawn(const rig *r, const word *w) {
    if (w->flags & AFE_WORD_INVALID) return 'X';
    if (w->flags & AFE_WORD_BLANKED) return w->code ? 'b' : 'B';
    for (int light = 0; light < 10; light++)
        if (w->code == ideal_code(r, 0.05 * light)) return ".123456789"[light];
    return '#';
}

void rig_check_words(const rig *r, int edge, const char *lane, const char *file, int line) {
    char seen[LANE_MAX] = "";
    for (int i = 0; lane[i] && i < LANE_MAX - 1; i++)
        seen[i] = (char)(lane[i] == '?' ? '?' : drawn(r, word_at(r, edge + i)));
    rig_check_lane(r, seen, lane, file, line);
}

void rig_check_flag(const rig *r, int flag, int pixel, const char *lane, const char *file, int line) {
    char seen[LANE_MAX] = "";
    for (int i = 0; lane[i] && i < LANE_MAX - 1; i++) seen[i] = (word_of(r, pixel + i)->flags & flag) ? '_' : '-';
    rig_check_lane(r, seen, lane, file, line);
}

void rig_check_violations(rig *r, const char *list, const char *file, int line) {
    char padded[256], name[64];
    snprintf(padded, sizeof padded, " %s ", list);
    bool right = true;
    int named = 0;
    for (const char *at = padded; at[1]; at++) named += at[0] == ' ' && at[1] != ' ';
    const afe_check *check = NULL;
    for (size_t i = 0; (check = afe_check_at(r->chip, i)); i++) {
        if (!check->violations) continue;
        snprintf(name, sizeof name, " %s ", check->id);
        if (!strstr(padded, name))
            snprintf(name, sizeof name, " %s=%llu ", check->id, (unsigned long long)check->violations);
        right = right && strstr(padded, name);
        named--;
    }
    if (right && named == 0) return;
    print_error("%s\nexpected violations: %s\n", r->label, *list ? list : "none");
    for (size_t i = 0; (check = afe_check_at(r->chip, i)); i++) {
        if (!check->kept) continue;
        const afe_violation *first = afe_check_violation(check, 0);
        print_error("seen %s=%llu, first at %.6f ns: %s\n", check->id, (unsigned long long)check->violations,
                    (double)first->time / (double)AFE_NS, first->message);
    }
    _fail(file, line);
}

void rig_check_same(const rig *r, const rig *other, const char *file, int line) {
    for (int c = 0; c < 2; c++) {
        rig_check(r, (double)r->word_count[c], (double)other->word_count[c], 0, "the word count", file, line);
        for (size_t i = 0; i < r->word_count[c]; i++) {
            const word *a = &r->words[c][i], *b = &other->words[c][i];
            if (a->cycle == b->cycle && a->time == b->time && a->code == b->code && a->dout == b->dout &&
                a->flags == b->flags)
                continue;
            print_error(
                "%s\nword %zu of channel %d is code %d, flags %d at %lld fs, not code %d, flags %d at %lld fs\n",
                r->label, i, c, a->code, a->flags, (long long)a->time, b->code, b->flags, (long long)b->time);
            _fail(file, line);
        }
    }
    const afe_check *check = NULL;
    for (size_t i = 0; (check = afe_check_at(r->chip, i)); i++) {
        const afe_check *twin = afe_check_at(other->chip, i);
        rig_check(r, (double)check->violations, (double)twin->violations, 0, check->id, file, line);
        rig_check(r, (double)check->evaluated, (double)twin->evaluated, 0, check->id, file, line);
    }
}
