#include "sim/report/page.h"

#include "models/chips/part.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { MOST_NOTES = 101, MOST_WRITTEN = 16384 };

// NOLINTBEGIN(bugprone-suspicious-missing-comma): a long line is two literals
static const char *const style[] = {
    ":root{color-scheme:light dark;--ink:#1b2430;--dim:#5c6878;--rule:#dfe4ea;--paper:#fff;--wash:#f5f7fa;"
    "--pass:#13795b;--warn:#a86400;--fail:#c42b2b;--idle:#76818f;--one:#1f63c6;--two:#8a3fc0}",
    "@media(prefers-color-scheme:dark){:root{--ink:#e2e7ee;--dim:#9aa6b5;--rule:#323b47;--paper:#151a21;"
    "--wash:#1d242d;--pass:#45c39b;--warn:#e8ad43;--fail:#f47171;--idle:#8b96a4;--one:#6aa6fa;--two:#c391ee}}",
    "body{font:14px/1.45 system-ui,sans-serif;color:var(--ink);background:var(--paper);max-width:1040px;"
    "margin:0 auto;padding:20px 24px;overflow-wrap:break-word}",
    "h1{font-size:24px;margin:0 0 10px}h2{font-size:17px;margin:30px 0 8px}h3{font-size:14px;margin:0}",
    "p{margin:6px 0}a{color:inherit}summary{cursor:pointer;color:var(--dim);margin:8px 0}",
    "code,.name{font:13px ui-monospace,monospace}.dim,figcaption,dt,th,footer{color:var(--dim)}",
    ".pass{--tone:var(--pass)}.warn{--tone:var(--warn)}.fail{--tone:var(--fail)}.idle{--tone:var(--idle)}",
    ".one{--tone:var(--one)}.two{--tone:var(--two)}.ink{--tone:var(--ink)}",
    ".verdict,.card{border-left:4px solid var(--tone);background:var(--wash);padding:10px 14px;margin:10px 0}",
    ".verdict b{color:var(--tone);font-size:20px;margin-right:12px}.card,figure{break-inside:avoid}",
    ".tag{color:var(--tone);border:1px solid;border-radius:9px;padding:0 7px;font-size:12px;white-space:nowrap}",
    "dl{display:flex;flex-wrap:wrap;gap:4px 28px;margin:10px 0}dl div{min-width:0}dt{font-size:12px}dd{margin:0}",
    ".table{overflow-x:auto}table{border-collapse:collapse;width:100%}",
    "th,td{text-align:left;padding:4px 14px 4px 0;border-bottom:1px solid var(--rule);vertical-align:baseline}",
    "th{font-size:12px;font-weight:500}.r{text-align:right;white-space:nowrap;font-variant-numeric:tabular-nums}",
    ".pair{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(420px,100%),1fr));gap:0 24px}",
    "figure{margin:8px 0}figcaption{font-size:12px}figure>svg{display:block;max-width:100%;height:auto}",
    "img{display:block;max-width:100%;image-rendering:pixelated;outline:1px solid var(--rule);margin-bottom:4px}",
    "footer{font-size:12px;margin-top:32px;padding-top:8px;border-top:1px solid var(--rule)}",
    "text{font:11px system-ui,sans-serif;fill:var(--tone,var(--dim))}text.title{font-weight:600;fill:var(--ink)}",
    ".mid{text-anchor:middle}.end{text-anchor:end}text.bold{font-weight:700}text.on{fill:var(--paper)}",
    ".grid{stroke:var(--rule);fill:none}.line{stroke:var(--tone);stroke-width:1.5;fill:none;stroke-linejoin:round}",
    ".dash{stroke:var(--tone);stroke-dasharray:3 3;fill:none}.solid{fill:var(--tone)}",
    ".tint{fill:var(--tone);fill-opacity:.16}.hit{fill:transparent;stroke:var(--paper)}.hit:hover{stroke:var(--ink)}",
};
// NOLINTEND(bugprone-suspicious-missing-comma)

/* ---- Text ---- */

static const char *replacement(const char *at) {
    switch (*at) {
    case '<': return "&lt;";
    case '>': return "&gt;";
    case '&': return "&amp;";
    case '"': return "&quot;";
    case '\'': return "&#39;";
    case '\n':
    case '\r':
    case '\t': return " ";
    default: return (unsigned char)*at < ' ' || *at == 0x7F || !afe_utf8_length(at) ? "\xEF\xBF\xBD" : NULL;
    }
}

