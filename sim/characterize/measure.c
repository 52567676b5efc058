#include "sim/characterize/measure.h"

#include "models/base/quantity.h"

#include <math.h>
#include <stdlib.h>

#define FULL_SCALE_V 2.0
#define LARGEST_INPUT_V 1.0
#define SUPPLY_STEP_V 0.3
enum { GAIN_PIXELS = 64, DENSITY_PIXELS = 1 << 20, NOISE_PIXELS = 1 << 16, DITHER_PIXELS = 1 << 14 };

static int channels(const afe_measurements *all) { return all->part->family->channels; }
static double codes(const afe_measurements *all) { return ldexp(1, all->part->bits); }
static double to_db(double ratio) { return ratio > 0 ? 20 * log10(ratio) : NAN; }

/* The input that fills the converter. */
static double filling(double gain_db) { return FULL_SCALE_V / pow(10, gain_db / 20); }

static int code_for(const afe_measurements *all, double gain_db) {
    int best = 0;
    for (int code = 0; code < all->gain_codes; code++)
        if (fabs(all->gain_db[0][code] - gain_db) < fabs(all->gain_db[0][best] - gain_db)) best = code;
    return best;
}

/* For all but the noise itself: averaging it out of 16384 codes' widths would take a hundred million pixels. */
static void open_quiet(const afe_measurements *all, afe_rig *rig, int gain_code) {
    afe_rig_open(rig, all->part, all->scenario, all->fault);
    afe_rig_set(rig, "params.noise", "0");
    afe_rig_preset(rig, AFE_R_CLAMP_LEVEL, 0);
    afe_rig_preset(rig, AFE_R_VGA_GAIN, gain_code);
    rig->latency = isnan(all->latency) ? 0 : (int64_t)all->latency;
}

typedef struct {
    double sum[AFE_MAX_CHANNELS], squares[AFE_MAX_CHANNELS], by_index[AFE_MAX_CHANNELS];
    uint32_t lowest, highest;
} sums;

static void add_up(void *user, int64_t index, const uint32_t *code) {
    sums *to = user;
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        to->sum[channel] += code[channel];
        to->squares[channel] += (double)code[channel] * code[channel];
        to->by_index[channel] += (double)index * code[channel];
        if (code[channel] > to->highest) to->highest = code[channel];
    }
    if (code[0] < to->lowest) to->lowest = code[0];
}

static sums capture(afe_rig *rig, afe_ramp a, afe_ramp b, int64_t count) {
    sums found = {.lowest = UINT32_MAX};
    afe_rig_capture(rig, (afe_ramp[]){a, b}, count, add_up, &found);
    return found;
}

static bool measure_latency(afe_measurements *all) {
    afe_rig rig;
    open_quiet(all, &rig, all->part->low_gain_code);
    all->latency = afe_rig_find_latency(&rig) ? (double)rig.latency : NAN;
    return afe_rig_close(&rig);
}

/* ---- Gain ---- */

/* Codes a pixel, over GAIN_PIXELS. */
static double slope_of(const sums *found, int channel) {
    const double n = GAIN_PIXELS;
    return (found->by_index[channel] - found->sum[channel] * (n - 1) / 2) / (n * (n * n - 1) / 12);
}

/* The slope of a ramp over most of the range. `guess_db` sizes the ramp, which shrinks until it is not clipped. */
static void gain_now(const afe_measurements *all, afe_rig *rig, double guess_db, double gain_db[AFE_MAX_CHANNELS]) {
    const double n = GAIN_PIXELS, top = fmin(0.9 * filling(guess_db), LARGEST_INPUT_V);
    afe_ramp ramp = {0.05 * top, top};
    sums found = capture(rig, ramp, ramp, GAIN_PIXELS);
    for (int tries = 0; tries < 20 && found.highest + 1 >= codes(all); tries++) {
        ramp = (afe_ramp){ramp.from / 2, ramp.to / 2};
        found = capture(rig, ramp, ramp, GAIN_PIXELS);
    }
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++)
        gain_db[channel] = to_db(slope_of(&found, channel) * n / (ramp.to - ramp.from) * FULL_SCALE_V / codes(all));
}

static bool measure_gains(afe_measurements *all) {
    afe_rig rig;
    double gain_db[AFE_MAX_CHANNELS] = {0};
    all->gain_codes = 1 << afe_part_role(all->part, AFE_R_VGA_GAIN)->bits;
    open_quiet(all, &rig, 0);
    gain_now(all, &rig, 0, gain_db);
    for (int code = 0; code < all->gain_codes; code++) {
        afe_rig_write(&rig, AFE_R_VGA_GAIN, code);
        gain_now(all, &rig, gain_db[0], gain_db);
        for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) all->gain_db[channel][code] = gain_db[channel];
    }
    return afe_rig_close(&rig);
}

