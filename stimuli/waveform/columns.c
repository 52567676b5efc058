/* A table as samples: which column is the time, in what unit, and which are signals. */
#include "stimuli/table/table_private.h"
#include "stimuli/waveform/samples_private.h"

#include "models/base/names.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const size_t none = SIZE_MAX;

typedef struct {
    size_t column;
    size_t time; /* the column of its own times */
} source;

typedef struct {
    afe_table *table;
    source *source;
    size_t time;
    bool counted;  /* the time is start + interval x the index, or x the row where there is no column */
    bool relative; /* "+4n" counts from the time before */
} columns;

/* How a column runs in the start of the file. */
typedef struct {
    size_t rows, ups, downs;
    double step;                       /* the mean */
    bool counts, rises;                /* by one in each row; at all in each row */
    bool first_signed, plus, prefixed; /* "+4n" has the last two */
    bool bare_positive;
} trend;

static trend trend_of(const afe_table *table, size_t column) {
    const afe_grid *grid = &table->grid;
    trend seen = {.counts = true, .rises = true};
    double first = 0, last = 0;
    for (size_t row = grid->first; row < grid->rows; row++) {
        const char *cell = afe_grid_text(grid, row, column);
        afe_number number;
        afe_fault unused;
        if (!afe_grid_is_data(grid, row) || !afe_table_parse(table, cell, 0, &number, &unused)) continue;
        if (seen.rows++ == 0) {
            first = number.value;
            seen.first_signed = (*cell == '+' && !number.prefixed) || first < 0;
        } else {
            seen.counts &= number.value == last + 1;
            seen.rises &= number.value > last;
            seen.ups += number.value > last;
            seen.downs += number.value < last;
            if (seen.downs == 0) seen.step = (number.value - first) / (double)(seen.rows - 1);
        }
        seen.plus |= *cell == '+';
        seen.prefixed |= *cell == '+' && number.prefixed;
        seen.bare_positive |= *cell != '+' && number.value > 0;
        last = number.value;
    }
    seen.counts &= seen.rows > 1 && first == floor(first);
    return seen;
}

static bool about(double value, double expected) { return expected > 0 && fabs(value / expected - 1) < 0.05; }
static bool holds_numbers(const afe_table *table, size_t i) { return table->field[i].shown.kind == AFE_COLUMN_NUMBERS; }

static bool headed_as_time(const afe_table *table, size_t column) {
    const afe_table_field *field = &table->field[column];
    if (!holds_numbers(table, column)) return false;
    return strcmp(field->unit.name, "s") == 0 || (afe_names_time(field->name) && strcmp(field->unit.name, "V") != 0);
}

static const char *file_name(const columns *reader) { return afe_stream_name(reader->table->stream); }
static afe_shown key(const columns *reader, const char *name) { return afe_layout_key(&reader->table->layout, name); }

static afe_shown show_unit(int exponent, const char *base) {
    static const char *const prefixes[] = {"k", "", "m", "u", "n", "p", "f"};
    afe_shown shown;
    snprintf(shown.text, sizeof shown.text, "%s%s", prefixes[1 - exponent / 3], base);
    return shown;
}

/* ---- The time ---- */

static bool take_named_time(columns *reader, const char *name, afe_fault *fault) {
    const afe_table *table = reader->table;
    int64_t number = afe_table_find(table, name) + 1;
    reader->time = none;
    if (number == 0 && afe_same_name(name, "none")) return true;
    if (number == 0 && !afe_parse_integer(name, &number, fault)) number = 0;
    if (number < 1 || (size_t)number > table->width || !holds_numbers(table, (size_t)number - 1))
        return afe_fail(fault, "%s: %s is '%.80s', but no column of numbers has that name or number", file_name(reader),
                        key(reader, "time_column").text, name);
    reader->time = (size_t)number - 1;
    return true;
}

static size_t guess_time(afe_samples *samples, const afe_table *table) {
    size_t numeric = 0;
    for (size_t column = 0; column < table->width; column++) {
        if (headed_as_time(table, column)) return column;
        numeric += holds_numbers(table, column);
    }
    const size_t first = table->grid.anchor;
    const trend seen = trend_of(table, first);
    if (numeric == 1 || strcmp(table->field[first].unit.name, "V") == 0) return none;
    if (table->field[first].index) return first;
    /* Given a rate, a file needs no times, so a first column that does not run like a time is a signal. */
    const bool rated = table->preamble.interval > 0 || table->layout.sample_rate > 0;
    if (rated && seen.rows > 1 && seen.ups <= 2 * seen.downs) return none;
    samples->time_guessed = true;
    return first;
}

