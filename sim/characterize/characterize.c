#include "sim/characterize/characterize.h"

#include "models/base/quantity.h"
#include "sim/characterize/measure.h"
#include "sim/io/json.h"
#include "sim/run/result.h"
#include "sim/run/session.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name, *label, *unit, *method;
    afe_spec spec;
} figure;

typedef struct {
    json_t *figures;
    bool ok;
    afe_fault outside; /* the names of those that failed */
} table;

static afe_spec typical(double value) { return (afe_spec){NAN, value, NAN}; }
static double sheet_value(const afe_part *part, afe_param_id id) { return afe_part_param(part, id)->value; }

static void say_comparison(afe_fault *message, const figure *row, double measured) {
    const double values[] = {row->spec.min, row->spec.typ, row->spec.max};
    static const char *const names[] = {"minimum", "typical", "maximum"};
    if (isfinite(measured))
        afe_fault_set(message, "%s %s", afe_show_number(measured, 4).text, row->unit);
    else
        afe_fault_set(message, "too small to measure");
    for (size_t i = 0; i < AFE_COUNT(values); i++)
        if (!isnan(values[i])) afe_fault_append(message, ", %s %s", names[i], afe_show_number(values[i], 6).text);
    if (isnan(row->spec.min) && isnan(row->spec.max)) afe_fault_append(message, "; the sheet sets no limit");
}

static void add(table *to, figure row, double measured) {
    const bool passed =
        (isnan(row.spec.min) || measured >= row.spec.min) && (isnan(row.spec.max) || measured <= row.spec.max);
    afe_fault message;
    say_comparison(&message, &row, measured);
    if (!passed)
        afe_fault_append(&to->outside, "%s%s", *to->outside.text ? ", " : "outside the sheet's limits: ", row.name);
    json_t *json = json_pack("{ss ss ss ss sb ss}", "name", row.name, "label", row.label, "unit", row.unit, "method",
                             row.method, "passed", passed, "message", message.text);
    const bool whole = afe_json_put(json, "measured", afe_json_number(measured)) &&
                       afe_json_put(json, "min", afe_json_number(row.spec.min)) &&
                       afe_json_put(json, "typ", afe_json_number(row.spec.typ)) &&
                       afe_json_put(json, "max", afe_json_number(row.spec.max));
    to->ok &= afe_json_add(to->figures, afe_json_if(whole, json));
}

/* Channel B's row follows channel A's, with "b." before its name. */
static void add_each(table *to, const afe_measurements *all, figure row, const double *measured) {
    if (all->part->family->channels == 1) {
        add(to, row, measured[0]);
        return;
    }
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        char name[48], label[96];
        snprintf(name, sizeof name, "%s%s", channel ? "b." : "", row.name);
        snprintf(label, sizeof label, "%s, %c", row.label, 'A' + channel);
        add(to, (figure){name, label, row.unit, row.method, row.spec}, measured[channel]);
    }
}

static void add_gains(table *to, const afe_measurements *all) {
    static const char slope[] = "the slope of a ramp, after writing the code through the serial pins";
    static const char steps[] = "the smallest change from one code to the next; it is monotonic if none is negative";
    const afe_part *part = all->part;
    double low[AFE_MAX_CHANNELS], high[AFE_MAX_CHANNELS], step[AFE_MAX_CHANNELS];
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        const double *gain = all->gain_db[channel];
        low[channel] = gain[part->low_gain_code];
        high[channel] = gain[all->gain_codes - 1];
        step[channel] = INFINITY;
        for (int code = 1; code < all->gain_codes; code++)
            step[channel] = fmin(step[channel], gain[code] - gain[code - 1]);
    }
    char low_label[48], high_label[48];
    snprintf(low_label, sizeof low_label, "Low gain (code %d)", part->low_gain_code);
    snprintf(high_label, sizeof high_label, "Maximum gain (code %d)", all->gain_codes - 1);
    add_each(to, all, (figure){"low_gain", low_label, "dB", slope, part->low_gain_db}, low);
    add_each(to, all, (figure){"max_gain", high_label, "dB", slope, part->high_gain_db}, high);
    add_each(to, all, (figure){"gain_step", "Monotonicity: smallest step", "dB", steps, {0, NAN, NAN}}, step);
    if (!afe_part_role(part, AFE_R_PXGA_GAIN)) return;
    /* The AD9845B's CCD Mode Specifications. */
    add(to, (figure){"pxga_min_gain", "PxGA minimum gain", "dB", slope, typical(-2.5)}, all->pxga_low_db);
    add(to, (figure){"pxga_max_gain", "PxGA maximum gain", "dB", slope, typical(9.5)}, all->pxga_high_db);
    add(to, (figure){"pxga_gain_step", "PxGA monotonicity: smallest step", "dB", steps, {0, NAN, NAN}},
        all->pxga_step_db);
}

