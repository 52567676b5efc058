/* What a table's columns are: their kinds, names and units, and the decimal mark. */
#include "stimuli/table/table_private.h"

#include "models/base/names.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { HEADER_REACH = 8 }; /* rows above the data in which names are looked for */
static const size_t no_row = SIZE_MAX;

static bool holds_numbers(const afe_table *table, size_t column) {
    return table->field[column].shown.kind == AFE_COLUMN_NUMBERS;
}

static afe_column_kind kind_of(const afe_grid *grid, size_t column) {
    size_t numbers = 0, texts = 0;
    for (size_t row = grid->first; row < grid->rows; row++) {
        if (!afe_grid_is_data(grid, row)) continue;
        const afe_cell_kind kind = afe_grid_kind(grid, row, column);
        if (kind == AFE_CELL_TEXT && afe_names_setting(afe_grid_text(grid, row, column))) return AFE_COLUMN_SETTINGS;
        numbers += kind >= AFE_CELL_NO_READING;
        texts += kind == AFE_CELL_TEXT;
    }
    return numbers + texts == 0 ? AFE_COLUMN_EMPTY : numbers >= texts ? AFE_COLUMN_NUMBERS : AFE_COLUMN_TEXT;
}

/* Columns that are empty in a typical row, left of the data, are settings unless a header names them all. */
static bool has_settings_aside(const afe_grid *grid) {
    bool headed = grid->first > 0;
    for (size_t column = 0; column <= grid->anchor; column++) {
        if (column < grid->anchor && *afe_grid_text(grid, grid->model, column)) return false;
        headed = headed && afe_grid_kind(grid, grid->first - 1, column) == AFE_CELL_TEXT;
    }
    return !headed;
}

static void find_kinds(afe_table *table) {
    const afe_grid *grid = &table->grid;
    const bool has_settings = has_settings_aside(grid);
    bool after_names = false; /* of settings, whose values come next */
    for (size_t column = 0; column < table->width; column++) {
        const afe_column_kind kind = kind_of(grid, column);
        const bool aside = has_settings && column < grid->anchor && kind != AFE_COLUMN_EMPTY;
        const bool setting = column != grid->anchor && (aside || after_names);
        table->field[column].shown.kind = setting ? AFE_COLUMN_SETTINGS : kind;
        const bool units = column >= 2 && table->field[column - 1].shown.kind == AFE_COLUMN_SETTINGS;
        after_names = kind == AFE_COLUMN_SETTINGS && !units;
    }
}

/* ---- Names and units ---- */

static bool is_rule(const char *cell) { return *cell && !cell[strspn(cell, "-=_:+*")]; }
static bool is_placeholder(const char *cell) {
    return afe_is_one_of(cell, strlen(cell), "|value|unit|units") || afe_names_index(cell);
}

static bool gives_units(const afe_table *table, size_t row) {
    const afe_grid *grid = &table->grid;
    size_t units = 0;
    for (size_t column = grid->anchor; column < table->width; column++) {
        if (!holds_numbers(table, column)) continue;
        afe_unit unit;
        const char *cell = afe_grid_text(grid, row, column);
        const bool is_unit = afe_unit_alone(cell, &unit);
        if (column == grid->anchor && !is_unit && !is_placeholder(cell)) /* an unknown unit, if the next is one */
            return !afe_names_time(cell) && strspn(afe_grid_text(grid, row, column + 1), "([") == 1 &&
                   afe_unit_alone(afe_grid_text(grid, row, column + 1), &unit) && strcmp(unit.name, "V") == 0;
        if (column == grid->anchor && is_unit && strcmp(unit.name, "s") == 0) return true;
        if (!is_unit && !is_placeholder(cell)) return false;
        units += is_unit;
    }
    return units > 0;
}

static bool is_frequency(const char *cell) {
    double hertz = 0;
    afe_fault unused;
    return strstr(cell, "Hz") && afe_parse_quantity(cell, "Hz", &hertz, &unused);
}