/* A heading outranks the settings, whose unit may be only that of the screen. */
static bool find_time_unit(columns *reader, const trend *seen, afe_fault *fault) {
    afe_table *table = reader->table;
    afe_unit *unit = &table->field[reader->time].unit;
    const afe_preamble *said = &table->preamble;
    if (table->layout.time_unit) *unit = (afe_unit){"s", -3 * (table->layout.time_unit - 1)};
    if (strcmp(unit->name, "s") == 0 || table->layout.sample_rate > 0) return true;
    if (*unit->name)
        return afe_fail(fault, "%s:%zu: the column '%.60s' is in %s, which is not a time; set %s or %s",
                        file_name(reader), table->units_line ? table->units_line : table->names_line,
                        table->field[reader->time].heading, unit->name, key(reader, "time_column").text,
                        key(reader, "time_unit").text);
    if (said->time_unit.exponent == 0 || about(seen->step, said->interval)) return true;
    *unit = said->time_unit;
    if (about(seen->step * pow(10, unit->exponent), said->interval)) return true;
    return afe_fail(fault,
                    "%s: the settings give the time's unit as %s, but some scopes write seconds all the same; set %s",
                    file_name(reader), show_unit(unit->exponent, "s").text, key(reader, "time_unit").text);
}

/* Instruments sign every number; in a PWL file a plus sign makes a time relative. */
static bool find_plus_meaning(columns *reader, const trend *seen, afe_fault *fault) {
    const afe_table *table = reader->table;
    reader->relative = table->layout.plus_times == AFE_PLUS_RELATIVE;
    if (table->layout.plus_times) return true;
    const bool signed_values = reader->time + 1 < table->width && trend_of(table, reader->time + 1).plus;
    if (seen->first_signed && (!seen->prefixed || seen->rises)) return true;
    if (!seen->prefixed && (signed_values || (table->names_line && !seen->bare_positive && seen->rises))) return true;
    reader->relative = true;
    if (!seen->plus || seen->prefixed || seen->bare_positive || !seen->rises || seen->rows <= 2) return true;
    return afe_fail(fault,
                    "%s: a time with a plus sign may count from zero or, as in a PWL file, from the time before; "
                    "set %s to absolute or relative",
                    file_name(reader), key(reader, "plus_times").text);
}

static bool find_time(afe_samples *samples, columns *reader, afe_fault *fault) {
    const afe_table *table = reader->table;
    const afe_layout *layout = &table->layout;
    if (!layout->time_column) reader->time = guess_time(samples, table);
    if (layout->time_column && !take_named_time(reader, layout->time_column, fault)) return false;
    reader->counted = reader->time == none;
    if (!reader->counted) {
        const afe_table_field *field = &table->field[reader->time];
        const trend seen = trend_of(table, reader->time);
        const bool unitless = strcmp(field->unit.name, "s") != 0 && !layout->time_unit;
        const bool spaced = seen.counts && table->preamble.interval > 0 && table->preamble.time_unit.exponent == 0;
        reader->counted = unitless && (field->index || spaced);
        if (!reader->counted) return find_time_unit(reader, &seen, fault) && find_plus_meaning(reader, &seen, fault);
    }
    if (table->preamble.interval > 0 || layout->sample_rate > 0) return true;
    return afe_fail(fault, "%s: the file gives neither times nor a sample rate; set %s, or name the times with %s",
                    file_name(reader), key(reader, "sample_rate").text, key(reader, "time_column").text);
}

/* ---- The signals ---- */

static bool same_cells(const afe_grid *grid, size_t a, size_t b) {
    for (size_t row = grid->first; row < grid->rows; row++) {
        const char *cell = afe_grid_text(grid, row, b);
        const bool cut_off = !*cell && row + 1 == grid->rows;
        if (afe_grid_is_data(grid, row) && !cut_off && strcmp(afe_grid_text(grid, row, a), cell) != 0) return false;
    }
    return true;
}

/* SPICE and some scopes write the time again before each signal. */
static bool is_time_again(const columns *reader, size_t column) {
    const afe_table *table = reader->table;
    if (reader->time == none || column < reader->time + 2 || column + 1 == table->width) return false;
    const bool beside_settings = table->field[column - 2].shown.kind == AFE_COLUMN_SETTINGS && table->grid.anchor > 0;
    return holds_numbers(table, column) &&
           (headed_as_time(table, column) || beside_settings || same_cells(&table->grid, reader->time, column));
}

static bool is_signal(const columns *reader, size_t column) {
    const afe_table *table = reader->table;
    const afe_table_field *field = &table->field[column];
    if (field->shown.kind == AFE_COLUMN_EMPTY) return *field->name && !table->grid.whole; /* it may start later */
    if (column == reader->time || !holds_numbers(table, column)) return false;
    const bool before_time = reader->time != none && column < reader->time;
    return !((field->index || before_time) && trend_of(table, column).counts);
}

static bool add_signal(afe_samples *samples, columns *reader, size_t column, size_t time, afe_fault *fault) {
    afe_table_field *field = &reader->table->field[column];
    const afe_unit *said = &reader->table->preamble.value_unit;
    if (!*field->unit.name && *said->name) {
        field->unit = *said;
        if (said->exponent != 0 && samples->count == 0)
            afe_note(&samples->notes, "%s: the values are taken to be in %s, as the settings say", file_name(reader),
                     show_unit(said->exponent, said->name).text);
    }
    reader->source[samples->count] = (source){column, time};
    return afe_samples_add(samples, field->name, field->heading, field->unit.name, fault);
}

