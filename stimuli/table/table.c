#include "stimuli/table/table_private.h"

#include "models/base/names.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SPARE_CELLS = 8, ROWS_THAT_SHOW_A_FORMAT = 3 };

afe_shown afe_layout_key(const afe_layout *layout, const char *key) {
    afe_shown shown;
    const char *section = layout->section ? layout->section : "";
    snprintf(shown.text, sizeof shown.text, "%s%s%s", section, *section ? "." : "", key);
    return shown;
}

/* A hash of the letters that a row starts with, by which a header is known when it comes again. */
static uint32_t first_word(char *const *cell, size_t count) {
    size_t column = 0;
    while (column + 1 < count && !*cell[column]) column++;
    uint32_t hash = 0;
    for (const char *at = cell[column]; afe_lower(*at) >= 'a' && afe_lower(*at) <= 'z'; at++)
        hash = hash * 31 + (unsigned char)*at;
    return hash;
}

static bool start(afe_table *table, afe_fault *fault) {
    const afe_grid *grid = &table->grid;
    if (!afe_stream_as_text(table->stream, fault) ||
        !afe_grid_read(&table->grid, table->stream, &table->layout, fault) || !afe_table_survey(table, fault))
        return false;
    for (size_t row = grid->first; row-- > 0 && table->header_words < AFE_HEADER_WORDS;) {
        const uint32_t word = first_word(grid->row[row].cell, grid->row[row].count);
        if (word != 0) table->header_word[table->header_words++] = word;
    }
    table->cell = (char **)calloc(table->width + SPARE_CELLS, sizeof *table->cell);
    if (!table->cell) return afe_fail_memory(fault);
    table->row.cell = (const char *const *)table->cell;
    table->shortest_exponent = SIZE_MAX;
    while (table->line.number + 1 < grid->row[grid->first].line)
        if (!afe_stream_line(table->stream, &table->line, fault)) return false;
    return true;
}

afe_table *afe_table_open(afe_stream *stream, const afe_layout *layout, const afe_notes *notes, afe_fault *fault) {
    afe_table *table = calloc(1, sizeof *table);
    if (!table) {
        afe_stream_close(stream);
        (void)afe_fail_memory(fault);
        return NULL;
    }
    table->stream = stream;
    if (layout) table->layout = *layout;
    if (notes) table->notes = *notes;
    if (start(table, fault)) return table;
    afe_table_close(table);
    return NULL;
}

void afe_table_close(afe_table *table) {
    if (!table) return;
    for (size_t i = 0; i < table->width; i++) {
        free(table->field[i].heading);
        free(table->field[i].name);
    }
    free(table->field);
    free((void *)table->cell);
    free(table->joined);
    free(table->preamble.segment_start);
    afe_grid_free(&table->grid);
    afe_stream_close(table->stream);
    free(table);
}

size_t afe_table_width(const afe_table *table) { return table->width; }
const afe_column *afe_table_column(const afe_table *table, size_t column) { return &table->field[column].shown; }
const char *afe_table_layout(const afe_table *table) { return table->description; }

int afe_table_find(const afe_table *table, const char *name) {
    for (size_t i = 0; *name && i < table->width; i++)
        if (afe_same_name(name, table->field[i].name) || afe_same_name(name, table->field[i].heading)) return (int)i;
    return -1;
}

/* ---- Numbers ---- */

bool afe_table_parse(const afe_table *table, const char *cell, int exponent, afe_number *number, afe_fault *fault) {
    const char mark = table->mark == ',' ? ',' : '.', other_mark = mark == ',' ? '.' : ',';
    const bool read = afe_cell_number(cell, mark, exponent, number);
    if (read && (!number->grouped || table->grouped)) return true;
    afe_number other;
    const bool read_otherwise = afe_cell_number(cell, other_mark, exponent, &other);
    if (read && read_otherwise)
        return afe_fail(fault, "'%.40s' may have a decimal mark or a thousands separator; set %s to point or comma",
                        cell, afe_layout_key(&table->layout, "decimal").text);
    if (read) return true;
    if (read_otherwise && !table->layout.decimal) {
        *number = other;
        return true;
    }
    if (read_otherwise)
        return afe_fail(fault, "'%.40s' is not a number with a decimal %s, as %s says", cell,
                        mark == ',' ? "comma" : "point", afe_layout_key(&table->layout, "decimal").text);
    return afe_fail(fault, "'%.40s' is not a %snumber", cell,
                    afe_cell_kind_of(cell) == AFE_CELL_NO_READING ? "finite " : "");
}