static bool gives_names(const afe_table *table, size_t row) {
    const afe_grid *grid = &table->grid;
    const char *first = afe_grid_text(grid, row, grid->anchor);
    if (afe_grid_numbers_columns(grid, row)) return true;
    const bool axis =
        afe_names_time(first) || afe_names_index(first) || afe_is_one_of(first, strlen(first), "x|source");
    size_t columns = 0, named = 0, numerals = 0;
    for (size_t column = 0; column < table->width; column++) {
        if (!holds_numbers(table, column)) continue;
        columns++;
        named += afe_grid_kind(grid, row, column) != AFE_CELL_EMPTY;
        numerals +=
            afe_grid_kind(grid, row, column) == AFE_CELL_NUMBER || is_frequency(afe_grid_text(grid, row, column));
    }
    afe_unit unit;
    afe_heading_unit(first, &unit);
    if (axis && strcmp(unit.name, "s") == 0 && columns > 1 && named == columns && numerals == 0 &&
        !grid->row[row].comment && afe_grid_filled(grid, row) == afe_grid_filled(grid, grid->model))
        return true; /* even "time unit: ns", which looks like a setting */
    /* Prose falls into cells too, but seldom into just as many. */
    const bool prose = grid->row[row].comment || grid->separator == ' ';
    const bool sentence = (grid->row[row].comment && grid->separator == ' ') ||
                          (prose && afe_grid_filled(grid, row) != afe_grid_filled(grid, grid->model));
    int left = 0, right = 0;
    const bool is_key = strchr(first, ':') && !afe_bus_range(first, &left, &right);
    if (is_rule(first) || is_key || (sentence && !axis)) return false;
    if (afe_names_setting(first) && (numerals > 0 || !afe_names_index(first))) return false;
    return (named >= 2 || named == columns || !*first) && named > 0 && (numerals == 0 || axis);
}

/* The nearest row above `below` that fits; a comment only if no other does. */
static size_t find_row(const afe_table *table, size_t below, bool (*fits)(const afe_table *, size_t)) {
    size_t comment = no_row;
    for (size_t row = below; row-- > 0 && below - row <= HEADER_REACH;) {
        if (!fits(table, row)) continue;
        if (!table->grid.row[row].comment) return row;
        if (comment == no_row || afe_names_time(afe_grid_text(&table->grid, row, table->grid.anchor))) comment = row;
    }
    return comment;
}

/* Between blanks, "Time (s)  Channel 1 (V)" has more cells than the data: each name then ends with its unit. */
static void join_names(afe_grid *grid, size_t index) {
    afe_grid_row *row = &grid->row[index];
    size_t closed = 0, count = 0;
    for (size_t i = 0; i < row->count; i++) closed += strpbrk(row->cell[i], ")]") != NULL;
    if (closed != afe_grid_filled(grid, grid->model)) return;
    for (size_t i = 0; i < row->count; count++) {
        char *name = row->cell[count] = row->cell[i++];
        for (; !strpbrk(name, ")]") && i < row->count; i++) {
            char *end = name + strlen(name);
            *end = ' ';
            memmove(end + 1, row->cell[i], strlen(row->cell[i]) + 1);
        }
    }
    row->count = count;
}

/* Leading zeros are how hexadecimal is usually written, so padded digits with no letter among them are in doubt. */
static void choose_radix(afe_table *table, size_t column) {
    afe_table_field *field = &table->field[column];
    const afe_digits *digits = &table->grid.digits[column];
    const int set = afe_layout_radix(&table->layout);
    int left = 0, right = 0;
    const size_t bits = afe_bus_range(field->name, &left, &right) ? (size_t)abs(left - right) + 1 : 0;
    const bool unnamed_first = !*field->name && column == table->grid.anchor && table->width > column + 1;
    const bool headed_hex = afe_heading_says_hex(field->heading);
    const bool axis =
        field->index || afe_names_time(field->name) || (*field->unit.name && !headed_hex) || unnamed_first;
    field->radix = axis && digits->radix == 2 && digits->whole ? 0 : digits->radix;
    if (digits->whole && !field->radix && (headed_hex || (table->grid.said_hex && !axis))) field->radix = 16;
    if (set && (field->radix || (digits->whole && !axis))) field->radix = axis && !digits->whole ? field->radix : set;
    if (!field->radix && !axis && digits->whole && digits->width > 1) {
        const bool fits_bus = digits->width == (bits + 3) / 4;
        if (digits->only_bits && digits->width == bits)
            field->radix = 2;
        else if (digits->few && (digits->padded || fits_bus))
            field->doubt = digits->padded && fits_bus ? AFE_RADIX_AMBIGUOUS : AFE_RADIX_DOUBTFUL;
    }
    if (field->radix == 10) field->radix = 0;
}