afe_html afe_html_short(const char *text, size_t most_bytes) {
    static const char ellipsis[] = "\xE2\x80\xA6";
    afe_html html;
    const size_t room = sizeof html.text - sizeof ellipsis, most = most_bytes < room ? most_bytes : room;
    size_t used = 0;
    while (*text) {
        const char *replaced = replacement(text);
        const size_t length = replaced ? strlen(replaced) : afe_utf8_length(text);
        if (used + length > most) break;
        memcpy(html.text + used, replaced ? replaced : text, length);
        used += length;
        text += replaced ? 1 : length;
    }
    snprintf(html.text + used, sizeof ellipsis, "%s", *text ? ellipsis : "");
    return html;
}

afe_html afe_html_text(const char *text) { return afe_html_short(text, AFE_HTML_TEXT_SIZE); }
afe_html afe_html_at(const json_t *object, const char *name) { return afe_html_text(afe_json_text_at(object, name)); }

afe_shown afe_html_figure(double value, const char *unit) {
    afe_shown shown = {""};
    if (isnan(value)) return shown;
    const afe_shown number = afe_show_number(value + 0.0, fabs(value) < 1e5 ? 5 : 10);
    snprintf(shown.text, sizeof shown.text, "%.20s%s%.24s", number.text, *unit ? " " : "",
             afe_html_short(unit, 20).text);
    return shown;
}

afe_shown afe_html_count(int64_t count) {
    afe_shown shown = {""};
    char digits[24], *at = shown.text;
    const int length = snprintf(digits, sizeof digits, "%" PRId64, count);
    for (int i = 0; i < length; i++) {
        if (count > 9999 && i > 0 && (length - i) % 3 == 0) at = stpcpy(at, "\xE2\x80\xAF");
        *at++ = digits[i];
    }
    return shown;
}

afe_shown afe_html_time(double nanoseconds) {
    return isnan(nanoseconds) ? (afe_shown){""} : afe_show_time(afe_from_seconds(nanoseconds / 1e9));
}

bool afe_html_is(const json_t *object, const char *name, const char *text) {
    return strcmp(afe_json_text_at(object, name), text) == 0;
}

const char *afe_tone_class(afe_tone tone) {
    static const char *const classes[AFE_TONES] = {"pass", "warn", "fail", "idle"};
    return classes[tone];
}

void afe_html_tag(FILE *to, afe_tone tone, const char *text) {
    fprintf(to, " <span class=\"tag %s\">%s</span>", afe_tone_class(tone), afe_html_text(text).text);
}

void afe_html_margin_tag(FILE *to, double margin, bool negative_too) {
    if (margin == 0) afe_html_tag(to, AFE_TONE_WARN, "zero margin");
    if (margin < 0 && negative_too) afe_html_tag(to, AFE_TONE_FAIL, "violated");
}

void afe_html_write(FILE *to, const char *text) {
    const char *const start = text;
    while (*text && text - start < MOST_WRITTEN) {
        const char *replaced = replacement(text);
        const size_t length = replaced ? 1 : afe_utf8_length(text);
        fwrite(replaced ? replaced : text, 1, replaced ? strlen(replaced) : length, to);
        text += length;
    }
    if (*text) fputs("&hellip;", to);
}

/* ---- The page ---- */

void afe_page_begin(FILE *to, const json_t *result, const char *kind, const char *name, const char *remark) {
    const bool passed = afe_html_is(result, "verdict", "pass");
    const char *verdict = passed ? "PASS" : "FAIL";
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n"
          "<meta http-equiv=\"Content-Security-Policy\" "
          "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n",
          to);
    fprintf(to, "<title>%s: %s</title>\n<style>\n", verdict, afe_html_text(name).text);
    for (size_t i = 0; i < AFE_COUNT(style); i++) fprintf(to, "%s\n", style[i]);
    fprintf(to, "</style>\n</head>\n<body>\n<div class=\"dim\">afesim %s</div>\n<h1>%s</h1>\n", kind,
            afe_html_text(name).text);
    if (*afe_json_text_at(result, "description")) fprintf(to, "<p>%s</p>\n", afe_html_at(result, "description").text);
    fprintf(to, "<div class=\"verdict %s\"><b>%s</b> %s", passed ? "pass" : "fail", verdict,
            afe_html_text(passed ? remark : afe_json_text_at(result, "reason")).text);
    if (*afe_json_text_at(result, "advice"))
        fprintf(to, "<p><strong>%s</strong></p>", afe_html_at(result, "advice").text);
    fputs("</div>\n", to);
}

void afe_page_end(FILE *to, const json_t *result) {
    fprintf(to,
            "<footer>afesim %s. The model follows the data sheets; it has not been compared with silicon.</footer>\n"
            "</body>\n</html>\n",
            afe_html_at(result, "version").text);
}