static bool read_whole(const afe_table_field *field, const char *cell, double *value, afe_fault *fault) {
    afe_number number = {0};
    if (afe_cell_whole(cell, field->radix, value) || afe_cell_literal(cell, value)) return true;
    if (afe_after_prefix(cell, "0x") && afe_cell_number(cell, '.', 0, &number)) return *value = number.value, true;
    return afe_fail(fault, "'%.40s' is not %s number", cell,
                    field->radix == 16  ? "a hexadecimal"
                    : field->radix == 2 ? "a binary"
                                        : "an octal");
}

/* Only a column that is read is asked about, and only once. */
static bool ask_for_radix(const afe_table *table, const afe_table_field *field, const char *cell, afe_fault *fault) {
    afe_fault_set(fault, "'%.40s' may be hexadecimal or decimal; set %s to hex or decimal", cell,
                  afe_layout_key(&table->layout, "radix").text);
    if (field->doubt == AFE_RADIX_AMBIGUOUS) return false;
    afe_note(&table->notes, "%s:%zu: %s. Such columns are read as decimal", afe_stream_name(table->stream),
             table->row.line, fault->text);
    for (size_t i = 0; i < table->width; i++)
        if (table->field[i].doubt == AFE_RADIX_DOUBTFUL) table->field[i].doubt = AFE_RADIX_CERTAIN;
    return true;
}

static bool read_cell(const afe_table *table, size_t column, double *value, afe_fault *fault) {
    const afe_table_field *field = &table->field[column];
    const char *cell = table->cell[column];
    if (field->radix) return read_whole(field, cell, value, fault);
    afe_number number;
    if (afe_table_parse(table, cell, field->unit.exponent, &number, fault)) {
        *value = number.value;
        return !field->doubt || ask_for_radix(table, field, cell, fault);
    }
    if (table->grid.digits[column].whole && afe_cell_whole(cell, 16, value))
        afe_fault_append(fault, "; if the column is hexadecimal, set %s to hex",
                         afe_layout_key(&table->layout, "radix").text);
    return false;
}

char afe_table_unknown(const afe_table *table, size_t column) { return afe_cell_unknown(table->cell[column]); }

bool afe_table_number(const afe_table *table, size_t column, double *value, afe_fault *fault) {
    const afe_table_field *field = &table->field[column];
    *value = NAN;
    if (!*table->cell[column] || read_cell(table, column, value, fault)) return true;
    const char *name = afe_stream_name(table->stream);
    if (*field->heading) return afe_fail_at(fault, "%s:%zu: column %.60s", name, table->row.line, field->heading);
    return afe_fail_at(fault, "%s:%zu: column %zu", name, table->row.line, column + 1);
}

/* ---- Rows ---- */

/* Joins the lines of a row that has a line break in quotes. A quote that is never closed is left as text. */
static bool join_lines(afe_table *table, char **text, afe_fault *fault) {
    size_t length = table->line.length, size = 0, used = 0, lines = 0;
    char *row = realloc(table->joined, length + AFE_LINE_MAX + 2);
    if (!row) return afe_fail_memory(fault);
    *text = table->joined = memcpy(row, *text, length + 1);
    const char *next = NULL;
    if (!afe_stream_peek(table->stream, 1 << 12, &next, &size, fault)) return false;
    bool open = true;
    for (; open && used < size && lines < AFE_QUOTED_LINES_MAX; lines++) {
        const size_t more = strcspn(next + used, "\n");
        open = afe_in_quotes(next + used, more, true);
        used += more + 1;
    }
    for (; !open && used <= AFE_LINE_MAX && lines > 0; lines--) {
        if (!afe_stream_line(table->stream, &table->line, fault)) return false;
        if (!table->line.text || length + table->line.length > AFE_LINE_MAX) break;
        row[length++] = ' ';
        memcpy(row + length, table->line.text, table->line.length + 1);
        length += table->line.length;
    }
    return true;
}

static bool starts_like_number(const char *cell) {
    cell += *cell == '-' || *cell == '+';
    return *cell >= '0' && *cell <= '9';
}

/* Letters are data where every column has a hexadecimal number or an unknown level. A header may start with X. */
static bool has_digital_values(const afe_table *table) {
    for (size_t i = 0; i < table->width; i++) {
        const char *cell = table->cell[i];
        double value = 0;
        if (table->field[i].shown.kind != AFE_COLUMN_NUMBERS || afe_cell_unknown(cell)) continue;
        if (!starts_like_number(cell) && !(table->field[i].radix && afe_cell_whole(cell, 16, &value))) return false;
    }
    return !afe_same_name(table->cell[table->grid.anchor], table->field[table->grid.anchor].heading);
}

