/* Columns of digital values: their radix, and cells such as "1ac" and "x" that are data although they hold letters. */
#include "stimuli/table/grid.h"

#include "models/base/names.h"
#include "stimuli/table/heading.h"

#include <stdlib.h>
#include <string.h>

enum {
    COLUMNS_EXAMINED = 1024,
    SETTINGS_EXAMINED = 64, /* rows */
    FEW_VALUES = 16         /* more than this in hexadecimal would show a letter */
};

static const char hex_digits[] = "0123456789abcdefABCDEF";

static bool is_made_of(const char *cell, const char *characters) { return *cell && !cell[strspn(cell, characters)]; }

static void set_kind(afe_grid *grid, size_t row, size_t column, afe_cell_kind kind) {
    grid->kinds[grid->row[row].cell + column - grid->cells] = (unsigned char)kind;
}

/* ---- A row of radixes: "Radix - UNSIGNED,HEX,BINARY" ---- */

static int radix_named(const char *cell) {
    const char *rest = afe_after_prefix(cell, "radix");
    if (rest) cell = rest;
    const size_t length = strlen(cell);
    if (afe_is_one_of(cell, length, "hex|hexadecimal")) return 16;
    if (afe_is_one_of(cell, length, "bin|binary")) return 2;
    if (afe_is_one_of(cell, length, "oct|octal")) return 8;
    return afe_is_one_of(cell, length, "unsigned|signed|dec|decimal|ascii|real") ? 10 : 0;
}

/* In the first row they would be the names, "dec,hex", unless it says otherwise. */
static bool names_radixes(const afe_grid *grid, size_t row) {
    size_t radixes = 0, others = 0;
    bool labelled = false;
    for (size_t column = 0; column < grid->row[row].count; column++) {
        const char *cell = grid->row[row].cell[column];
        if (afe_grid_kind(grid, row, column) == AFE_CELL_NUMBER) return false;
        labelled |= afe_after_prefix(cell, "radix") != NULL;
        if (*cell) ++*(radix_named(cell) ? &radixes : &others);
    }
    return labelled ? radixes > 0 && radixes >= others : row > 0 && radixes > 2 * others;
}

static bool is_hex_word(const char *word, size_t length) { return afe_is_one_of(word, length, "hex|hexadecimal"); }

/* "Radix - HEX" between blanks, "# radix: hex" or "format=hex" says it of every column. */
static bool settings_say_hex(const afe_grid *grid) {
    static const char breaks[] = " -:=#/;";
    for (size_t row = 0; row < grid->rows && row < SETTINGS_EXAMINED; row++) {
        bool after_key = false;
        for (size_t column = 0; column < grid->row[row].count; column++) {
            const char *at = grid->row[row].cell[column];
            for (at += strspn(at, breaks); *at; at += strspn(at, breaks)) {
                const size_t length = strcspn(at, breaks);
                if (after_key && is_hex_word(at, length)) return true;
                after_key = afe_is_one_of(at, length, "radix|format|dataradix");
                at += length;
            }
        }
    }
    return false;
}

/* "Data[Hex]", "code_hex". */
bool afe_heading_says_hex(const char *heading) {
    size_t end = strlen(heading);
    end -= end > 0 && strchr(")]", heading[end - 1]);
    size_t start = end;
    while (start > 0 && !strchr(" _([", heading[start - 1])) start--;
    return is_hex_word(heading + start, end - start);
}

/* Returns whether there is one with a radix for each column. */
static bool read_radix_row(afe_grid *grid) {
    size_t row = 0;
    while (row < grid->rows && !names_radixes(grid, row)) row++;
    if (row == grid->rows) return false;
    grid->row[row].comment = true;
    if (grid->separator == ' ' && !radix_named(grid->row[row].cell[0]) && grid->row[row].count <= 3) return false;
    for (size_t column = 0; column < grid->row[row].count; column++) {
        grid->digits[column].radix = radix_named(grid->row[row].cell[column]);
        for (size_t below = row + 1; grid->digits[column].radix == 16 && below < grid->rows; below++)
            if (is_made_of(afe_grid_text(grid, below, column), hex_digits))
                set_kind(grid, below, column, AFE_CELL_NUMBER);
    }
    return true;
}

/* ---- What the digits show ---- */

typedef struct {
    size_t first, end;
} run;

/* The longest run of rows that could be hexadecimal. Empty if some other kind of number follows it. */
static run longest_run(const afe_grid *grid, size_t column) {
    run best = {0, 0}, now = {0, 0};
    size_t last_other = 0;
    for (size_t row = 0; row < grid->rows; row++) {
        const char *cell = afe_grid_text(grid, row, column);
        if (grid->row[row].comment) {
            now.first += now.first == row;
        } else if (is_made_of(cell, hex_digits) || afe_cell_unknown(cell)) {
            now.end = row + 1;
            if (now.end - now.first >= best.end - best.first) best = now;
        } else {
            now.first = row + 1;
            if (afe_grid_kind(grid, row, column) == AFE_CELL_NUMBER) last_other = row;
        }
    }
    return last_other > best.first ? (run){0, 0} : best;
}

