/* A run's report: the listener that gathers it, and the page. */
#include "sim/report/page.h"
#include "sim/report/run/sections.h"
#include "sim/report/run/signoff.h"
#include "sim/report/scope/diagram.h"
#include "sim/run/result.h"

#include <inttypes.h>

enum { MOST_WRITES = 250, OPEN_WRITES = 24 };

/* ---- The page ---- */

static void write_facts(FILE *to, json_t *facts) {
    const char *name = NULL;
    const json_t *text = NULL;
    json_object_foreach(facts, name, text) {
        if (json_is_string(text)) afe_page_fact(to, name, json_string_value(text));
    }
}

static void write_heading(const afe_run_report *report) {
    FILE *to = report->to;
    const json_t *result = report->result, *check = NULL;
    const char *id = NULL;
    int64_t warnings = (int64_t)json_array_size(json_object_get(result, "notes"));
    json_object_foreach(json_object_get(result, "checks"), id, check) {
        if (afe_html_is(check, "severity", afe_severity_name(AFE_WARNING))) warnings += afe_check_open_findings(check);
    }
    char remark[96] = "", seed[24];
    if (warnings)
        snprintf(remark, sizeof remark, "with %s warning%s", afe_html_count(warnings).text, afe_plural(warnings));
    else if (afe_waived_findings(result))
        snprintf(remark, sizeof remark, "with %s waived", afe_html_count(afe_waived_findings(result)).text);
    snprintf(seed, sizeof seed, "%" PRId64, afe_json_count_at(result, "seed"));
    afe_page_begin(to, result, "run", afe_json_text_at(result, "name"), remark);
    fputs("<dl>\n", to);
    afe_page_fact(to, "chip", report->part->name);
    afe_page_fact(to, "words", afe_html_count(afe_json_count_at(result, "words")).text);
    afe_page_fact(to, "length", afe_html_time(afe_json_number_at(result, "end_ns")).text);
    afe_page_fact(to, "analog", afe_json_text_at(result, "analog"));
    afe_page_fact(to, "seed", seed);
    afe_page_fact(to, "start", afe_html_is(result, "start", "cold") ? "cold" : "warm");
    if (afe_html_is(result, "corner", "worst")) afe_page_fact(to, "corner", "worst");
    write_facts(to, json_object_get(result, "sources"));
    fputs("</dl>\n", to);
    afe_page_notes(to, result, AFE_TONE_WARN);
    const afe_export_settings *settings = &report->pictures.export.settings;
    if (settings->from > 0 || settings->to < AFE_TIME_MAX)
        fprintf(to, "<p class=\"dim\">The waveform, the picture and the histogram are of %s to %s.</p>\n",
                afe_show_time(settings->from).text,
                settings->to < AFE_TIME_MAX ? afe_show_time(settings->to).text : "the end");
}

static void write_waveforms(const afe_run_report *report) {
    bool begun = false;
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        const afe_shot *shot = afe_recorder_signal_shot(afe_scope_recorder(report->scope), channel);
        if (!shot) continue;
        if (!begun) afe_page_section(report->to, "waveform", "Waveform and sampling instants");
        begun = true;
        fprintf(report->to, "<p class=\"dim\">A few pixels where the signal is close to its largest%s.</p>\n",
                afe_channel_suffix(report, channel));
        afe_diagram_write(report->to, report->part, shot, NULL);
    }
}

static void write_value(FILE *to, int64_t value) {
    fprintf(to, "<td class=\"r\">%" PRId64 "<td class=\"r name\">0x%" PRIX64, value, (uint64_t)value);
}

static void write_write(const afe_run_report *report, const json_t *write) {
    FILE *to = report->to;
    const char *name = afe_json_text_at(write, "register"), *separator = "";
    const char *channel = report->part->family->channels == 1 ? "" : afe_html_is(write, "channel", "B") ? "b." : "a.";
    fputs("\n<tr>", to);
    afe_cell_figure(to, afe_html_time(afe_json_number_at(write, "time_ns")));
    afe_cell_figure(to, afe_html_count(afe_json_count_at(write, "address")));
    fprintf(to, "<td class=\"name\">%s%s", channel, *name ? name : "(none)");
    write_value(to, afe_json_count_at(write, "value"));
    fputs("<td class=\"dim\">", to);
    const json_t *value = NULL;
    json_object_foreach(json_object_get(write, "fields"), name, value) {
        if (afe_html_is(write, "register", name) && json_equal(value, json_object_get(write, "value"))) continue;
        fprintf(to, "%s%s&nbsp;%" JSON_INTEGER_FORMAT, separator, name, json_integer_value(value));
        separator = ", ";
    }
    fputs("<td>", to);
    if (json_is_true(json_object_get(write, "deferred")))
        afe_html_tag(to, AFE_TONE_IDLE, "waits for the update line");
    else if (!json_is_true(json_object_get(write, "applied")))
        afe_html_tag(to, AFE_TONE_FAIL, "not applied");
}

