#include "sim/clamp/decay.h"

#include <math.h>
#include <string.h>

/* Without noise a line's mean is still off by its rounding. */
#define ROUNDING_LSB 0.1

void afe_decay_reset(afe_decay *decay) {
    decay->lines = 0;
    decay->bins = 0;
}

static int64_t bin_width(size_t bin) {
    const size_t octave = bin / AFE_DECAY_BINS_PER_OCTAVE;
    return octave < 2 ? 1 : INT64_C(1) << (octave - 1);
}

void afe_decay_add(afe_decay *decay, double line_error, double noisy_error, const afe_decay_point *point) {
    const size_t last = decay->bins - 1;
    if (!decay->bins || (decay->bin[last].lines == bin_width(last) && decay->bins < AFE_DECAY_BINS))
        decay->bin[decay->bins++] = (afe_decay_bin){0};
    afe_decay_bin *bin = &decay->bin[decay->bins - 1];
    bin->lines++;
    bin->errors += line_error;
    if (decay->lines >= 2) {
        const double bend = noisy_error - 2 * decay->recent[0] + decay->recent[1];
        bin->bend_squares += bend * bend;
        bin->bends++;
    }
    bin->used += point->weight > 0;
    bin->line += point->weight * (double)decay->lines;
    bin->weighted.weight += point->weight;
    bin->weighted.error += point->weight * point->error;
    bin->weighted.sum += point->weight * point->sum;
    bin->weighted.count += point->weight * point->count;
    decay->recent[1] = decay->recent[0];
    decay->recent[0] = noisy_error;
    decay->lines++;
}

static afe_decay_bin later_half(const afe_decay *decay) {
    afe_decay_bin half = {0};
    for (size_t i = decay->bins; i-- > 0 && 2 * half.lines < decay->lines;) {
        half.lines += decay->bin[i].lines;
        half.errors += decay->bin[i].errors;
        half.bends += decay->bin[i].bends;
        half.bend_squares += decay->bin[i].bend_squares;
    }
    return half;
}

double afe_decay_steady_error(const afe_decay *decay) {
    const afe_decay_bin half = later_half(decay);
    return half.lines ? half.errors / (double)half.lines : NAN;
}

double afe_decay_noise(const afe_decay *decay) {
    const afe_decay_bin half = later_half(decay);
    return half.bends >= 4 ? sqrt(half.bend_squares / (6 * (double)half.bends)) : NAN;
}

/* Widths that differ by less than this, as with a pixel of jitter, count as one. */
#define SAME_WIDTH 1.15

afe_transient afe_decay_transient(const afe_decay *decay) {
    const double steady = afe_decay_steady_error(decay), least = fmax(5 * afe_decay_noise(decay), 0.75);
    double narrowest = INFINITY, widest = 0, pixels = 0, lines = 0;
    double x = 0, y = 0, xx = 0, xy = 0; /* for the straight line through the logarithms */
    for (const afe_decay_bin *bin = decay->bin; bin < decay->bin + decay->bins; bin++) {
        if (!bin->used) continue;
        const double weight = bin->weighted.weight, used = (double)bin->used;
        const double size = fabs(bin->weighted.error / weight - steady), line = bin->line / weight;
        if (size < least && lines > 0) break;
        narrowest = fmin(narrowest, weight / used);
        widest = fmax(widest, weight / used);
        pixels += weight;
        lines += used;
        const double logarithm = log(fmax(size, least));
        x += used * line;
        y += used * logarithm;
        xx += used * line * line;
        xy += used * line * logarithm;
    }
    if (lines == 0) return (afe_transient){NAN, false, NAN};
    const double fall = x * y - lines * xy;
    return (afe_transient){pixels / lines, widest > SAME_WIDTH * narrowest,
                           fall > 0 ? (lines * xx - x * x) / fall : NAN};
}

/* The variance of a point of weight 1. */
static double unit_variance(const afe_decay *decay) {
    double weight = 0, used = 0;
    for (size_t i = 0; i < decay->bins; i++) {
        weight += decay->bin[i].weighted.weight;
        used += (double)decay->bin[i].used;
    }
    const double noise = fmax(afe_decay_noise(decay), 0);
    return (noise * noise + ROUNDING_LSB * ROUNDING_LSB) * weight / fmax(used, 1);
}

/* ---- Least squares ---- */

enum { OFFSET, DRIFT, SECOND, SECOND_RATE, SUM, ERROR, TERMS };
#define TERM(term) (1U << (term))

typedef struct {
    double moment[TERMS][TERMS]; /* the upper triangle */
    int points;
    double count_from, count_to;
} equations;

typedef struct {
    afe_estimate estimate;
    double squares; /* of the residuals, in units of the variance */
    bool explains;  /* they are no more than noise */
} fit;