static void add_converter(table *to, const afe_measurements *all) {
    static const char clamped[] = "the mean code of a 10 mV black level, once the loop has settled";
    static const char density[] = "the density of codes on a ramp of 2^20 pixels at 12 dB";
    const afe_part *part = all->part;
    add_each(to, all, (figure){"min_clamp_level", "Minimum clamp level", "LSB", clamped, typical(0)}, all->clamp_low);
    add_each(to, all, (figure){"max_clamp_level", "Maximum clamp level", "LSB", clamped, part->max_clamp_level},
             all->clamp_high);
    add_each(to, all, (figure){"dnl", "DNL, peak", "LSB", density, {NAN, sheet_value(part, AFE_P_DNL), part->dnl_max}},
             all->dnl);
    add_each(to, all, (figure){"missing_codes", "Missing codes", "codes", density, {NAN, NAN, 0}}, all->missing_codes);
    add_each(to, all,
             (figure){"nonlinearity", "Peak nonlinearity", "%",
                      "each code's middle against the line through the end points, on the same ramp",
                      typical(100 * sheet_value(part, AFE_P_NONLINEARITY))},
             all->nonlinearity);
    add_each(to, all,
             (figure){"noise", "Total output noise", "LSB rms",
                      "the standard deviation of 65536 codes at 6 dB, with the input grounded",
                      typical(sheet_value(part, AFE_P_NOISE))},
             all->noise);
    add_each(to, all,
             (figure){"psr", "Power-supply rejection", "dB",
                      "a supply step of 0.3 V over the change in the mean code, in volts, at 6 dB",
                      typical(sheet_value(part, AFE_P_PSR))},
             all->psr_db);
    add(to,
        (figure){"pipeline_delay", "Pipeline delay", "cycles", "edges from a step's conversion to its code on the pins",
                 typical(sheet_value(part, AFE_P_LATENCY))},
        all->latency);
}

/* The AD9845B's AUX1 and AUX2 Mode Specifications. */
static void add_aux(table *to, const afe_measurements *all, afe_input input) {
    static const char slope[] = "the slope of a ramp on the AUX input, after writing the code through the serial pins";
    if (!afe_input_name(all->part, input)) return;
    const afe_aux_figures *found = &all->aux[input - AFE_AUX1IN];
    const bool video = input == AFE_AUX2IN;
    const struct {
        figure row;
        double measured;
    } rows[] = {
        {{"input_range",
          "input range",
          "V p-p",
          "the part of a 1 V ramp that is not clipped at the lowest gain",
          {1, NAN, NAN}},
         found->input_range},
        {{"output_range",
          "output range",
          "V p-p",
          "the span of the codes on a ramp that overdrives the ADC",
          {2, NAN, NAN}},
         found->output_range},
        {{"min_gain", "minimum gain", "dB", slope, typical(0)}, round(found->low_db * 1000) / 1000 + 0.0},
        {{"max_gain", "maximum gain", "dB", slope, typical(video ? 18 : 36)}, found->high_db},
        {{"gain_steps", "gain resolution", "steps", "the codes that give more gain than the one before",
          typical(video ? 512 : 1023)},
         found->steps},
        {{"min_clamp_level", "minimum clamp level", "LSB", "the code of the input's lowest level", typical(0)},
         found->clamp_low},
        {{"max_clamp_level", "maximum clamp level", "LSB", "the code of the input's lowest level",
          all->part->max_clamp_level},
         found->clamp_high},
    };
    for (size_t i = 0; i < AFE_COUNT(rows) - (video ? 0 : 2); i++) {
        const figure *row = &rows[i].row;
        char name[48], label[96];
        snprintf(name, sizeof name, "aux%d_%s", 1 + video, row->name);
        snprintf(label, sizeof label, "AUX%d %s", 1 + video, row->label);
        add(to, (figure){name, label, row->unit, row->method, row->spec}, rows[i].measured);
    }
}

