#include "sim/settle/settle.h"

#include "models/base/quantity.h"
#include "models/chips/part.h"
#include "sim/clamp/settling.h"
#include "sim/io/json.h"
#include "sim/run/result.h"
#include "sim/run/session.h"
#include "sim/settle/advice.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { USUAL_LATENCY = 9 };

typedef struct {
    const char *chip, *column, *black, *rows;
    afe_black_window window;
    afe_loop_facts facts;
    afe_layout layout;
    afe_board board;
} settings;

#define AT(member) offsetof(settings, member)
static const afe_key keys[] = {
    {"chip", AFE_KEY_TEXT, AT(chip), NULL, NULL, 0, 0, "the part, for its pipeline delay and its clamp level's step"},
    {"latency", AFE_KEY_INTEGER, AT(window.latency), NULL, NULL, 0, AFE_MAX_TRACE_LATENCY, "the pipeline delay"},
    {"level", AFE_KEY_REAL, AT(facts.level), NULL, "LSB", 0, UINT16_MAX, "the clamp level"},
    {"within", AFE_KEY_REAL, AT(facts.band), "1", "LSB", 0, UINT16_MAX, "the band"},
    {"clpspeed", AFE_KEY_CHOICE, AT(board.clpspeed), NULL, "off|on", 0, 0, "whether CLPSPEED was on"},
    {"fastupdate", AFE_KEY_CHOICE, AT(board.fastupdate), NULL, "off|on", 0, 0, "whether FASTUPDATE was on"},
    {"clpdm", AFE_KEY_INTEGER, AT(board.clpdm), NULL, NULL, 0, 1e6, "pixels in a CLPDM pulse; 0 if it was off"},
    {"column", AFE_KEY_TEXT, AT(column), NULL, NULL, 0, 0, "the column of codes"},
    {"line_length", AFE_KEY_INTEGER, AT(window.line_length), NULL, NULL, 1, 1e9, "codes in a line"},
    {"black", AFE_KEY_TEXT, AT(black), NULL, NULL, 0, 0, "the clamped pixels of a line"},
    {"skip", AFE_KEY_INTEGER, AT(window.skip), NULL, NULL, 0, 1e15, "codes before the first line"},
    {"frame_length", AFE_KEY_INTEGER, AT(window.frame_length), "1", NULL, 1, 1e9, "lines in a frame"},
    {"rows", AFE_KEY_TEXT, AT(rows), NULL, NULL, 0, 0, "the clamped lines of a frame"},
    {"pixel_clock", AFE_KEY_REAL, AT(window.pixel_clock), NULL, "Hz", 1, 1e12, "codes a second"},
    AFE_LAYOUT_KEYS("", AT(layout)),
    {0},
};

/* "FIRST..LAST" or "FIRST+COUNT", within 0 to `length` - 1. */
static bool read_span(const char *text, int64_t length, int64_t *first, int64_t *last, afe_fault *fault) {
    const char *dots = strstr(text, ".."), *mark = dots ? dots : strchr(text, '+');
    char start[32];
    snprintf(start, sizeof start, "%.*s", mark ? (int)(mark - text) : 0, text);
    if (!mark || !afe_parse_integer(start, first, fault) || !afe_parse_integer(mark + (dots ? 2 : 1), last, fault))
        return afe_fail(fault, "'%.80s' is not FIRST..LAST or FIRST+COUNT, counted from 0: 672..719 or 672+48", text);
    const bool inside = *first >= 0 && *first < length && *last >= 0 && *last <= length;
    if (inside && !dots) *last += *first - 1;
    return (inside && *first <= *last && *last < length) ||
           afe_fail(fault, "'%.80s' is not a span within 0..%" PRId64, text, length - 1);
}

static bool read_window(afe_scenario *options, settings *given, afe_fault *fault) {
    afe_black_window *window = &given->window;
    const bool framed = window->frame_length > 1 || given->rows;
    if (!window->line_length && !given->black && !window->skip && !framed) return true;
    if (!window->line_length || !given->black)
        return afe_fail(fault, "to place the black pixels, give both --line-length and --black");
    if (framed && (window->frame_length == 1 || !given->rows))
        return afe_fail(fault, "to say which lines are clamped, give both --frame-length and --rows");
    if (!read_span(given->black, window->line_length, &window->first, &window->last, fault))
        return afe_scenario_blame(options, "black", fault);
    return !framed || read_span(given->rows, window->frame_length, &window->first_row, &window->last_row, fault) ||
           afe_scenario_blame(options, "rows", fault);
}

static bool part_has(afe_scenario *options, const afe_part *part, const char *key, afe_param_id id, afe_fault *fault) {
    if (!afe_scenario_has(options, key) || (part && afe_part_param(part, id))) return true;
    if (part)
        afe_fault_set(fault, "the %s has no such mode or pin", part->name);
    else
        afe_fault_set(fault, "this needs --chip");
    return afe_scenario_blame(options, key, fault);
}

