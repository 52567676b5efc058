#include "stimuli/table/grid.h"

#include "models/base/names.h"
#include "stimuli/table/preamble.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LONG_ROW = 8 };

const char *afe_grid_text(const afe_grid *grid, size_t row, size_t column) {
    return column < grid->row[row].count ? grid->row[row].cell[column] : "";
}

afe_cell_kind afe_grid_kind(const afe_grid *grid, size_t row, size_t column) {
    const afe_grid_row *cells = &grid->row[row];
    return column < cells->count ? (afe_cell_kind)grid->kinds[cells->cell + column - grid->cells] : AFE_CELL_EMPTY;
}

size_t afe_grid_filled(const afe_grid *grid, size_t row) {
    size_t count = grid->row[row].count;
    while (count > 0 && !*grid->row[row].cell[count - 1]) count--;
    return count;
}

static bool numeric(const afe_grid *grid, size_t row, size_t column) {
    return !grid->row[row].comment && afe_grid_kind(grid, row, column) >= AFE_CELL_NO_READING;
}

bool afe_grid_is_data(const afe_grid *grid, size_t row) {
    return row >= grid->first && numeric(grid, row, grid->anchor);
}

void afe_grid_free(afe_grid *grid) {
    free(grid->row);
    free(grid->text);
    free((void *)grid->cells);
    free(grid->kinds);
    free(grid->digits);
    memset(grid, 0, sizeof *grid);
}

/* ---- Cutting ---- */

/* Ends the row that starts at `text`, and returns what follows it. A line break in quotes becomes a space. */
static char *end_row(char *text, size_t *lines) {
    char *end = text + strcspn(text, "\n");
    bool open = afe_in_quotes(text, (size_t)(end - text), false);
    char *last = end;
    size_t more = 0;
    for (; open && *last && more < AFE_QUOTED_LINES_MAX; more++) {
        const size_t length = strcspn(last + 1, "\n");
        open = afe_in_quotes(last + 1, length, true);
        last += length + 1;
    }
    for (; !open && end < last; end += strcspn(end, "\n")) *end = ' ';
    *lines += open ? 1 : 1 + more;
    const bool ended = *end != '\0';
    *end = '\0';
    return end + ended;
}

static size_t add_row(afe_grid *grid, char *text, size_t line, size_t used) {
    const size_t blanks = (size_t)(afe_skip_blanks(text) - text);
    const size_t mark = afe_comment_mark(text + blanks, grid->separator);
    afe_grid_row *row = &grid->row[grid->rows];
    *row = (afe_grid_row){.text = text, .cell = grid->cells + used, .line = line, .comment = mark > 0};
    row->count = afe_split(mark ? text + blanks + mark : text, grid->separator, row->cell, AFE_COLUMNS_MAX + 1);
    if (row->count > AFE_COLUMNS_MAX) row->count = AFE_COLUMNS_MAX + 1;
    if (afe_grid_filled(grid, grid->rows) == 0) return 0;
    for (size_t i = 0; i < row->count; i++) grid->kinds[used + i] = (unsigned char)afe_cell_kind_of(row->cell[i]);
    grid->rows++;
    return row->count;
}

/* East Asian keyboards give full-width brackets, which would hide a heading's unit. */
static void narrow_brackets(char *text) {
    char *into = text;
    for (const char *at = text; *at; at++) {
        const char *last = at[0] == '\xEF' && at[1] == '\xBC' && at[2] ? strchr("\x88\x89\xBB\xBD", at[2]) : NULL;
        *into++ = (char)(last ? (*last & 0x7F) + 0x20 : *at);
        at += last ? 2 : 0;
    }
    *into = '\0';
}

/* Some instruments end each line with a NUL after the line break. */
static char *copy_text(const char *text, size_t size) {
    char *copy = malloc(size + 1), *into = copy;
    for (size_t i = 0; copy && i < size; i++)
        if (text[i] || i == 0 || text[i - 1] != '\n') *into++ = text[i];
    if (copy) *into = '\0';
    return copy;
}

