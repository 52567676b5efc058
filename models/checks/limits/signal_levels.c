/* The parts of input_range that depend on how a pixel is converted: the PxGA's output, the AUX inputs, and black. */
#include "models/base/quantity.h"
#include "models/checks/monitor.h"

static const afe_rule level_rules[] = {{.id = "input_range"}};

#define LARGEST_PXGA_OUTPUT 1.6 /* volts; AD9845B, CCD Mode Specifications */
#define LARGEST_AUX_SWING 1.0   /* AUX1 Mode Specifications */
#define ROUNDING_VOLTS 1e-6     /* a limit seldom survives a waveform file exactly */
#define BLACK_NOISE_VOLTS 1e-3  /* nor the mean of a few noisy pixels */

/* Over longer than two stretches of this many samples, the coupling capacitor moves the whole signal. */
enum { AUX_STRETCH = 256 };
#define AUX_DRIFT_VOLTS 0.02

typedef struct {
    double lowest_aux[2], highest_aux[2]; /* of this stretch of samples, and of the one before */
    int64_t aux_samples;
    double black_sum;
    int64_t black_pixels;
    bool black_is_lit;
} level_state;

static void check_aux(afe_observer *o, const afe_records *records) {
    const afe_datapath *path = o->view->path;
    level_state *state = o->state;
    for (size_t i = records->first; i < records->first + records->count; i++) {
        const double volts = path->cds[i];
        double *lowest = state->lowest_aux, *highest = state->highest_aux;
        if (state->aux_samples++ % AUX_STRETCH == 0) {
            lowest[1] = lowest[0];
            highest[1] = highest[0];
            lowest[0] = highest[0] = volts;
        }
        lowest[0] = fmin(lowest[0], volts);
        highest[0] = fmax(highest[0], volts);
        const double swing = fmax(volts - fmin(lowest[0], lowest[1]), fmax(highest[0], highest[1]) - volts);
        if (afe_breaks(o->rule, swing > LARGEST_AUX_SWING + AUX_DRIFT_VOLTS))
            afe_violate(o->rule, afe_at(afe_edge_time(path, i), AFE_PIN(AFE_DATACLK)), swing,
                        "the AUX input swings by %s V, maximum %s V", afe_show_number(swing, 4).text,
                        afe_show_number(LARGEST_AUX_SWING, 4).text);
    }
}

static void check_pxga(afe_observer *o, const afe_records *records) {
    const afe_datapath *path = o->view->path;
    const double *gain = path->converting.pxga_gain;
    for (size_t i = records->first; i < records->first + records->count; i++) {
        const double volts =
            (path->cds[i] - path->offset[records->feedback ? i : records->first]) * gain[path->colour[i]];
        if (AFE_UNLIKELY(volts > LARGEST_PXGA_OUTPUT + ROUNDING_VOLTS))
            afe_violate(o->rule, afe_at(afe_edge_time(path, i), AFE_SAMPLING_CLOCKS), volts,
                        "the PxGA's output is %s V, maximum %s V: lower pxga_gain%u or the signal",
                        afe_show_number(volts, 4).text, afe_show_number(LARGEST_PXGA_OUTPUT, 4).text, path->colour[i]);
    }
}

static void end_black(afe_observer *o, afe_time time) {
    level_state *state = o->state;
    const double black = state->black_sum / (double)state->black_pixels;
    const double limit = afe_largest_black(o->view->config, o->view->path->converting.vga_db);
    if (!state->black_is_lit && fabs(black) > limit + BLACK_NOISE_VOLTS)
        afe_violate(o->rule, afe_at(time, AFE_PIN(AFE_CLPOB) | AFE_SAMPLING_CLOCKS), black,
                    "the black level under CLPOB is %s, maximum %s",
                    afe_show_quantity(round(black * 1e4) / 1e4, "V").text,
                    afe_show_quantity(round(limit * 1e3) / 1e3, "V").text);
    state->black_sum = 0;
    state->black_pixels = 0;
    state->black_is_lit = false;
}

static void check_black(afe_observer *o, const afe_records *records) {
    const afe_datapath *path = o->view->path;
    level_state *state = o->state;
    /* Without feedback none is clamped, and the first may end a pulse. */
    const size_t end = records->first + (records->feedback ? records->count : 1);
    for (size_t i = records->first; i < end;) {
        const size_t alike = i + afe_flags_alike(path->flags + i, end - i, AFE_WORD_CLAMPED);
        if (!(path->flags[i] & AFE_WORD_CLAMPED)) {
            if (state->black_pixels) end_black(o, afe_edge_time(path, i));
            i = alike;
            continue;
        }
        double sum = state->black_sum;
        uint32_t positions = 0;
        state->black_pixels += (int64_t)(alike - i);
        for (; i < alike; i++) {
            sum += path->cds[i];
            positions |= path->position[i];
        }
        state->black_sum = sum;
        state->black_is_lit |= AFE_SPOT_LIT(positions);
    }
}

static void levels_converted(afe_observer *o, const afe_records *records) {
    const afe_path_settings *settings = &o->view->path->converting;
    const double *gain = settings->pxga_gain;
    if (settings->output.flags & AFE_WORD_INVALID || !settings->output.driven) return;
    if (!settings->ccd) {
        check_aux(o, records);
        return;
    }
    /* With less gain than this, the input's own limit of 1 V comes first. */
    if (settings->pxga && fmax(fmax(gain[0], gain[1]), fmax(gain[2], gain[3])) > LARGEST_PXGA_OUTPUT)
        check_pxga(o, records);
    if (settings->loop_on) check_black(o, records);
}

const afe_monitor afe_signal_levels_monitor = {
    AFE_RULES(level_rules),
    .state = AFE_STEADY_STATE(level_state),
    .converted = levels_converted,
};