static void write_registers(const afe_run_report *report) {
    FILE *to = report->to;
    const json_t *writes = json_object_get(report->result, "writes"), *value = NULL;
    const int64_t count = afe_json_count_at(report->result, "write_count");
    afe_page_section(to, "writes", "Register writes");
    if (count) {
        fprintf(to, "<details%s><summary>%s write%s</summary>\n", count <= OPEN_WRITES ? " open" : "",
                afe_html_count(count).text, afe_plural(count));
        afe_table_begin(to, "#time|#address|register|#value|#|fields|");
        size_t shown = 0;
        for (; shown < json_array_size(writes) && shown < MOST_WRITES; shown++)
            write_write(report, json_array_get(writes, shown));
        afe_table_end(to, shown, (size_t)count);
        fputs("</details>\n", to);
    } else {
        fputs("<p class=\"dim\">Nothing was written through the serial port.</p>\n", to);
    }
    fputs("<details><summary>The registers at the end</summary><dl>\n", to);
    const char *name = NULL;
    json_object_foreach(json_object_get(report->result, "registers"), name, value) {
        char text[64];
        const int64_t word = json_integer_value(value);
        snprintf(text, sizeof text, "%" PRId64 " (0x%" PRIX64 ")", word, (uint64_t)word);
        /* With two channels, a name without "a." or "b." repeats channel A's. */
        if (report->part->family->channels == 1 || name[1] == '.') afe_page_fact(to, name, text);
    }
    fputs("</dl></details>\n", to);
}

static void write_bindings(const afe_run_report *report) {
    json_t *bindings = json_object_get(report->result, "bindings");
    if (!json_object_size(bindings)) return;
    afe_page_section(report->to, "bindings", "Pins and their signals");
    fputs("<dl>\n", report->to);
    write_facts(report->to, bindings);
    fputs("</dl>\n", report->to);
}

static bool finish(afe_listener *listener, json_t *result, afe_fault *fault) {
    afe_run_report *report = (afe_run_report *)listener;
    report->result = result;
    if (report->scope && !afe_scope_finish(report->scope, fault)) return false;
    for (int channel = 0; channel < report->part->family->channels; channel++) afe_follow_damage(report, channel);
    if (!afe_pictures_finish(&report->pictures, fault)) return false;
    write_heading(report);
    if (!afe_section_damage(report, fault)) return false;
    afe_section_violations(report);
    afe_section_expectations(report);
    afe_section_waivers(report->to, result);
    afe_section_slack(report->to, result);
    afe_section_margins(report);
    afe_section_raster(report->to, result);
    write_waveforms(report);
    afe_section_vertical(report);
    afe_section_settling(report);
    if (!afe_section_picture(report, fault)) return false;
    afe_section_histogram(report);
    write_registers(report);
    write_bindings(report);
    afe_page_params(report->to, result);
    afe_section_record(report->to, report->pictures.export.run, result);
    afe_page_end(report->to, result);
    return true;
}

/* ---- The listener ---- */

static void take_words(afe_listener *listener, const afe_words *words) {
    afe_run_report *report = (afe_run_report *)listener;
    afe_follow_damage(report, words->channel);
    afe_follow_colours(report, words);
    afe_pictures_take(listener, words);
    if (report->scope) afe_scope_words(report->scope, words);
    const afe_words wanted = afe_export_window(&report->pictures.export, words);
    afe_histogram *histogram = report->histogram[words->channel];
    for (size_t i = 0; i < wanted.count; i++) {
        const unsigned flags = wanted.flags[i];
        if (!(flags & (AFE_WORD_BLANKED | AFE_WORD_INVALID | AFE_WORD_FLOATING)))
            histogram[flags & AFE_WORD_CLAMPED ? AFE_CLAMPED_PIXELS : AFE_OTHER_PIXELS][wanted.code[i]]++;
    }
}

static void take_change(afe_listener *listener, const afe_change *change) {
    afe_recorder_change(afe_scope_recorder(((afe_run_report *)listener)->scope), change);
}

static void take_violation(afe_listener *listener, const afe_violation *violation) {
    afe_recorder *recorder = afe_scope_recorder(((afe_run_report *)listener)->scope);
    if (afe_recorder_violation_shot(recorder, violation->check))
        afe_recorder_prefer_light(recorder, violation);
    else
        afe_recorder_trigger(recorder, violation);
}

static void release(afe_export *export) {
    afe_scope_destroy(((afe_run_report *)export)->scope);
    afe_pictures_release(export);
}

static bool start(afe_export *export, afe_fault *fault) {
    afe_run_report *report = (afe_run_report *)export;
    report->to = export->to;
    report->part = export->run->part;
    report->pictures.optional = true;
    if (!afe_pictures_start(&report->pictures, fault)) return false;
    export->release = release;
    export->listener.words = take_words;
    export->listener.finish = finish;
    export->listener.damage = afe_report_damage;
    report->integrity = afe_check_named(export->run->chip, "pixel_integrity");
    if (!export->settings.diagrams) return true;
    export->listener.wants_detail = true;
    if (!export->run->run_again) {
        afe_export_watch(export, take_change, NULL);
        export->window = (afe_time_window){0, AFE_TIME_MAX}; /* violations are drawn wherever they are */
        export->listener.violation = take_violation;
    }
    report->scope = afe_scope_create(export, fault);
    return report->scope != NULL;
}

const afe_format afe_html_format = {"html", "report", AFE_PICTURE_KEYS " diagrams", sizeof(afe_run_report), start};