/* The AD9942's Table 4, whose "< 1.0 %" is a typical figure. */
static void add_pair(table *to, const afe_measurements *all) {
    static const char stepped[] = "a full-scale step on the other channel; the worst of 6, 12 and 18 dB";
    if (all->part->family->channels == 1) return;
    const afe_spec crosstalk = typical(sheet_value(all->part, AFE_P_CROSSTALK)), under_one = typical(1);
    add(to, (figure){"crosstalk_a_to_b", "Crosstalk, A to B", "dB", stepped, crosstalk}, all->crosstalk_db[1]);
    add(to, (figure){"crosstalk_b_to_a", "Crosstalk, B to A", "dB", stepped, crosstalk}, all->crosstalk_db[0]);
    add(to,
        (figure){"gain_mismatch", "Gain mismatch", "%", "one ramp on both channels; the worst of 6, 12 and 18 dB",
                 under_one},
        all->gain_mismatch);
    add(to,
        (figure){"matching", "Code matching, calibrated", "%",
                 "the worst code from 10 to 95 % of full scale, once the gain mismatch is divided out", under_one},
        all->matching);
}

typedef struct {
    const char *name, *label, *x_label, *y_label;
    const double *y;
    int count;
    double first_x, x_step;
} curve;

static json_t *curve_json(const curve *plot) {
    json_t *json = json_pack("{ss ss ss ss s[] s[]}", "name", plot->name, "label", plot->label, "x_label",
                             plot->x_label, "y_label", plot->y_label, "x", "y");
    bool ok = json != NULL;
    for (int i = 0; ok && i < plot->count; i++)
        if (isfinite(plot->y[i]))
            ok = afe_json_add(json_object_get(json, "x"), json_real(plot->first_x + i * plot->x_step)) &&
                 afe_json_add(json_object_get(json, "y"), json_real(plot->y[i]));
    return afe_json_if(ok, json);
}

static json_t *curves_json(const afe_measurements *all) {
    const double group = ldexp(1, all->part->bits) / AFE_PLOT_POINTS;
    int first = 0, last = AFE_NOISE_BINS - 1;
    while (first + 2 < last && all->noise_plot[first + 1] == 0) first++;
    while (last - 2 > first && all->noise_plot[last - 1] == 0) last--;
    const curve plots[] = {
        {"gain", "Gain", "VGA code", "dB", all->gain_db[0], all->gain_codes, 0, 1},
        {"dnl", "Differential nonlinearity", "code", "LSB", all->dnl_plot, AFE_PLOT_POINTS, 0, group},
        {"inl", "Deviation from the straight line", "code", "LSB", all->inl_plot, AFE_PLOT_POINTS, 0, group},
        {"noise", "Codes with the input grounded", "code", "pixels", all->noise_plot + first, last - first + 1,
         all->noise_plot_from + first, 1},
    };
    json_t *list = json_array();
    bool ok = true;
    for (size_t i = 0; ok && i < AFE_COUNT(plots); i++) ok = afe_json_add(list, curve_json(&plots[i]));
    return afe_json_if(ok, list);
}

/* The settings as a run's result gives them. */
static bool put_settings(json_t *result, const afe_measurements *all) {
    static const char *const names[] = {"format", "version", "chip", "analog", "seed", "params"};
    afe_rig rig;
    afe_rig_open(&rig, all->part, all->scenario, all->fault);
    const afe_run_context run = {
        .name = all->part->name, .scenario = all->scenario, .part = all->part, .chip = rig.chip};
    json_t *described = rig.failed ? NULL : afe_result_create(&run);
    bool ok = afe_rig_close(&rig);
    for (size_t i = 0; ok && i < AFE_COUNT(names); i++)
        ok = afe_json_put(result, names[i], json_incref(json_object_get(described, names[i])));
    json_decref(described);
    return ok;
}

/* The table's figures that come from a parameter which the part's own sheet does not give. */
static bool note_grades(json_t *result) {
    static const afe_param_id behind[] = {AFE_P_LATENCY,   AFE_P_VGA_MIN,      AFE_P_VGA_STEP,     AFE_P_CLAMP_STEP,
                                          AFE_P_NOISE,     AFE_P_DNL,          AFE_P_NONLINEARITY, AFE_P_PSR,
                                          AFE_P_CROSSTALK, AFE_P_GAIN_MISMATCH};
    bool ok = true;
    for (afe_grade grade = AFE_SIBLING; grade <= AFE_ASSUMED; grade++) {
        afe_fault note = {0};
        for (size_t i = 0; i < AFE_COUNT(behind); i++) {
            const char *name = afe_param_kind_of(behind[i])->name;
            const json_t *param = json_object_get(json_object_get(result, "params"), name);
            if (strcmp(afe_json_text_at(param, "grade"), afe_grade_name(grade)) == 0)
                afe_fault_append(&note, "%s%s", *note.text ? ", " : "", name);
        }
        if (!*note.text) continue;
        afe_fault_prefix(&note, "%s",
                         grade == AFE_ASSUMED ? "assumed, and not the manufacturer's"
                                              : "from a sibling part, not from this sheet");
        ok &= afe_json_add(json_object_get(result, "notes"), json_string(note.text));
    }
    return ok;
}