static bool read_board(afe_scenario *options, settings *given, afe_fault *fault) {
    const afe_part *part = given->board.part = given->chip ? afe_part_named(given->chip, fault) : NULL;
    if (given->chip && !part) return afe_fail_at(fault, "--chip");
    if (!part_has(options, part, "clpspeed", AFE_P_CLPSPEED_FACTOR, fault) ||
        !part_has(options, part, "fastupdate", AFE_P_FASTUPDATE_FACTOR, fault) ||
        !part_has(options, part, "clpdm", AFE_P_INPUT_CLAMP_GAIN, fault))
        return false;
    if (!part) return true;
    const bool input_clamp = afe_part_param(part, AFE_P_INPUT_CLAMP_GAIN) && given->board.clpdm != 0;
    given->facts.second_loop = input_clamp ? AFE_SECOND_LOOP_LIKELY : AFE_SECOND_LOOP_ABSENT;
    given->facts.level_step = afe_part_param(part, AFE_P_CLAMP_STEP)->value;
    if (given->board.fastupdate == 1) given->facts.fast_pixels = afe_part_param(part, AFE_P_FASTUPDATE_PIXELS)->value;
    return true;
}

static bool read_settings(afe_scenario *options, settings *given, const afe_notes *notes, afe_fault *fault) {
    *given = (settings){
        .window.latency = -1, .facts.level = NAN, .board = {NULL, AFE_NOT_GIVEN, AFE_NOT_GIVEN, AFE_NOT_GIVEN, false}};
    if (!afe_scenario_take(options, "", keys, given, fault) || !afe_scenario_all_taken(options, fault) ||
        !read_board(options, given, fault))
        return false;
    if (given->window.latency >= 0) return true;
    const afe_part *part = given->board.part;
    given->window.latency = part ? (int64_t)afe_part_param(part, AFE_P_LATENCY)->value : USUAL_LATENCY;
    if (!part) afe_note(notes, "a pipeline delay of %d cycles is assumed; give --chip or --latency", USUAL_LATENCY);
    return true;
}

static bool check_lines(const afe_code_trace *trace, const afe_black_window *window, const afe_trace_lines lines[2],
                        afe_fault *fault) {
    if (lines[0].count || lines[1].count) return true;
    if (window->line_length)
        return afe_fail(fault, "%s: the trace ends before its first black window does", trace->name);
    return afe_fail(fault,
                    "%s: no whole CLPOB pulse is flagged C; place the black pixels with --line-length and --black",
                    trace->name);
}

static bool is_uneven(const afe_trace_lines *lines) { return lines->uneven > lines->count / 8; }

static void note_window(const char *name, const afe_black_window *window, const afe_trace_lines *lines,
                        const afe_notes *notes) {
    if (is_uneven(lines))
        afe_note(notes,
                 "%s:%zu: the codes jump within the black pixels, as in %zu of %zu lines, so the gain is not "
                 "to be trusted; check %s",
                 name, lines->first_uneven, lines->uneven, lines->count,
                 window->line_length ? "--black, --skip and --line-length" : "where CLPOB is");
    for (size_t i = 1; window->line_length && i < lines->count; i++) {
        if (lines->line[i].mean > 0 || lines->line[i - 1].unclipped < lines->line[i - 1].pixels) continue;
        afe_note(notes,
                 "the black pixels drop to 0 at line %zu; if that is vertical blanking, leave it out with "
                 "--frame-length and --rows",
                 i);
        return;
    }
}

static bool read_lines(const char *path, afe_scenario *options, settings *given, afe_trace_lines lines[2],
                       const afe_notes *notes, afe_reading_fn *go_on, void *user, afe_fault *fault) {
    afe_code_trace trace;
    bool ok =
        afe_code_trace_open(&trace, afe_stream_open(path, notes, fault), given->column, &given->layout, notes, fault);
    if (given->black && !given->window.line_length) given->window.line_length = (int64_t)trace.row_length;
    ok = ok && read_window(options, given, fault);
    /* Without flags there is no need to read it all to know that nothing will be found. */
    if (ok && (trace.flags >= 0 || given->window.line_length))
        ok = afe_black_trace_read(&trace, &given->window, lines, go_on, user, fault);
    ok = ok && check_lines(&trace, &given->window, lines, fault);
    for (int channel = 0; ok && channel < 2; channel++) note_window(trace.name, &given->window, &lines[channel], notes);
    if (ok && given->board.part) afe_code_trace_note_range(&trace, given->board.part->bits, notes);
    afe_code_trace_close(&trace);
    return ok;
}

static bool put_fit(json_t *result, settings *given, const afe_trace_lines lines[2], const afe_notes *notes) {
    if (!afe_json_put(result, "clamp", afe_fit_loop(&lines[0], &given->facts))) return false;
    json_t *clamp = json_object_get(result, "clamp");
    if (lines[1].count && !afe_json_put(clamp, "b", afe_fit_loop(&lines[1], &given->facts))) return false;
    given->board.uneven = is_uneven(&lines[0]) || is_uneven(&lines[1]);
    return afe_settle_advise(result, &given->board, notes);
}