static bool has_numbers(const afe_table *table) {
    const char *anchor = table->cell[table->grid.anchor];
    if (*anchor)
        return starts_like_number(anchor) || afe_cell_kind_of(anchor) != AFE_CELL_TEXT || has_digital_values(table);
    for (size_t i = 0; i < table->width; i++)
        if (table->field[i].shown.kind == AFE_COLUMN_NUMBERS && afe_cell_kind_of(table->cell[i]) == AFE_CELL_NUMBER)
            return true;
    return false;
}

/* A line of words is a footer if no data follow it. Until that is known it is kept as a fault. */
static void skip_text(afe_table *table, size_t count) {
    size_t column = 0;
    if (table->field[0].shown.kind == AFE_COLUMN_SETTINGS) column = table->grid.anchor; /* they may outlast the data */
    while (column < count && !table->cell[column][strspn(table->cell[column], "-=_+:\x1A")]) column++;
    if (column >= count || *table->stray.text) return;
    if (count == 1 && table->width > 1 && strcmp(table->cell[0], "y") == 0) return; /* HSPICE's end of a table */
    const uint32_t word = first_word(table->cell, count);
    for (size_t i = 0; i < table->header_words; i++)
        if (table->header_word[i] == word) return;
    afe_fault_set(&table->stray, "%s:%zu: '%.40s' is not a number", afe_stream_name(table->stream), table->row.line,
                  table->cell[column]);
}

/* A last line with no line end is whole unless it has fewer cells than the others, or less of an exponent. */
static bool is_cut_short(afe_table *table, size_t count) {
    const char *last = table->cell[count - 1], *exponent = strpbrk(last, "eE");
    const size_t length = exponent ? strlen(exponent) : 0, usual = table->shortest_exponent;
    if (length < usual) table->shortest_exponent = length;
    if (!table->line.unended || table->rows == 0) return false;
    if (count < afe_grid_filled(&table->grid, table->grid.model)) return true;
    if (count > table->width || table->field[count - 1].shown.kind != AFE_COLUMN_NUMBERS) return false;
    if (table->field[count - 1].radix) return strlen(last) < table->grid.digits[count - 1].width;
    if (afe_cell_kind_of(last) == AFE_CELL_TEXT) return strchr("eE+-.", last[strlen(last) - 1]) != NULL;
    return table->rows >= ROWS_THAT_SHOW_A_FORMAT && length < usual && usual >= strlen("e+00");
}

static bool refuse_extra_numbers(const afe_table *table, size_t count, afe_fault *fault) {
    if (count <= table->width || afe_cell_kind_of(table->cell[table->width]) != AFE_CELL_NUMBER) return true;
    return afe_fail(fault, "%s:%zu: the row has more numbers than the table's %zu column%s",
                    afe_stream_name(table->stream), table->row.line, table->width, table->width == 1 ? "" : "s");
}

static void finish(afe_table *table) {
    table->ended = true;
    if (*table->stray.text) afe_note(&table->notes, "%s; the data end above it", table->stray.text);
    if (table->preamble.promised > (double)table->rows)
        afe_note(&table->notes, "%s: the header promises %s rows but the file holds %zu; those are used",
                 afe_stream_name(table->stream), afe_show_number(table->preamble.promised, 15).text, table->rows);
}

/* Cuts the next line into cells. `count` stays 0 for a comment, and at the end. */
static bool next_cells(afe_table *table, size_t *count, afe_fault *fault) {
    static char nothing[1];
    const size_t room = table->width + SPARE_CELLS;
    if (!afe_stream_line(table->stream, &table->line, fault)) return false;
    char *text = table->line.text;
    if (!text) finish(table);
    if (!text || afe_after_prefix(text, "```") || afe_comment_mark(afe_skip_blanks(text), table->grid.separator))
        return true;
    table->row.line = table->line.number;
    if (afe_in_quotes(text, table->line.length, false) && !join_lines(table, &text, fault)) return false;
    *count = afe_split(text, table->grid.separator, table->cell, room);
    if (*count > room) *count = room;
    for (size_t i = *count; i < table->width; i++) table->cell[i] = nothing;
    return true;
}

bool afe_table_next(afe_table *table, const afe_row **row, afe_fault *fault) {
    for (*row = NULL; !table->ended && !*row;) {
        size_t count = 0;
        if (!next_cells(table, &count, fault)) return false;
        if (count == 0) continue;
        if (!has_numbers(table)) {
            skip_text(table, count);
        } else if (*table->stray.text) {
            return afe_fail(fault, "%s", table->stray.text);
        } else if (is_cut_short(table, count)) {
            afe_note(&table->notes, "%s:%zu: the file is cut off in this line; it is used up to the line before",
                     afe_stream_name(table->stream), table->row.line);
        } else {
            if (!refuse_extra_numbers(table, count, fault)) return false;
            table->rows++;
            *row = &table->row;
        }
    }
    return true;
}