static json_t *result_json(const afe_measurements *all) {
    table rows = {.figures = json_array(), .ok = true};
    add_gains(&rows, all);
    add_converter(&rows, all);
    add_pair(&rows, all);
    add_aux(&rows, all, AFE_AUX1IN);
    add_aux(&rows, all, AFE_AUX2IN);
    const bool failed = *rows.outside.text;
    json_t *result = json_pack(
        "{ss ss ss ss ss* sO s[ss]}", "kind", "characterize", "title", all->part->title, "sheet", all->part->sheet,
        "verdict", failed ? "fail" : "pass", "reason", failed ? rows.outside.text : NULL, "figures", rows.figures,
        "notes", "params.noise is set to 0 for every figure but the noise",
        "these are the model's figures, built from the sheet's typical ones; it has not been compared with silicon");
    json_decref(rows.figures);
    return afe_json_if(rows.ok && put_settings(result, all) && note_grades(result) &&
                           afe_json_put(result, "curves", curves_json(all)),
                       result);
}

static bool check_settings(afe_scenario *scenario, afe_fault *fault) {
    static const char *const reserved[] = {"registers", "supply", "start", "checks"};
    for (size_t i = 0; i < AFE_COUNT(reserved); i++) {
        if (!afe_scenario_has(scenario, reserved[i])) continue;
        afe_fault_set(fault, "each measurement sets that itself; you can set analog, seed and params.*");
        return afe_scenario_blame(scenario, reserved[i], fault);
    }
    afe_chip *chip = afe_scenario_chip(scenario, fault);
    if (!chip) return false;
    afe_destroy(chip);
    return afe_scenario_all_taken(scenario, fault);
}

json_t *afe_characterize(afe_scenario *scenario, afe_fault *fault) {
    if (!check_settings(scenario, fault)) return NULL;
    afe_measurements *all = calloc(1, sizeof *all);
    json_t *result = NULL;
    bool measured = true;
    if (all) {
        all->part = afe_scenario_part(scenario, fault);
        all->scenario = scenario;
        all->fault = fault;
        measured = afe_measure(all);
        result = measured ? result_json(all) : NULL;
    }
    if (measured && !result) (void)afe_fail_memory(fault);
    free(all);
    return result;
}

static afe_shown cell(const json_t *row, const char *name, const char *none) {
    const double value = afe_json_number_at(row, name);
    afe_shown shown = afe_show_number(value, 4);
    if (isnan(value)) snprintf(shown.text, sizeof shown.text, "%s", none);
    return shown;
}

void afe_characterization_print(const json_t *result, FILE *to) {
    const json_t *figures = json_object_get(result, "figures"), *notes = json_object_get(result, "notes");
    fprintf(to, "%s, analog %s, seed %" JSON_INTEGER_FORMAT ", against %s\n\n", afe_json_text_at(result, "chip"),
            afe_json_text_at(result, "analog"), json_integer_value(json_object_get(result, "seed")),
            afe_json_text_at(result, "sheet"));
    fprintf(to, "%-34s %9s %7s %7s %7s\n", "", "measured", "min", "typ", "max");
    for (size_t i = 0; i < json_array_size(figures); i++) {
        const json_t *row = json_array_get(figures, i);
        fprintf(to, "%-34s %9s %7s %7s %7s  %s%s\n", afe_json_text_at(row, "label"), cell(row, "measured", "none").text,
                cell(row, "min", "").text, cell(row, "typ", "").text, cell(row, "max", "").text,
                afe_json_text_at(row, "unit"), json_is_true(json_object_get(row, "passed")) ? "" : "  OUTSIDE");
    }
    fputc('\n', to);
    for (size_t i = 0; i < json_array_size(notes); i++)
        fprintf(to, "note: %s\n", json_string_value(json_array_get(notes, i)));
    if (strcmp(afe_json_text_at(result, "verdict"), "pass") == 0)
        fputs("PASS: every figure that has a limit is inside it\n", to);
    else
        fprintf(to, "FAIL: %s\n", afe_json_text_at(result, "reason"));
}