static bool cut(afe_grid *grid, const char *text, size_t size, afe_fault *fault) {
    size_t lines = 1, cells = 1;
    for (size_t i = 0; i < size; i++) {
        lines += text[i] == '\n';
        cells += text[i] == grid->separator || text[i] <= ' ' || (unsigned char)text[i] >= 0x80;
    }
    grid->text = copy_text(text, size);
    grid->row = calloc(lines, sizeof *grid->row);
    grid->cells = (char **)calloc(cells, sizeof *grid->cells);
    grid->kinds = calloc(cells, 1);
    if (!grid->text || !grid->row || !grid->cells || !grid->kinds) return afe_fail_memory(fault);
    narrow_brackets(grid->text);
    size_t used = 0, line = 1;
    for (char *at = grid->text; *at;) {
        char *const row = at;
        const size_t number = line;
        at = end_row(row, &line);
        used += add_row(grid, row, number, used);
    }
    return true;
}

/* ---- Finding the data ---- */

static size_t first_filled(const afe_grid *grid, size_t row) {
    size_t column = 0;
    while (afe_grid_kind(grid, row, column) == AFE_CELL_EMPTY) column++;
    return column;
}

/* In "Record Length,5000,Points,0.001" the second word is a unit, so only the first number is a setting's. */
static bool is_setting_value(const afe_grid *grid, size_t row, size_t column) {
    return column > 0 && afe_names_setting(afe_grid_text(grid, row, column - 1)) &&
           !(column >= 3 && afe_names_setting(afe_grid_text(grid, row, column - 3)));
}

/* Settings start with a word and data with a number, so only rows that start with one vote. A table whose every row
 * starts with text is judged by all its numbers. */
static size_t vote_for_anchor(afe_grid *grid, bool leading_only) {
    unsigned votes[AFE_COLUMNS_MAX + 1] = {0};
    for (size_t row = 0; row < grid->rows; row++) {
        const size_t from = first_filled(grid, row), to = leading_only ? from + 1 : grid->row[row].count;
        for (size_t column = from; column < to; column++)
            votes[column] += numeric(grid, row, column) && !is_setting_value(grid, row, column);
    }
    grid->anchor = 0;
    for (size_t column = 1; column < AFE_COUNT(votes); column++)
        if (votes[column] > votes[grid->anchor]) grid->anchor = column;
    return votes[grid->anchor];
}

static size_t count_numbers(const afe_grid *grid, size_t row) {
    size_t count = 0;
    for (size_t column = grid->anchor; column < grid->row[row].count; column++) count += numeric(grid, row, column);
    return count;
}

/* Of the voters, one with the commonest count of numbers. */
static void choose_model(afe_grid *grid, bool leading_only) {
    unsigned votes[AFE_COLUMNS_MAX + 2] = {0};
    size_t best = 0;
    for (size_t row = 0; row < grid->rows; row++) {
        if (!numeric(grid, row, grid->anchor) || (leading_only && first_filled(grid, row) != grid->anchor)) continue;
        const size_t count = count_numbers(grid, row);
        votes[count]++;
        if (votes[count] < votes[best] || (votes[count] == votes[best] && count < best)) continue;
        best = count;
        grid->model = row;
    }
}

static size_t count_unlike_model(const afe_grid *grid, size_t row, afe_cell_kind kind) {
    size_t count = 0;
    for (size_t column = grid->anchor; column < grid->row[grid->model].count; column++)
        count += numeric(grid, grid->model, column) && afe_grid_kind(grid, row, column) == kind;
    return count;
}

static bool is_complete(const afe_grid *grid, size_t row) {
    return numeric(grid, row, grid->anchor) && count_unlike_model(grid, row, AFE_CELL_EMPTY) == 0 &&
           count_unlike_model(grid, row, AFE_CELL_TEXT) == 0;
}