/* `second_tau` is the other loop's time constant in lines, or 0. */
static void add_bin(equations *to, const afe_decay_bin *bin, double second_tau) {
    const double weight = bin->weighted.weight;
    if (weight <= 0) return;
    const double age = second_tau > 0 ? fmin(bin->line / weight / second_tau, 60) : 0;
    const double second = second_tau > 0 ? exp(-age) : 0;
    const double term[TERMS] = {1,
                                bin->weighted.count / weight,
                                second,
                                age * second,
                                -bin->weighted.sum / weight,
                                bin->weighted.error / weight};
    for (int row = 0; row < TERMS; row++)
        for (int column = row; column < TERMS; column++) to->moment[row][column] += weight * term[row] * term[column];
    if (!to->points++) to->count_from = term[DRIFT];
    to->count_to = term[DRIFT];
}

/* Takes the terms in `others` out of the later ones. Returns how many of them made a difference. */
static int eliminate(equations *left, const equations *given, unsigned others) {
    int taken = 0;
    *left = *given;
    for (int pivot = 0; pivot < SUM; pivot++) {
        if (!(others & TERM(pivot)) || left->moment[pivot][pivot] <= 1e-12 * given->moment[pivot][pivot]) continue;
        taken++;
        for (int row = pivot + 1; row < TERMS; row++) {
            const double share = left->moment[pivot][row] / left->moment[pivot][pivot];
            for (int column = row; column < TERMS; column++)
                left->moment[row][column] -= share * left->moment[pivot][column];
        }
    }
    return taken;
}

static const fit no_fit = {{NAN, INFINITY, 0}, INFINITY, false};

static fit solve(const equations *given, unsigned others, double variance) {
    equations left;
    const int spare = given->points - eliminate(&left, given, others) - 1;
    const double spread = left.moment[SUM][SUM];
    if (spare < 1 || spread <= 1e-12 * given->moment[SUM][SUM]) return no_fit;
    const double gain = left.moment[SUM][ERROR] / spread;
    const double squares = fmax(left.moment[ERROR][ERROR] - gain * left.moment[SUM][ERROR], 0) / variance;
    /* What noise cannot account for is the model's fault, and does not average out. */
    const double misfit = fmax(squares - 2 * spare - 6, 0);
    return (fit){{gain, sqrt(variance * (1 + misfit) / spread), 0}, squares, misfit == 0};
}

static double relative(const fit *of) {
    return of->estimate.gain > 0 ? of->estimate.uncertainty / of->estimate.gain : INFINITY;
}

/* ---- One loop ---- */

static fit solve_one(const equations *given, bool level_known, double variance) {
    const fit drifting = solve(given, TERM(OFFSET) | TERM(DRIFT), variance);
    if (!level_known) return drifting;
    const fit constant = solve(given, TERM(OFFSET), variance);
    return constant.squares > drifting.squares + 9 ? drifting : constant;
}

/* All the lines, if one loop explains them, except perhaps a first that a write cut in two. Otherwise the stretch that
 * determines the gain best, which ends before a wandering black level or a correction at its limit spoils the fit. */
static fit best_stretch(const afe_decay *decay, bool level_known, double variance, fit *whole) {
    fit best = no_fit;
    double best_score = INFINITY;
    size_t first = 0;
    while (first < decay->bins && !decay->bin[first].used) first++;
    for (size_t from = first; from < first + 2; from++) {
        equations stretch = {0};
        fit latest = no_fit;
        for (size_t i = from; i < decay->bins; i++) {
            add_bin(&stretch, &decay->bin[i], 0);
            const bool last = i + 1 == decay->bins;
            if (stretch.points < 5 && !last) continue;
            latest = solve_one(&stretch, level_known, variance);
            /* Almost any curve fits a short stretch. */
            const bool brief = !last && latest.estimate.gain * (stretch.count_to - stretch.count_from) < 3;
            const double score = relative(&latest) * (brief ? 3 : 1);
            if (score >= best_score) continue;
            best = latest;
            best_score = score;
        }
        if (from == first || latest.explains) *whole = latest;
        if (latest.explains) return latest;
    }
    return best;
}

/* ---- Two loops ---- */

static fit solve_two(const afe_decay *decay, double second_tau, unsigned others, double variance,
                     const afe_estimate *hint, double *second_gain) {
    equations all = {0};
    for (size_t i = 0; i < decay->bins; i++) add_bin(&all, &decay->bin[i], second_tau);
    if (hint && isfinite(hint->uncertainty)) {
        const double weight = variance / (hint->uncertainty * hint->uncertainty);
        all.moment[SUM][SUM] += weight;
        all.moment[SUM][ERROR] += weight * hint->gain;
        all.moment[ERROR][ERROR] += weight * hint->gain * hint->gain;
    }
    const double codes_per_line = (all.count_to - all.count_from) / (double)decay->lines;
    *second_gain = (1 - exp(-1 / second_tau)) / codes_per_line;
    /* With a term for a change of rate, the result does not depend on how near the nearest step of the search is. */
    fit found = solve(&all, others | TERM(SECOND) | TERM(SECOND_RATE), variance);
    found.squares = solve(&all, others | TERM(SECOND), variance).squares;
    found.estimate.second_tau = second_tau;
    return found;
}