/* With the VGA at 0 dB, what is left is the PxGA's. */
static bool measure_pxga(afe_measurements *all) {
    const afe_field *field = afe_part_role(all->part, AFE_R_PXGA_GAIN);
    if (!field) return true;
    afe_rig rig;
    double gain_db[AFE_MAX_CHANNELS] = {0};
    const int lowest = -(1 << (field->bits - 1));
    open_quiet(all, &rig, 0);
    afe_rig_preset(&rig, AFE_R_PXGA_ON, 1);
    all->pxga_step_db = INFINITY;
    for (int code = lowest; code < -lowest; code++) {
        afe_rig_write(&rig, AFE_R_PXGA_GAIN, code);
        gain_now(all, &rig, gain_db[0], gain_db);
        if (code == lowest)
            all->pxga_low_db = gain_db[0];
        else
            all->pxga_step_db = fmin(all->pxga_step_db, gain_db[0] - all->pxga_high_db);
        all->pxga_high_db = gain_db[0];
    }
    return afe_rig_close(&rig);
}

/* ---- Clamp level: where the loop takes a black level of 10 mV ---- */

static bool measure_clamp(afe_measurements *all) {
    enum { PIXELS = 1024, LONGEST_WAIT = 1 << 20 };
    const afe_ramp black = {0.01, 0.01};
    afe_rig rig;
    double loop_gain = 0;
    open_quiet(all, &rig, code_for(all, 6));
    if (!rig.failed) afe_get(rig.chip, "params.clamp_gain", &loop_gain);
    afe_rig_hold_clpob(&rig);
    for (int high = 0; high < 2; high++) {
        afe_rig_write(&rig, AFE_R_CLAMP_LEVEL, high ? (1 << afe_part_role(all->part, AFE_R_CLAMP_LEVEL)->bits) - 1 : 0);
        capture(&rig, black, black, loop_gain * LONGEST_WAIT > 16 ? (int64_t)(16 / loop_gain) : LONGEST_WAIT);
        const sums found = capture(&rig, black, black, PIXELS);
        for (int channel = 0; channel < channels(all); channel++)
            (high ? all->clamp_high : all->clamp_low)[channel] = found.sum[channel] / PIXELS;
    }
    return afe_rig_close(&rig);
}

/* ---- The transfer curve, by the density of codes on a ramp ---- */

typedef struct {
    size_t codes;
    uint32_t *count; /* channel after channel */
} histogram;

static void count_codes(void *user, int64_t index, const uint32_t *code) {
    (void)index;
    const histogram *to = user;
    for (size_t channel = 0; channel < AFE_MAX_CHANNELS; channel++) to->count[channel * to->codes + code[channel]]++;
}

static bool histogram_of(const afe_measurements *all, afe_rig *rig, const afe_ramp *ramps, int64_t count,
                         histogram *found) {
    found->codes = (size_t)codes(all);
    found->count = calloc(AFE_MAX_CHANNELS * found->codes, sizeof *found->count);
    if (found->count) afe_rig_capture(rig, ramps, count, count_codes, found);
    if (afe_rig_close(rig) && found->count) return true;
    const bool allocated = found->count != NULL;
    free(found->count);
    return allocated ? false : afe_fail_memory(all->fault);
}

static void keep_larger(double *kept, double value) {
    if (fabs(value) > fabs(*kept)) *kept = value;
}

/* The sheets' straight line runs from 1/2 LSB before the first transition to 1 1/2 LSB beyond the last, so it is
 * the one through those two transitions. The deviation is that of each code's middle. */
static void judge_transfer(afe_measurements *all, int channel, const uint32_t *count, size_t size) {
    const double lsb = (double)(DENSITY_PIXELS - count[0] - count[size - 1]) / (double)(size - 2);
    double transition = 0, dnl = 0, inl = 0;
    all->missing_codes[channel] = !count[0] + !count[size - 1];
    for (size_t code = 1; code + 1 < size; code++) {
        const double width = count[code] / lsb, deviation = transition + width / 2 - ((double)code - 0.5);
        transition += width;
        all->missing_codes[channel] += !count[code];
        keep_larger(&dnl, width - 1);
        keep_larger(&inl, deviation);
        if (channel) continue;
        keep_larger(&all->dnl_plot[code * AFE_PLOT_POINTS / size], width - 1);
        keep_larger(&all->inl_plot[code * AFE_PLOT_POINTS / size], deviation);
    }
    all->dnl[channel] = fabs(dnl);
    all->nonlinearity[channel] = 100 * fabs(inl) / (double)size;
}

