/* Names that are not in one row above their columns. */
#include "stimuli/table/table_private.h"

#include "models/base/names.h"

#include <stdlib.h>
#include <string.h>

enum { STAGGERED_ROWS = 32, STAGGERED_NAMES = 256 };

typedef struct {
    char *text;
    size_t end; /* its position in the line */
} placed_name;

static int by_position(const void *a, const void *b) {
    const size_t x = ((const placed_name *)a)->end, y = ((const placed_name *)b)->end;
    return (x > y) - (x < y);
}

/* An HDL simulator's list has narrow columns. Each name ends above its column, on whichever line has room. */
static bool take_staggered(afe_table *table, afe_header_cell *header, size_t columns) {
    const afe_grid *grid = &table->grid;
    placed_name name[STAGGERED_NAMES];
    size_t count = 0, row = grid->first;
    while (row > 0 && grid->first - row < STAGGERED_ROWS && count < columns) {
        const afe_grid_row *line = &grid->row[--row];
        for (size_t i = 0; i < line->count; i++) {
            if (strcmp(line->cell[i], "v") == 0 || strcmp(line->cell[i], "|") == 0) continue; /* arrows */
            if (count == STAGGERED_NAMES || line->comment) return false;
            name[count++] = (placed_name){line->cell[i], (size_t)(line->cell[i] - line->text) + strlen(line->cell[i])};
        }
    }
    if (count != columns || grid->first - row < 2) return false;
    qsort(name, count, sizeof *name, by_position);
    afe_unit unit;
    if (!afe_unit_alone(name[0].text, &unit) || strcmp(unit.name, "s") != 0) return false;
    for (size_t i = 0; i < count; i++) {
        const size_t length = strlen(name[i].text);
        if (length > 2 && strcmp(name[i].text + length - 2, "-.") == 0) name[i].text[length - 2] = '\0';
        header[i] = (afe_header_cell){name[i].text, i == 0 ? name[i].text : ""};
    }
    table->names_line = grid->row[row].line;
    return true;
}

/* A SPICE listing has "time voltage voltage", and the nodes on the line below. */
static bool take_nodes(afe_table *table, afe_header_cell *header, size_t columns) {
    const afe_grid *grid = &table->grid;
    if (grid->first < 2 || afe_grid_filled(grid, grid->first - 1) + 1 != columns ||
        afe_grid_filled(grid, grid->first - 2) != columns)
        return false;
    char *const *type = grid->row[grid->first - 2].cell, *const *node = grid->row[grid->first - 1].cell;
    for (size_t i = 1; i < columns; i++)
        if (!afe_is_one_of(type[i], strlen(type[i]), "voltage|volt|current|param")) return false;
    header[0] = (afe_header_cell){type[0], afe_names_time(type[0]) ? "s" : ""};
    for (size_t i = 1; i < columns; i++)
        header[i] = (afe_header_cell){node[i - 1], afe_lower(*type[i]) == 'v'   ? "V"
                                                   : afe_lower(*type[i]) == 'c' ? "A"
                                                                                : ""};
    table->names_line = grid->row[grid->first - 1].line;
    return true;
}

/* A type, a unit or a time of day that happens to stand above the column. */
static bool is_no_name(const char *heading) {
    afe_unit unit;
    afe_timestamp stamp;
    return afe_is_one_of(heading, strlen(heading), "|logic|analog|waveformdata") || afe_unit_alone(heading, &unit) ||
           afe_cell_timestamp(heading, &stamp);
}

/* The settings list the signals, which are the last columns of numbers. */
static bool take_listed(afe_table *table, afe_header_cell *header, const afe_setting_list *names) {
    size_t column[AFE_LISTED_MAX], count = 0, before = 0;
    for (size_t i = table->width; i-- > 0;) {
        if (table->field[i].shown.kind != AFE_COLUMN_NUMBERS) continue;
        if (count < names->count)
            column[count++] = i;
        else
            before++;
    }
    if (count == 0 || count < names->count || before > 1) return false;
    bool unnamed = true, alike = count > 1;
    for (size_t i = 0; i < count; i++) {
        unnamed &= is_no_name(header[column[i]].heading);
        alike &= strcmp(header[column[i]].heading, header[column[0]].heading) == 0;
    }
    if (!unnamed && !alike) return false;
    for (size_t i = 0; i < count; i++) header[column[i]].heading = names->item[count - 1 - i];
    table->names_line = table->grid.row[names->row].line;
    return true;
}

/* "Label,RG,CCD" above "TIME,CH1,CH2". In "Labels: RG,CCD" they are not above their columns. */
static void take_labels(afe_table *table, const afe_header_cell *header, const afe_setting_list *labels) {
    if (labels->count == 0 || !afe_names_time(header[0].heading) ||
        strpbrk(afe_grid_text(&table->grid, labels->row, 0), ":="))
        return;
    for (size_t i = 1; i < table->width; i++) table->field[i].label = afe_grid_text(&table->grid, labels->row, i);
}

void afe_table_find_other_names(afe_table *table, afe_header_cell *header) {
    const size_t columns = afe_grid_filled(&table->grid, table->grid.model);
    if (table->grid.separator == ' ' && columns > 1 && columns <= table->width &&
        (take_nodes(table, header, columns) || take_staggered(table, header, columns)))
        return;
    const afe_setting_list *list = table->preamble.list;
    if (take_listed(table, header, &list[AFE_LIST_NAMES])) return;
    take_labels(table, header, &list[AFE_LIST_NAMES]);
    /* "Source" may be the file's origin. A scope's channel has a number. */
    const afe_setting_list *sources = &list[AFE_LIST_SOURCES];
    if (sources->count > 0 && strpbrk(sources->item[0], "0123456789")) take_listed(table, header, sources);
}