typedef struct {
    json_t *list;
    bool lost;
} kept_notes;

static void keep_note(void *user, const char *text) {
    kept_notes *kept = user;
    kept->lost |= !afe_json_add(kept->list, afe_json_text(text));
}

/* Early in a transient, a drift of the black level looks like a change in the loop's gain. */
static bool is_brief(const json_t *clamp) {
    size_t i = 0;
    const json_t *segment = NULL;
    json_array_foreach(json_object_get(clamp, "segments"), i, segment) {
        const double codes = afe_json_number_at(segment, "lines") * afe_json_number_at(segment, "pixels");
        if (codes * afe_json_number_at(segment, "loop_gain") >= 3) return false;
    }
    return json_is_number(json_object_get(clamp, "clamp_gain"));
}

static void note_doubts(const json_t *result, const settings *given, const afe_notes *notes) {
    if (isnan(given->facts.level))
        afe_note(notes, "the clamp level is taken to be where the codes come to rest, which hides a steady error; "
                        "give --level");
    if (!given->board.part && json_object_get(json_object_get(result, "clamp"), "b"))
        afe_note(notes, "the figure includes the factor of any fast mode that was on; --chip allows for that");
    if (is_brief(json_object_get(result, "clamp")))
        afe_note(notes, "no transient is followed for 3 time constants, so a drifting black level would bias the gain "
                        "beyond its standard error; capture more lines");
}

json_t *afe_settle(const char *path, afe_scenario *options, afe_reading_fn *go_on, void *user, afe_fault *fault) {
    kept_notes kept = {json_array(), false};
    const afe_notes notes = {keep_note, &kept};
    settings given;
    afe_trace_lines lines[2] = {0};
    json_t *result = NULL;
    if (read_settings(options, &given, &notes, fault) &&
        read_lines(path, options, &given, lines, &notes, go_on, user, fault)) {
        result = json_pack("{si ss ss ss? sI}", "format", AFE_RESULT_FORMAT, "version", afe_version(), "kind", "settle",
                           "chip", given.board.part ? given.board.part->name : NULL, "latency",
                           (json_int_t)given.window.latency);
        const bool ok = afe_json_put(result, "name", afe_json_text(path)) && put_fit(result, &given, lines, &notes);
        note_doubts(result, &given, &notes);
        result = afe_json_if(ok && afe_json_put(result, "notes", json_incref(kept.list)) && !kept.lost, result);
        if (!result) (void)afe_fail_memory(fault);
    }
    free(lines[0].line);
    free(lines[1].line);
    json_decref(kept.list);
    return result;
}

static void print_gain(const json_t *clamp, const char *channel, FILE *to) {
    const double gain = afe_json_number_at(clamp, "clamp_gain");
    if (isnan(gain)) return;
    fprintf(
        to, "Fitted loop gain%s: %s = 1/%s, standard error %s %%, at a clamp level of %s LSB (%s)\n", channel,
        afe_show_number(gain, 4).text, afe_show_number(1 / gain, gain > 1e-4 ? 4 : 6).text,
        afe_show_number(100 * afe_json_number_at(clamp, "clamp_gain_uncertainty") / gain, 2).text,
        afe_show_number(afe_json_number_at(json_array_get(json_object_get(clamp, "segments"), 0), "level_lsb"), 8).text,
        afe_json_text_at(clamp, "level_grade"));
}

void afe_settle_print(const json_t *result, FILE *to) {
    const json_t *clamp = json_object_get(result, "clamp"), *second = json_object_get(clamp, "b");
    const json_t *notes = json_object_get(result, "notes");
    const double gain = afe_json_number_at(result, "clamp_gain");
    afe_settling_print(clamp, to);
    print_gain(clamp, second ? " of A" : "", to);
    print_gain(second, " of B", to);
    const double input_gain = afe_json_number_at(result, "input_clamp_gain");
    if (!isnan(gain)) fprintf(to, "clamp_gain: %s\n", afe_show_number(gain, 4).text);
    if (!isnan(input_gain))
        fprintf(to, "input_clamp_gain: %s, from a time constant of %s lines\n", afe_show_number(input_gain, 4).text,
                afe_show_number(afe_json_number_at(clamp, "input_clamp_tau_lines"), 3).text);
    for (size_t i = 0; i < json_array_size(notes); i++)
        fprintf(to, "note: %s\n", json_string_value(json_array_get(notes, i)));
    if (isnan(gain))
        fprintf(to, "FAIL: %s\n", afe_json_text_at(result, "reason"));
    else if (*afe_json_text_at(result, "advice"))
        fprintf(to, "To reproduce it: afesim run %s\n", afe_json_text_at(result, "advice"));
    else
        fputs("No settings are advised; the notes say why\n", to);
}