static bool measure_transfer(afe_measurements *all) {
    const int code = code_for(all, 12);
    afe_ramp ramps[AFE_MAX_CHANNELS] = {0};
    for (int channel = 0; channel < channels(all); channel++) {
        const double top = fmin(filling(all->gain_db[channel][code]), LARGEST_INPUT_V);
        /* Well past the top, since a bent curve makes the measured gain a little wrong. */
        ramps[channel] = (afe_ramp){-0.01 * top, 1.1 * top};
    }
    afe_rig rig;
    histogram found;
    open_quiet(all, &rig, code);
    if (!histogram_of(all, &rig, ramps, DENSITY_PIXELS, &found)) return false;
    for (int channel = 0; channel < channels(all); channel++)
        judge_transfer(all, channel, found.count + (size_t)channel * found.codes, found.codes);
    free(found.count);
    return true;
}

/* ---- Noise, with the input grounded and the clamp level at its default ---- */

static bool measure_noise(afe_measurements *all) {
    afe_rig rig;
    histogram found;
    afe_rig_open(&rig, all->part, all->scenario, all->fault);
    afe_rig_preset(&rig, AFE_R_VGA_GAIN, code_for(all, 6));
    rig.latency = isnan(all->latency) ? 0 : (int64_t)all->latency;
    if (!histogram_of(all, &rig, (afe_ramp[AFE_MAX_CHANNELS]){0}, NOISE_PIXELS, &found)) return false;
    for (int channel = channels(all) - 1; channel >= 0; channel--) {
        const uint32_t *count = found.count + (size_t)channel * found.codes;
        double mean = 0, variance = 0;
        for (size_t code = 0; code < found.codes; code++) mean += (double)code * count[code] / NOISE_PIXELS;
        for (size_t code = 0; code < found.codes; code++)
            variance += pow((double)code - mean, 2) * count[code] / NOISE_PIXELS;
        all->noise[channel] = sqrt(variance);
        all->noise_plot_from = (int)fmin(fmax(round(mean - AFE_NOISE_BINS / 2.0), 0), codes(all) - AFE_NOISE_BINS);
    }
    for (int i = 0; i < AFE_NOISE_BINS; i++) all->noise_plot[i] = found.count[all->noise_plot_from + i];
    free(found.count);
    return true;
}

/* ---- Shifts of less than a code, which show in the mean of a ramp over many codes ---- */

static afe_ramp dither(const afe_measurements *all, int gain_code) {
    const double top = fmin(filling(all->gain_db[0][gain_code]), LARGEST_INPUT_V);
    return (afe_ramp){0.1 * top, 0.7 * top};
}

static double shift(const sums *before, const sums *after, int channel) {
    return fabs(after->sum[channel] - before->sum[channel]) / DITHER_PIXELS;
}

static bool measure_supply(afe_measurements *all) {
    enum { STEP_PIXEL = DITHER_PIXELS + 1000 };
    const int code = code_for(all, 6);
    const afe_ramp ramp = dither(all, code);
    afe_rig rig;
    open_quiet(all, &rig, code);
    afe_rig_set(&rig, "supply.step", afe_show_quantity(SUPPLY_STEP_V, "V").text);
    afe_rig_set(&rig, "supply.at", afe_show_time(STEP_PIXEL * rig.period).text);
    const sums before = capture(&rig, ramp, ramp, DITHER_PIXELS);
    afe_rig_idle(&rig, STEP_PIXEL + 1 - rig.pixel);
    const sums after = capture(&rig, ramp, ramp, DITHER_PIXELS);
    for (int channel = 0; channel < channels(all); channel++)
        all->psr_db[channel] = -to_db(shift(&before, &after, channel) * FULL_SCALE_V / codes(all) / SUPPLY_STEP_V);
    return afe_rig_close(&rig);
}

typedef struct {
    double gain_ratio, worst;
} match;

static void compare_codes(void *user, int64_t index, const uint32_t *code) {
    (void)index;
    match *found = user;
    found->worst = fmax(found->worst, 100 * fabs(code[1] / found->gain_ratio - code[0]) / code[0]);
}

static bool measure_pair_at(afe_measurements *all, double gain_db) {
    const int code = code_for(all, gain_db);
    const double top = filling(all->gain_db[0][code]);
    const afe_ramp ramp = dither(all, code), dark = {0, 0}, bright = {top, top}, range = {0.1 * top, 0.95 * top};
    afe_rig rig;
    open_quiet(all, &rig, code);
    for (int victim = 0; victim < 2; victim++) {
        const sums before = capture(&rig, victim ? dark : ramp, victim ? ramp : dark, DITHER_PIXELS);
        const sums after = capture(&rig, victim ? bright : ramp, victim ? ramp : bright, DITHER_PIXELS);
        all->crosstalk_db[victim] = fmax(all->crosstalk_db[victim], to_db(shift(&before, &after, victim) / codes(all)));
    }
    const sums both = capture(&rig, ramp, ramp, DITHER_PIXELS);
    match found = {both.sum[1] / both.sum[0], 0};
    afe_rig_capture(&rig, (afe_ramp[]){range, range}, DITHER_PIXELS, compare_codes, &found);
    all->gain_mismatch = fmax(all->gain_mismatch, 100 * fabs(found.gain_ratio - 1));
    all->matching = fmax(all->matching, found.worst);
    return afe_rig_close(&rig);
}