static bool find_signals(afe_samples *samples, columns *reader, afe_fault *fault) {
    afe_table *table = reader->table;
    reader->source = calloc(table->width, sizeof *reader->source);
    if (!reader->source) return afe_fail_memory(fault);
    size_t time = reader->time;
    for (size_t column = 0; column < table->width; column++) {
        if (is_time_again(reader, column)) {
            afe_unit *unit = &table->field[column].unit;
            if (!*unit->name || table->layout.time_unit) *unit = table->field[reader->time].unit;
            time = same_cells(&table->grid, reader->time, column) ? reader->time : column;
        } else if (is_signal(reader, column) && !add_signal(samples, reader, column, time, fault)) {
            return false;
        }
    }
    return samples->count > 0 || afe_fail(fault, "%s:%zu: there are times but no column of values", file_name(reader),
                                          table->grid.row[table->grid.first].line);
}

static void describe(afe_samples *samples, const columns *reader) {
    const afe_table *table = reader->table;
    afe_fault *text = &samples->description;
    afe_fault_set(text, "%s; ", afe_table_layout(table));
    if (table->layout.sample_rate > 0)
        afe_fault_append(text, "sampled at %s, as set", afe_show_quantity(table->layout.sample_rate, "Hz").text);
    else if (reader->counted)
        afe_fault_append(text, "a sample every %s from %s, as the header says",
                         afe_show_quantity(table->preamble.interval, "s").text,
                         afe_show_quantity(table->preamble.start, "s").text);
    else
        afe_fault_append(text, "time in column %zu, in %s", reader->time + 1,
                         show_unit(table->field[reader->time].unit.exponent, "s").text);
    if (reader->relative && trend_of(table, reader->time).plus) afe_fault_append(text, ", relative after a plus sign");
    if (samples->segments > 1) afe_fault_append(text, "; %zu segments", samples->segments);
}

static bool open_columns(afe_samples *samples, afe_fault *fault) {
    columns *reader = samples->state;
    samples->stream_given_away = true;
    reader->table = afe_table_open(samples->stream, &samples->layout, &samples->notes, fault);
    if (!reader->table || !find_time(samples, reader, fault) || !find_signals(samples, reader, fault)) return false;
    samples->segment_start = reader->table->preamble.segment_start;
    samples->segments = reader->table->preamble.segments;
    describe(samples, reader);
    return true;
}

/* ---- Rows ---- */

/* Signals with times of their own cannot be read together. */
static bool settle_time_column(afe_samples *samples, columns *reader, afe_fault *fault) {
    size_t first = 0;
    while (!afe_samples_wanted(samples, first)) first++;
    reader->time = reader->source[first].time;
    for (size_t i = first; i < samples->count; i++) {
        if (!afe_samples_wanted(samples, i) || reader->source[i].time == reader->time) continue;
        afe_fault_set(fault, "%s: %.60s has other times than %.60s, so they can only be read one at a time",
                      file_name(reader), samples->signal[i].shown.name, samples->signal[first].shown.name);
        if (samples->any_chosen) return false;
        afe_note(&samples->notes, "%s", fault->text);
        break;
    }
    return true;
}

static bool read_time(afe_samples *samples, const columns *reader, afe_fault *fault) {
    const afe_table *table = reader->table;
    double value = (double)samples->read;
    if (reader->time != none && !afe_table_number(table, reader->time, &value, fault)) return false;
    if (isnan(value)) return afe_fail(fault, "%s:%zu: the row has no time", file_name(reader), samples->line);
    if (reader->counted)
        samples->seconds = table->preamble.start + value * table->preamble.interval;
    else
        samples->seconds = value + (reader->relative && *table->cell[reader->time] == '+' ? samples->seconds : 0);
    /* Under a rate of the user's, the file's times only part the segments, and may be in any unit. */
    if (table->layout.sample_rate > 0 && !table->layout.segment) samples->seconds = 0;
    return true;
}

static bool next_row(afe_samples *samples, afe_fault *fault) {
    columns *reader = samples->state;
    if (samples->read == 0 && !settle_time_column(samples, reader, fault)) return false;
    for (bool any = false; !any;) {
        const afe_row *row = NULL;
        if (!afe_table_next(reader->table, &row, fault)) return false;
        samples->ended = !row;
        if (!row) return true;
        samples->line = row->line;
        any = reader->time == none || *row->cell[reader->time];
        for (size_t i = 0; i < samples->count; i++) {
            if (!afe_samples_wanted(samples, i) || reader->source[i].time != reader->time) continue;
            double *value = &samples->value[i];
            if (!afe_table_number(reader->table, reader->source[i].column, value, fault)) return false;
            if (!isnan(*value) && !afe_samples_put(samples, i, *value, fault)) return false;
            any |= !isnan(*value);
        }
    }
    return read_time(samples, reader, fault);
}

static void close_columns(afe_samples *samples) {
    columns *reader = samples->state;
    afe_table_close(reader->table);
    free(reader->source);
}

const afe_samples_kind afe_columns_kind = {"table", sizeof(columns), open_columns, next_row, close_columns};