static bool name_column(afe_table *table, size_t column, afe_header_cell header, bool own_units, afe_fault *fault) {
    afe_table_field *field = &table->field[column];
    const char *heading = header.heading, *unit_cell = header.unit;
    if (field->shown.kind == AFE_COLUMN_EMPTY && afe_names_setting(heading)) field->shown.kind = AFE_COLUMN_SETTINGS;
    field->heading = strdup(heading);
    field->name = strndup(heading, afe_heading_unit(heading, &field->unit));
    if (!field->heading || !field->name) return afe_fail_memory(fault);
    afe_unit unit;
    if (afe_unit_alone(unit_cell, &unit))
        field->unit = unit;
    else if (own_units && !is_placeholder(unit_cell))
        snprintf(field->unit.name, sizeof field->unit.name, "%s",
                 strlen(unit_cell) < sizeof unit.name ? unit_cell : "?");
    field->index = afe_names_index(field->name) || afe_names_index(unit_cell) || afe_names_index(field->unit.name);
    field->shown =
        (afe_column){field->heading, field->name, field->unit.name, pow(10, field->unit.exponent), field->shown.kind};
    choose_radix(table, column);
    return true;
}

static bool name_columns(afe_table *table, size_t names, size_t units, afe_fault *fault) {
    afe_header_cell *header = calloc(table->width, sizeof *header);
    if (!header) return afe_fail_memory(fault);
    for (size_t column = 0; column < table->width; column++) {
        const bool aside = table->field[column].shown.kind == AFE_COLUMN_SETTINGS;
        header[column].heading = names == no_row || aside ? "" : afe_grid_text(&table->grid, names, column);
        header[column].unit = units == no_row || aside ? "" : afe_grid_text(&table->grid, units, column);
    }
    afe_table_find_other_names(table, header);
    bool ok = true;
    for (size_t column = 0; ok && column < table->width; column++)
        ok = name_column(table, column, header[column], units != names, fault);
    free(header);
    return ok;
}

static bool refuse_unquoted_commas(const afe_table *table, size_t names, afe_fault *fault) {
    const afe_grid *grid = &table->grid;
    if (grid->separator != ',' || table->layout.separator || table->mark || names == no_row) return true;
    const size_t named = afe_grid_filled(grid, names), found = afe_grid_filled(grid, grid->model);
    if (found <= named) return true;
    return afe_fail(
        fault,
        "%s:%zu: the row has %zu cells but the header has %zu, so commas may be both separators and decimal "
        "marks. Save it with another separator, or set %s to comma if they only separate",
        afe_stream_name(table->stream), grid->row[grid->model].line, found, named,
        afe_layout_key(&table->layout, "separator").text);
}

/* Over a lone column nothing else distinguishes a flawed first value, "about 330", from a name. */
static void note_doubtful_name(const afe_table *table) {
    const afe_grid *grid = &table->grid;
    if (afe_grid_filled(grid, grid->model) > 1 || grid->first == 0) return;
    const size_t row = grid->first - 1, count = afe_grid_filled(grid, row);
    const char *first = afe_grid_text(grid, row, 0), *last = afe_grid_text(grid, row, count - 1);
    if (grid->row[row].comment || strpbrk(first, ":=") || count > (grid->separator == ' ' ? 2 : 1)) return;
    if (strchr(last, ' ')) last = strrchr(last, ' ') + 1;
    const bool unknown_word = count == 1 && table->grid.digits[0].whole && afe_cell_unknown(last);
    if (unknown_word || (strlen(last) > 1 && afe_cell_kind_of(last) == AFE_CELL_NUMBER))
        afe_note(&table->notes, "%s:%zu: this line is taken as a heading, not as the value %.40s",
                 afe_stream_name(table->stream), grid->row[row].line, last);
}

static bool find_names(afe_table *table, afe_fault *fault) {
    afe_grid *grid = &table->grid;
    size_t names = find_row(table, grid->first, gives_names);
    size_t units = find_row(table, grid->first, gives_units);
    if (units != no_row && names != no_row && units < names) units = units + 1 == names ? units : no_row;
    if (units != no_row && units == names && names > 0 && gives_names(table, names - 1)) names--;
    if (names != no_row && names != units && grid->separator == ' ') join_names(grid, names);
    table->names_line = names == no_row ? 0 : grid->row[names].line;
    table->units_line = units == no_row ? 0 : grid->row[units].line;

    /* Anything further right is a remark, or a slip that must not make a column of its own. */
    size_t width = grid->row[grid->model].count;
    if (afe_grid_filled(grid, grid->first) > width && names == no_row) width = afe_grid_filled(grid, grid->first);
    const size_t named = names == no_row ? 0 : afe_grid_filled(grid, names);
    while (width > named && width > grid->anchor + 1 && table->field[width - 1].shown.kind == AFE_COLUMN_EMPTY) width--;
    if (named > width) width = named;
    if (width < table->width) table->width = width;
    return name_columns(table, names, units, fault) && refuse_unquoted_commas(table, names, fault);
}