static bool measure_pair(afe_measurements *all) {
    all->crosstalk_db[0] = all->crosstalk_db[1] = NAN;
    return channels(all) == 1 || (measure_pair_at(all, 6) && measure_pair_at(all, 12) && measure_pair_at(all, 18));
}

/* ---- The AUX inputs ---- */

/* A ramp up and down again. It has no mean, so it leaves AUX1's coupling capacitor as it found it. */
typedef struct {
    double slope; /* volts at the ADC for each volt at the pin */
    uint32_t lowest, highest;
} aux_sweep;

static aux_sweep sweep_aux(const afe_measurements *all, afe_rig *rig, afe_input input, double span) {
    const double n = GAIN_PIXELS, from = input == AFE_AUX1IN ? -span / 2 : 0;
    const afe_ramp up = {from, from + span * n / (n - 1)}, down = {from + span, from}, rest = {0, 0};
    const sums found = capture(rig, up, up, GAIN_PIXELS);
    capture(rig, down, down, GAIN_PIXELS);
    capture(rig, rest, rest, 1);
    return (aux_sweep){slope_of(&found, 0) * (n - 1) / span * FULL_SCALE_V / codes(all), found.lowest, found.highest};
}

static bool is_clipped(const afe_measurements *all, afe_input input, const aux_sweep *sweep) {
    return sweep->highest + 1 >= codes(all) || (input == AFE_AUX1IN && sweep->lowest == 0);
}

static double aux_gain_now(const afe_measurements *all, afe_rig *rig, afe_input input, double guess_db) {
    double span = fmin(0.8 * filling(guess_db), LARGEST_INPUT_V);
    aux_sweep sweep = sweep_aux(all, rig, input, span);
    for (int tries = 0; tries < 20 && is_clipped(all, input, &sweep); tries++)
        sweep = sweep_aux(all, rig, input, span /= 2);
    return to_db(sweep.slope);
}

static double aux_level(afe_rig *rig, int level) {
    const afe_ramp rest = {0, 0};
    afe_rig_write(rig, AFE_R_CLAMP_LEVEL, level);
    return capture(rig, rest, rest, GAIN_PIXELS).sum[0] / GAIN_PIXELS;
}

static bool measure_aux(afe_measurements *all, afe_input input) {
    if (!afe_input_name(all->part, input)) return true;
    afe_aux_figures *found = &all->aux[input - AFE_AUX1IN];
    /* Below its top bit, AUX2's gain register has no effect. */
    const int first = input == AFE_AUX2IN ? all->gain_codes / 2 : 0;
    afe_rig rig;
    open_quiet(all, &rig, 0);
    afe_rig_use_aux(&rig, input);
    found->low_db = found->high_db = aux_gain_now(all, &rig, input, 0);
    const aux_sweep widest = sweep_aux(all, &rig, input, LARGEST_INPUT_V);
    found->input_range = !is_clipped(all, input, &widest)
                             ? LARGEST_INPUT_V
                             : (widest.highest - widest.lowest) * FULL_SCALE_V / codes(all) / widest.slope;
    for (int code = first + 1; code < all->gain_codes; code++) {
        afe_rig_write(&rig, AFE_R_VGA_GAIN, code);
        const double gain_db = aux_gain_now(all, &rig, input, found->high_db);
        found->steps += gain_db > found->high_db;
        found->high_db = gain_db;
    }
    const aux_sweep overdriven = sweep_aux(all, &rig, input, fmin(2 * filling(found->high_db), LARGEST_INPUT_V));
    /* Nothing goes below AUX2's clamp level, which is 0 here. */
    const uint32_t lowest = input == AFE_AUX1IN ? overdriven.lowest : 0;
    found->output_range = (overdriven.highest - lowest + 1) * FULL_SCALE_V / codes(all);
    found->clamp_low = aux_level(&rig, 0);
    found->clamp_high = aux_level(&rig, (1 << afe_part_role(all->part, AFE_R_CLAMP_LEVEL)->bits) - 1);
    return afe_rig_close(&rig);
}

bool afe_measure(afe_measurements *all) {
    return measure_latency(all) && measure_gains(all) && measure_pxga(all) && measure_clamp(all) &&
           measure_transfer(all) && measure_noise(all) && measure_supply(all) && measure_pair(all) &&
           measure_aux(all, AFE_AUX1IN) && measure_aux(all, AFE_AUX2IN);
}