void afe_page_fact(FILE *to, const char *label, const char *text) {
    if (*text) fprintf(to, "<div><dt>%s</dt><dd>%s</dd></div>\n", afe_html_text(label).text, afe_html_text(text).text);
}

void afe_page_section(FILE *to, const char *id, const char *title) {
    fprintf(to, "<h2 id=\"%s\">%s</h2>\n", id, title);
}

/* ---- Tables ---- */

void afe_table_begin(FILE *to, const char *columns) {
    fputs("<div class=\"table\"><table>\n<tr>", to);
    for (const char *at = columns;; at++) {
        const bool right = *at == '#';
        at += right;
        const int length = (int)strcspn(at, "|");
        fprintf(to, "<th%s>%.*s", right ? " class=\"r\"" : "", length, at);
        at += length;
        if (!*at) return;
    }
}

void afe_cell_text(FILE *to, const char *text) { fprintf(to, "<td>%s", afe_html_text(text).text); }
void afe_cell_name(FILE *to, const char *text) { fprintf(to, "<td class=\"name\">%s", afe_html_short(text, 200).text); }
void afe_cell_figure(FILE *to, afe_shown figure) { fprintf(to, "<td class=\"r\">%s", figure.text); }

void afe_table_end(FILE *to, size_t shown, size_t rows) {
    fputs("\n</table></div>\n", to);
    if (shown < rows) fprintf(to, "<p class=\"dim\">The first %zu of %zu.</p>\n", shown, rows);
}

/* ---- Sections that several kinds of report have ---- */

void afe_page_notes(FILE *to, const json_t *result, afe_tone tone) {
    const json_t *notes = json_object_get(result, "notes");
    for (size_t i = 0; i < json_array_size(notes) && i < MOST_NOTES; i++) {
        const char *note = json_string_value(json_array_get(notes, i));
        if (!note) continue;
        fputs("<p>", to);
        afe_html_tag(to, tone, tone == AFE_TONE_WARN ? "warning" : "note");
        fprintf(to, " %s</p>\n", afe_html_text(note).text);
    }
}

void afe_page_clamp_gain(FILE *to, const json_t *clamp) {
    const bool assumed = afe_html_is(clamp, "clamp_gain_grade", afe_grade_name(AFE_ASSUMED));
    fprintf(to, "<p class=\"dim\">Settling rests on a <code>clamp_gain</code> of %s, %s.</p>\n",
            afe_show_quantity(afe_json_number_at(clamp, "clamp_gain"), "").text,
            assumed ? "which is assumed: no data sheet gives it" : "as set");
}

static const char *help_of(const char *param) {
    for (int id = AFE_P_END + 1; id < AFE_PARAM_COUNT; id++) {
        const afe_param_kind *kind = afe_param_kind_of((afe_param_id)id);
        if (strcmp(kind->name, param) == 0) return kind->help;
    }
    return "";
}

static void write_params(FILE *to, json_t *params, const char *grade, afe_tone tone) {
    const char *name = NULL;
    const json_t *param = NULL;
    json_object_foreach(params, name, param) {
        if (!afe_html_is(param, "grade", grade)) continue;
        fputs("\n<tr>", to);
        afe_cell_name(to, name);
        fprintf(to, "<td class=\"r\">%s<td>", afe_html_at(param, "text").text);
        afe_html_tag(to, tone, grade);
        afe_cell_text(to, help_of(name));
    }
}

void afe_page_params(FILE *to, const json_t *result) {
    static const char columns[] = "parameter|#value|grade|meaning";
    json_t *params = json_object_get(result, "params");
    afe_page_section(to, "parameters", "Assumed parameters in force");
    fputs(
        "<p class=\"dim\">No data sheet gives an <i>assumed</i> figure. A <i>sibling</i> one is a related part's, and "
        "a <i>set</i> one is the scenario's. Change any with <code>--set params.NAME=VALUE</code>.</p>\n",
        to);
    afe_table_begin(to, columns);
    write_params(to, params, "set", AFE_TONE_IDLE);
    write_params(to, params, afe_grade_name(AFE_ASSUMED), AFE_TONE_WARN);
    write_params(to, params, afe_grade_name(AFE_SIBLING), AFE_TONE_IDLE);
    afe_table_end(to, 0, 0);
    fputs("<details><summary>Parameters from the data sheet</summary>\n", to);
    afe_table_begin(to, columns);
    write_params(to, params, afe_grade_name(AFE_DOCUMENTED), AFE_TONE_PASS);
    afe_table_end(to, 0, 0);
    fputs("</details>\n", to);
}