static fit best_pair(const afe_decay *decay, unsigned others, double variance, const afe_estimate *hint) {
    enum { STEPS = 140, FINE_STEPS = 6 };
    fit best[2] = {no_fit, no_fit}; /* with this loop as the slower, and as the faster */
    for (int step = 0; step < STEPS; step++) {
        const double second_tau = 0.3 * pow(1.06, step);
        double second_gain = 0;
        if (3 * second_tau > (double)decay->lines) break;
        const fit found = solve_two(decay, second_tau, others, variance, hint, &second_gain);
        fit *rival = &best[found.estimate.gain > second_gain];
        if (found.squares < rival->squares) *rival = found;
    }
    fit chosen = best[best[1].squares + 9 < best[0].squares];
    const double coarse_tau = chosen.estimate.second_tau;
    for (int step = 1 - FINE_STEPS; step < FINE_STEPS && coarse_tau > 0; step++) {
        double second_gain = 0;
        const fit found = solve_two(decay, coarse_tau * pow(1.01, step), others, variance, hint, &second_gain);
        if (found.squares < chosen.squares) chosen = found;
    }
    return chosen;
}

/* Then it is the other loop that was fitted. The hint is too rough to judge anything finer. */
static bool far_too_fast(const fit *found, const afe_estimate *hint) {
    return hint && found->estimate.gain > 2 * fmax(hint->gain, 0) + 3 * hint->uncertainty;
}

afe_estimate afe_decay_gain(const afe_decay *decay, bool level_known, const afe_estimate *hint) {
    const double variance = unit_variance(decay);
    fit whole = no_fit, one = best_stretch(decay, level_known, variance, &whole);
    if (far_too_fast(&one, hint)) one = whole = no_fit;
    if (whole.explains) return one.estimate;
    fit two = level_known ? best_pair(decay, TERM(OFFSET), variance, hint) : no_fit;
    if (!two.explains) two = best_pair(decay, TERM(OFFSET) | TERM(DRIFT), variance, hint);
    /* A second loop takes up some of any wander, so it has to account for most of the misfit. */
    if (2 * two.squares > whole.squares || far_too_fast(&two, hint)) return one.estimate;
    return relative(&two) < (two.explains ? fmax(0.1, relative(&one)) : relative(&one)) ? two.estimate : one.estimate;
}

/* The coefficients of the terms in `others`, with the gain given. */
static void back_substitute(const equations *given, unsigned others, double gain, double coefficient[TERMS]) {
    equations left;
    eliminate(&left, given, others);
    coefficient[SUM] = gain;
    for (int row = SUM - 1; row >= 0; row--) {
        coefficient[row] = 0;
        if (!(others & TERM(row)) || left.moment[row][row] <= 1e-12 * given->moment[row][row]) continue;
        double rest = left.moment[row][ERROR];
        for (int column = row + 1; column < ERROR; column++) rest -= left.moment[row][column] * coefficient[column];
        coefficient[row] = rest / left.moment[row][row];
    }
}

double afe_decay_misfit(const afe_decay *decay, afe_estimate loops, bool until_rest) {
    const double variance = unit_variance(decay), steady = afe_decay_steady_error(decay);
    size_t from = 0, to = 0;
    while (from < decay->bins && !decay->bin[from].used) from++;
    equations all = {0};
    /* A write may have cut the first line in two, which can only make its error smaller. */
    for (to = ++from; to < decay->bins; to++) {
        const afe_decay_point *sums = &decay->bin[to].weighted;
        if (until_rest && sums->weight > 0 &&
            fabs(sums->error / sums->weight - steady) < 1 + 5 * sqrt(variance / sums->weight))
            break;
        add_bin(&all, &decay->bin[to], loops.second_tau);
    }
    double coefficient[TERMS] = {0}, most = 0;
    back_substitute(&all, TERM(OFFSET) | TERM(DRIFT) | (loops.second_tau > 0 ? TERM(SECOND) : 0), loops.gain,
                    coefficient);
    for (size_t i = from - 1; i < to && i < decay->bins; i++) {
        equations one = {0};
        add_bin(&one, &decay->bin[i], loops.second_tau);
        if (!one.points) continue;
        const double *weighted = one.moment[OFFSET];
        double residual = weighted[ERROR];
        for (int term = 0; term < ERROR; term++) residual -= coefficient[term] * weighted[term];
        if (i < from && residual * weighted[ERROR] < 0) continue;
        most = fmax(most, fabs(residual) / weighted[OFFSET] - 4 * sqrt(variance / weighted[OFFSET]));
    }
    return most;
}

double afe_decay_rest(const afe_decay *decay, double gain, double *uncertainty) {
    equations later = {0}, left;
    int64_t lines = 0;
    for (size_t i = decay->bins; i-- > 0 && (2 * lines < decay->lines || later.points < 3);) {
        add_bin(&later, &decay->bin[i], 0);
        lines += decay->bin[i].lines;
    }
    eliminate(&left, &later, TERM(OFFSET));
    const double spread = left.moment[DRIFT][DRIFT];
    *uncertainty = INFINITY;
    if (later.points < 2 || spread <= 0) return afe_decay_steady_error(decay);
    *uncertainty = sqrt(unit_variance(decay) / spread) / gain;
    return (left.moment[DRIFT][ERROR] / gain - left.moment[DRIFT][SUM]) / spread;
}