typedef struct {
    size_t cells, with_digits, with_letters, hex_only; /* "1e3" has a letter, but is a decimal number too */
    size_t binary_literals;                            /* "0b1011" */
    size_t distinct;
    const char *value[FEW_VALUES + 1];
} evidence;

static void add_evidence(evidence *seen, afe_digits *digits, const char *cell, afe_cell_kind kind) {
    const size_t width = strlen(cell);
    digits->width = seen->cells == 0 || digits->width == width ? width : 0;
    digits->only_bits = (seen->cells == 0 || digits->only_bits) && is_made_of(cell, "01");
    digits->padded |= width > 1 && *cell == '0';
    seen->cells++;
    seen->with_digits += strpbrk(cell, "0123456789") != NULL;
    seen->with_letters += !is_made_of(cell, "0123456789");
    seen->binary_literals += width > 4 && strncmp(cell, "0b", 2) == 0 && is_made_of(cell + 2, "01");
    seen->hex_only += kind == AFE_CELL_TEXT;
    size_t i = 0;
    while (i < seen->distinct && strcmp(seen->value[i], cell) != 0) i++;
    if (i == seen->distinct && i <= FEW_VALUES) seen->value[seen->distinct++] = cell;
}

/* "ccd" and "D0" are names, although they are made of hexadecimal digits. */
static bool is_name(const char *cell, const afe_digits *below) {
    const size_t length = strlen(cell);
    if (*cell >= '0' && *cell <= '9') return false;
    return afe_is_one_of(cell, length, "adc|ccd|dac|dec|a|b|c|d") || (below->width && below->width != length);
}

static void examine_column(afe_grid *grid, size_t column, bool said_to_be_hex) {
    afe_digits *digits = &grid->digits[column];
    const run rows = longest_run(grid, column);
    evidence seen = {0};
    for (size_t row = rows.first; row < rows.end; row++) {
        const char *cell = afe_grid_text(grid, row, column);
        const afe_cell_kind kind = afe_grid_kind(grid, row, column);
        const bool may_be_name = row == rows.first && kind == AFE_CELL_TEXT && *cell > '9';
        if (!grid->row[row].comment && !may_be_name && is_made_of(cell, hex_digits))
            add_evidence(&seen, digits, cell, kind);
    }
    if (seen.binary_literals == seen.cells) return;
    digits->whole = seen.with_digits > 0;
    digits->few = seen.distinct <= FEW_VALUES;
    /* One letter among many decimal numbers is a typing error. */
    const bool padded = digits->padded && digits->width;
    const bool many_letters = seen.hex_only > 0 && seen.with_letters > 1 && 50 * seen.with_letters >= seen.cells;
    if (digits->whole && (many_letters || (padded && seen.with_letters > 0 && digits->width > 1))) digits->radix = 16;
    if (padded && digits->only_bits && digits->width >= 6) digits->radix = 2;
    if (!digits->whole || (digits->radix != 16 && !said_to_be_hex)) return;
    for (size_t row = rows.first; row < rows.end; row++) {
        const char *cell = afe_grid_text(grid, row, column);
        if (is_made_of(cell, hex_digits) && !(row == rows.first && is_name(cell, digits)))
            set_kind(grid, row, column, AFE_CELL_NUMBER);
    }
}

/* ---- Unknown levels ---- */

static bool has_only_values(const afe_grid *grid, size_t row) {
    for (size_t column = 0; column < grid->row[row].count; column++)
        if (afe_grid_kind(grid, row, column) == AFE_CELL_TEXT && !afe_cell_unknown(grid->row[row].cell[column]))
            return false;
    return !grid->row[row].comment;
}

/* "X" and "X,1,2" are headers where they stand alone above the data. */
static bool is_header(const afe_grid *grid, size_t row) {
    if (!afe_cell_unknown(grid->row[row].cell[0])) return false;
    if (row > 0 && !grid->row[row - 1].comment && afe_grid_filled(grid, row - 1) == afe_grid_filled(grid, row))
        return false;
    return row + 1 == grid->rows || !afe_cell_unknown(grid->row[row + 1].cell[0]);
}

bool afe_grid_find_digits(afe_grid *grid, const afe_layout *layout, afe_fault *fault) {
    size_t width = 0;
    for (size_t row = 0; row < grid->rows; row++)
        if (grid->row[row].count > width) width = grid->row[row].count;
    grid->digits = calloc(width + 1, sizeof *grid->digits);
    if (!grid->digits) return afe_fail_memory(fault);
    grid->said_hex = !read_radix_row(grid) && settings_say_hex(grid);
    for (size_t column = 0; column < width && column < COLUMNS_EXAMINED; column++)
        if (!grid->digits[column].radix) examine_column(grid, column, afe_layout_radix(layout) == 16 || grid->said_hex);
    for (size_t row = 0; row < grid->rows; row++) {
        if (!has_only_values(grid, row) || is_header(grid, row)) continue;
        for (size_t column = 0; column < grid->row[row].count; column++)
            if (afe_grid_kind(grid, row, column) == AFE_CELL_TEXT) set_kind(grid, row, column, AFE_CELL_NO_READING);
    }
    return true;
}
