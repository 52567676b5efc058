/* What every report shares: the page around it, its style, and the escaping of text. */
#ifndef AFE_REPORT_PAGE_H
#define AFE_REPORT_PAGE_H

#include "models/base/quantity.h"
#include "sim/io/json.h"

#include <stdio.h>

enum { AFE_HTML_TEXT_SIZE = 1536 };

/* Text by value, safe in an element or a quoted attribute. Text that does not fit is cut off with an ellipsis, which
 * bounds a page's size however long users' names are. */
typedef struct {
    char text[AFE_HTML_TEXT_SIZE];
} afe_html;

afe_html afe_html_text(const char *text);
afe_html afe_html_short(const char *text, size_t most_bytes);
afe_html afe_html_at(const json_t *object, const char *name);

/* These need no escaping. A figure that is missing is "". */
afe_shown afe_html_figure(double value, const char *unit);
afe_shown afe_html_count(int64_t count); /* in groups of three digits */
afe_shown afe_html_time(double nanoseconds);

bool afe_html_is(const json_t *object, const char *name, const char *text);

/* The style's classes for an outcome. */
typedef enum { AFE_TONE_PASS, AFE_TONE_WARN, AFE_TONE_FAIL, AFE_TONE_IDLE, AFE_TONES } afe_tone;
const char *afe_tone_class(afe_tone tone);
void afe_html_tag(FILE *to, afe_tone tone, const char *text);

/* Flags a margin of exactly zero and, with `negative_too`, one below it. */
void afe_html_margin_tag(FILE *to, double margin, bool negative_too);

/* Writes text that may be longer than an afe_html, up to 16 kB of it. */
void afe_html_write(FILE *to, const char *text);

/* Writes up to the verdict, and the result's advice. `kind` is "Run", "Sweep" and so on; `remark` stands beside a pass.
 */
void afe_page_begin(FILE *to, const json_t *result, const char *kind, const char *name, const char *remark);
void afe_page_end(FILE *to, const json_t *result);

/* One of the facts under the verdict, between "<dl>" and "</dl>". */
void afe_page_fact(FILE *to, const char *label, const char *text);
void afe_page_section(FILE *to, const char *id, const char *title);

/* `columns` is "name|#figure|...": a # sets a column to the right, like the cells of afe_cell_figure(). */
void afe_table_begin(FILE *to, const char *columns);
void afe_cell_text(FILE *to, const char *text);
void afe_cell_name(FILE *to, const char *text);
void afe_cell_figure(FILE *to, afe_shown figure);

/* Says so if the table holds fewer rows than there are. */
void afe_table_end(FILE *to, size_t shown, size_t rows);

void afe_page_notes(FILE *to, const json_t *result, afe_tone tone);

/* Says what loop gain the figures of a result's "clamp" rest on. */
void afe_page_clamp_gain(FILE *to, const json_t *clamp);
void afe_page_params(FILE *to, const json_t *result);

#endif