/* Values with no readable time, right under a heading for the time. */
static bool lacks_only_time(const afe_grid *grid, size_t row) {
    if (row == 0 || count_numbers(grid, row) == 0 || count_numbers(grid, row - 1) > 0) return false;
    afe_unit unit;
    const char *above = afe_grid_text(grid, row - 1, grid->anchor), *own = afe_grid_text(grid, row, grid->anchor);
    const bool headed =
        afe_names_time(above) || afe_names_index(above) || (afe_unit_alone(above, &unit) && *unit.name == 's');
    const bool clock_time = strchr(afe_grid_text(grid, row - 1, grid->anchor + 1), ':') || strchr(above, ':');
    return headed && !clock_time && !afe_unit_alone(own, &unit) && !afe_names_index(own) &&
           count_numbers(grid, row) + 1 == count_numbers(grid, grid->model);
}

/* A long row of numbers whose first is spoilt. Numbers that rise all along it are a header's. */
static bool lacks_only_first_value(const afe_grid *grid, size_t row) {
    const size_t count = count_numbers(grid, row);
    const char *own = afe_grid_text(grid, row, grid->anchor);
    const bool is_word = afe_lower(*own) >= 'a' && afe_lower(*own) <= 'z' && !strpbrk(own, "0123456789");
    if (count < LONG_ROW || count + 1 != count_numbers(grid, grid->model) || is_word) return false;
    afe_number last = {.value = -INFINITY}, next;
    for (size_t column = grid->anchor + 1; afe_cell_number(afe_grid_text(grid, row, column), '.', 0, &next); column++) {
        if (next.value <= last.value) return true;
        last = next;
    }
    return false;
}

static bool counts_up(const afe_grid *grid, size_t row) {
    const size_t from = *afe_grid_text(grid, row, 0) == '\0', end = afe_grid_filled(grid, row);
    double first = 0, value = 0;
    if (end < from + LONG_ROW || !afe_cell_whole(afe_grid_text(grid, row, from), 10, &first)) return false;
    for (size_t i = from; i < end; i++)
        if (!afe_cell_whole(afe_grid_text(grid, row, i), 10, &value) || value != first + (double)(i - from))
            return false;
    return true;
}

bool afe_grid_numbers_columns(const afe_grid *grid, size_t row) {
    const char *first = afe_grid_text(grid, row, *afe_grid_text(grid, row, 0) == '\0');
    return strcmp(first, "0") == 0 && row + 1 < grid->rows && counts_up(grid, row) && !counts_up(grid, row + 1);
}

/* A row with a gap or a flaw just above the first complete one is data too, and must not pass for a title. */
static void find_first(afe_grid *grid) {
    const size_t usual = grid->row[grid->model].count;
    grid->first = 0;
    while (!is_complete(grid, grid->first)) grid->first++;
    for (size_t row = grid->first; row-- > 0;) {
        if (grid->row[row].comment) continue;
        const size_t count = grid->row[row].count;
        if (!numeric(grid, row, grid->anchor) && (lacks_only_time(grid, row) || lacks_only_first_value(grid, row)))
            grid->first = row;
        if (!numeric(grid, row, grid->anchor) || (count != usual && count_numbers(grid, row) < 2)) break;
        grid->first = row;
    }
    if (afe_grid_numbers_columns(grid, grid->first) && grid->model > grid->first && is_complete(grid, grid->first + 1))
        grid->first++;
}

static bool find_data(afe_grid *grid) {
    const bool leading_only = vote_for_anchor(grid, true) > 0;
    if (!leading_only && vote_for_anchor(grid, false) < 2) return false;
    choose_model(grid, leading_only);
    find_first(grid);
    return true;
}

/* The right separator leaves the most digits in cells that are numbers. */
static size_t digits_read(const afe_grid *grid) {
    size_t digits = 1;
    for (size_t row = grid->first; row < grid->rows; row++)
        for (size_t column = 0; afe_grid_is_data(grid, row) && column < grid->row[row].count; column++)
            for (const char *at = grid->row[row].cell[column]; numeric(grid, row, column) && *at; at++)
                digits += *at >= '0' && *at <= '9';
    return digits;
}

