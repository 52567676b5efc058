#include "sim/settle/advice.h"

#include "models/base/quantity.h"
#include "sim/io/json.h"
#include "stimuli/sensor/sensor.h"

#include <inttypes.h>
#include <math.h>

/* Two channels whose gains differ by more than this, beyond their standard errors, are not one loop gain. */
#define CHANNELS_AGREE 0.05

typedef struct {
    double gain, input_gain;
    afe_fault settings; /* as options of `afesim run`; empty for no advice */
    afe_fault reason;   /* why there is no gain */
} advice;

static double param_of(const afe_board *board, afe_param_id id) {
    const afe_param *param = board->part ? afe_part_param(board->part, id) : NULL;
    return param ? param->value : NAN;
}

static double gain_of(const json_t *clamp) { return afe_json_number_at(clamp, "clamp_gain"); }

static bool agree(const json_t *a, const json_t *b, double ratio) {
    const double doubt = hypot(afe_json_number_at(a, "clamp_gain_uncertainty") / gain_of(a),
                               afe_json_number_at(b, "clamp_gain_uncertainty") / gain_of(b));
    return fabs(log(gain_of(a) / gain_of(b) / ratio)) <= CHANNELS_AGREE + 3 * doubt;
}

/* The channel whose gain stands for both; NULL, with the reason, if none does. */
static const json_t *choose_channel(const json_t *a, const afe_board *board, const char **fast, afe_fault *reason) {
    const json_t *b = json_object_get(a, "b");
    const double factor = param_of(board, AFE_P_CLPSPEED_FACTOR);
    const char *doubt = *afe_json_text_at(a, "doubt") ? afe_json_text_at(a, "doubt") : afe_json_text_at(b, "doubt");
    if (*doubt) {
        afe_fault_set(reason, "%s", doubt);
        if (!isnan(factor) && board->fastupdate != 1)
            afe_fault_append(reason, "; if FASTUPDATE was on, give --fastupdate on");
        return NULL;
    }
    if (isnan(gain_of(a)) && isnan(gain_of(b))) {
        afe_fault_set(reason, "no transient in the trace is large and long enough to give the loop's gain");
        return NULL;
    }
    if (isnan(gain_of(a))) return b;
    if (isnan(gain_of(b)) || agree(a, b, 1)) return a;
    if (board->clpspeed == AFE_NOT_GIVEN && agree(a, b, factor)) return *fast = "a.", b;
    if (board->clpspeed == AFE_NOT_GIVEN && agree(b, a, factor)) return *fast = "b.", a;
    afe_fault_set(reason, "the two channels have different loop gains, so no one clamp_gain reproduces both");
    return NULL;
}

static void advise_fast_modes(advice *to, const afe_board *board, const char *fast_channel, const afe_notes *notes) {
    const double factor = param_of(board, AFE_P_CLPSPEED_FACTOR);
    if (isnan(factor)) return;
    if (fast_channel || board->clpspeed == 1)
        afe_fault_append(&to->settings, " --set registers.%sclpspeed=1", fast_channel ? fast_channel : "");
    if (board->clpspeed == 1) {
        to->gain /= factor;
        afe_note(notes, "clamp_gain is the fitted gain divided by CLPSPEED's factor of %g, which is assumed", factor);
    } else if (board->clpspeed == AFE_NOT_GIVEN && !fast_channel) {
        afe_note(notes,
                 "if CLPSPEED was on, this figure includes that fast mode's factor (%g, assumed), and clamp_gain is "
                 "1/%s; say which with --clpspeed on or off",
                 factor, afe_show_number(factor / to->gain, 4).text);
    }
    if (board->fastupdate == 1) {
        afe_fault_append(&to->settings, " --set registers.fastupdate=1");
        afe_note(notes,
                 "the first %g clamped pixels of each transient were left out for FASTUPDATE, whose length and "
                 "factor are assumed, not fitted",
                 param_of(board, AFE_P_FASTUPDATE_PIXELS));
    } else if (board->fastupdate == AFE_NOT_GIVEN) {
        afe_note(notes,
                 "if FASTUPDATE was on, a gain write's transient includes its factor (%g, assumed); say which "
                 "with --fastupdate on or off",
                 param_of(board, AFE_P_FASTUPDATE_FACTOR));
    }
}

static int64_t usual_clpdm_width(void) {
    afe_sensor_settings layout = {0};
    afe_keys_default(afe_sensor_keys, &layout);
    return layout.columns.dummy;
}

/* The trace shows how much the input clamp takes up in a line, but not over how many pixels. False for no advice. */
static bool advise_input_clamp(advice *to, const afe_board *board, double tau_lines, const afe_notes *notes) {
    if (isnan(param_of(board, AFE_P_INPUT_CLAMP_GAIN))) {
        if (!isnan(tau_lines))
            afe_note(notes, "a second loop acts ahead of this one, so clamp_gain alone does not reproduce the trace; "
                            "if it is CLPDM's input clamp, give --chip");
        return isnan(tau_lines);
    }
    if (isnan(tau_lines) && board->clpdm > 0) {
        afe_note(notes, "the input clamp does not show in the trace, so it cannot be fitted; capture a start-up");
        return false;
    }
    const int64_t width = isnan(tau_lines) ? 0 : board->clpdm > 0 ? board->clpdm : usual_clpdm_width();
    if (width) {
        to->input_gain = -expm1(-1 / (tau_lines * (double)width));
        afe_fault_append(&to->settings, " --set params.input_clamp_gain=%s", afe_show_number(to->input_gain, 4).text);
    }
    afe_fault_append(&to->settings, " --set timing.clpdm.width=%" PRId64, width);
    if (board->clpdm == AFE_NOT_GIVEN && width)
        afe_note(notes, "input_clamp_gain is for a CLPDM pulse of %" PRId64 " pixels; give the board's with --clpdm",
                 width);
    else if (board->clpdm == AFE_NOT_GIVEN)
        afe_note(notes, "the trace shows one loop only, so CLPDM is taken to have been off");
    return true;
}

bool afe_settle_advise(json_t *result, const afe_board *board, const afe_notes *notes) {
    advice found = {.gain = NAN, .input_gain = NAN};
    const char *fast_channel = NULL;
    const json_t *clamp = choose_channel(json_object_get(result, "clamp"), board, &fast_channel, &found.reason);
    afe_fault options = {0};
    if (clamp) {
        found.gain = gain_of(clamp);
        advise_fast_modes(&found, board, fast_channel, notes);
        if (advise_input_clamp(&found, board, afe_json_number_at(clamp, "input_clamp_tau_lines"), notes) &&
            !board->uneven)
            afe_fault_set(&options, "--set params.clamp_gain=%s%s", afe_show_number(found.gain, 4).text,
                          found.settings.text);
    }
    return afe_json_put(result, "clamp_gain", afe_json_number(found.gain)) &&
           afe_json_put(result, "input_clamp_gain", afe_json_number(found.input_gain)) &&
           afe_json_put(result, "advice", afe_json_text(*options.text ? options.text : NULL)) &&
           afe_json_put(result, "verdict", json_string(clamp ? "pass" : "fail")) &&
           (clamp || afe_json_put(result, "reason", json_string(found.reason.text)));
}