/* ---- The decimal mark ---- */

/* Only a cell that can be read in one way is evidence: "0,5" is, "1,250" is not. */
static void find_mark(afe_table *table) {
    const afe_grid *grid = &table->grid;
    bool points = false, commas = false, any_point = false, any_comma = false;
    for (size_t row = grid->first; row < grid->rows; row++) {
        for (size_t column = 0; afe_grid_is_data(grid, row) && column < grid->row[row].count; column++) {
            if (column >= table->width || !holds_numbers(table, column)) continue;
            afe_number point, comma;
            const bool as_point = afe_cell_number(grid->row[row].cell[column], '.', 0, &point);
            const bool as_comma = afe_cell_number(grid->row[row].cell[column], ',', 0, &comma);
            any_point |= as_point && point.pointed;
            any_comma |= as_comma && comma.pointed;
            if (as_point == as_comma) continue;
            points |= as_point;
            commas |= as_comma;
            table->grouped |= as_point ? point.grouped : comma.grouped;
        }
    }
    commas |= any_comma && !any_point && grid->separator == ';'; /* which is why it has semicolons */
    table->mark = (char)(commas && !points ? ',' : points || any_point ? '.' : 0);
    if (table->layout.decimal) {
        table->mark = table->layout.decimal == AFE_DECIMAL_COMMA ? ',' : '.';
        table->grouped = true;
    }
}

static void describe(afe_table *table) {
    static const char separators[] = "\t;|, ";
    static const char *const names[] = {"tabs", "semicolons", "bars", "commas", "spaces"};
    const afe_grid *grid = &table->grid;
    afe_fault text = {.text = ""};
    afe_fault_append(&text, "%s, ", afe_stream_encoding(table->stream));
    if (table->width > 1)
        afe_fault_append(&text, "separated by %s, ", names[strchr(separators, grid->separator) - separators]);
    if (table->mark == ',') afe_fault_append(&text, "decimal commas, ");
    if (table->names_line) afe_fault_append(&text, "names in line %zu, ", table->names_line);
    if (table->units_line) afe_fault_append(&text, "units in line %zu, ", table->units_line);
    if (table->field[0].shown.kind == AFE_COLUMN_SETTINGS) afe_fault_append(&text, "settings beside the data, ");
    bool hex = false, binary = false;
    for (size_t column = 0; column < table->width; column++) {
        hex |= table->field[column].radix == 16;
        binary |= table->field[column].radix == 2;
    }
    if (hex) afe_fault_append(&text, "hexadecimal values, ");
    if (binary) afe_fault_append(&text, "binary values, ");
    afe_fault_append(&text, "data from line %zu", grid->row[grid->first].line);
    snprintf(table->description, sizeof table->description, "%.255s", text.text);
}

bool afe_table_survey(afe_table *table, afe_fault *fault) {
    const afe_grid *grid = &table->grid;
    if (afe_grid_filled(grid, grid->model) > AFE_COLUMNS_MAX)
        return afe_fail(fault, "%s:%zu: the row has more than the limit of %d columns", afe_stream_name(table->stream),
                        grid->row[grid->model].line, AFE_COLUMNS_MAX);
    size_t width = grid->row[grid->model].count;
    for (size_t row = 0; row <= grid->first; row++)
        if (grid->row[row].count > width) width = grid->row[row].count;
    table->field = calloc(width + 1, sizeof *table->field);
    if (!table->field) return afe_fail_memory(fault);
    table->width = width < AFE_COLUMNS_MAX ? width : AFE_COLUMNS_MAX;
    find_kinds(table);
    find_mark(table);
    if (!afe_preamble_read(&table->preamble, grid, fault) || !find_names(table, fault)) return false;
    note_doubtful_name(table);
    describe(table);
    return true;
}