/* ngspice separates its values with tabs, but its names with spaces. */
static bool cuts_header(const afe_grid *grid) {
    for (size_t row = grid->first; row-- > 0 && grid->first - row <= 3;) {
        const char *name = afe_grid_text(grid, row, grid->anchor);
        const bool axis = afe_names_time(name) || afe_names_index(name);
        if (axis && afe_grid_filled(grid, row) >= afe_grid_filled(grid, grid->model)) return true;
    }
    return false;
}

/* 0 if the separator is not this table's. */
static size_t score_of(const afe_grid *grid, const afe_layout *layout) {
    const bool cuts_data = grid->row[grid->model].count > 1;
    bool cuts_settings = false;
    for (size_t row = 0; row < grid->first; row++) cuts_settings |= grid->row[row].count > 1;
    if (!layout->separator && grid->separator != ' ' && !cuts_data && !cuts_settings) return 0;
    /* Where commas are said to be decimal marks, they separate only if nothing else does as well. */
    if (grid->separator == ',' && layout->decimal == AFE_DECIMAL_COMMA) return 4 * digits_read(grid) - 1;
    return 4 * digits_read(grid) + (cuts_data ? 1U + cuts_header(grid) : 0);
}

/* How much of the text to judge by: whole lines, up to enough of them that start like a number. */
static size_t survey_size(const char *text, size_t size) {
    size_t used = 0;
    for (size_t rows = 0, lines = 0; rows < AFE_SURVEY_ROWS && lines < AFE_SURVEY_LINES; lines++) {
        const char *end = memchr(text + used, '\n', size - used);
        if (!end) return size < AFE_SURVEY_BYTES ? size : used;
        const char first = text[used + strspn(text + used, " \t,;|\"+-.")];
        rows += first >= '0' && first <= '9';
        used = (size_t)(end + 1 - text);
    }
    return used;
}

static bool refuse(const afe_stream *stream, const char *text, size_t size, bool whole, afe_fault *fault) {
    const char *name = afe_stream_name(stream);
    size_t line = 1, length = 0;
    for (size_t i = 0; i < size && text[i]; i++) {
        line += text[i] == '\n';
        length = text[i] == '\n' ? 0 : length + 1;
    }
    if (memchr(text, '\0', size)) return afe_fail(fault, "%s:%zu: this is binary data of no known kind", name, line);
    if (length >= AFE_SURVEY_BYTES)
        return afe_fail(fault, "%s:%zu: the line is longer than the limit of %d bytes", name, line, AFE_LINE_MAX);
    if (!text[strspn(text, " \t\n")]) return afe_fail(fault, "%s: the file is empty", name);
    return afe_fail(fault, "%s: there is no row of numbers in %s%zu line%s", name, whole ? "its " : "its first ",
                    line - (length == 0), line - (length == 0) == 1 ? "" : "s");
}

bool afe_grid_read(afe_grid *grid, afe_stream *stream, const afe_layout *layout, afe_fault *fault) {
    static const char separators[] = "?\t;|, "; /* as the key's choices; the earlier wins a tie */
    const char *text = NULL;
    size_t size = 0, best = 0;
    *grid = (afe_grid){0};
    if (!afe_stream_peek(stream, AFE_SURVEY_BYTES, &text, &size, fault)) return false;
    if (size > AFE_SURVEY_BYTES) size = AFE_SURVEY_BYTES;
    const size_t used = survey_size(text, size);
    const bool whole = used == size && size < AFE_SURVEY_BYTES;
    for (int i = 1; separators[i]; i++) {
        const bool wanted = layout->separator ? i == layout->separator : true;
        const bool optional = !layout->separator && separators[i] != ' ';
        if (!wanted || (optional && !memchr(text, separators[i], used))) continue;
        afe_grid tried = {.separator = separators[i], .whole = whole};
        const bool ok = cut(&tried, text, used, fault) && afe_grid_find_digits(&tried, layout, fault);
        const size_t score = ok && find_data(&tried) ? score_of(&tried, layout) : 0;
        afe_grid_free(score > best ? grid : &tried);
        if (score > best) {
            *grid = tried;
            best = score;
        }
        if (!ok) return false;
    }
    return best > 0 || refuse(stream, text, used > 0 ? used : size, whole, fault);
}
