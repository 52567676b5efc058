/* Which column of a table is the time, and in what unit. */
#include "stimuli/waveform/columns.h"

#include "models/base/names.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

afe_trend afe_trend_of(const afe_table *table, size_t column) {
    const afe_grid *grid = &table->grid;
    afe_trend seen = {.counts = true,
                      .rises = true,
                      .whole = true,
                      .integral = true,
                      .least_step = INFINITY,
                      .least = INFINITY,
                      .most = -INFINITY};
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
            if (number.value > last) seen.least_step = fmin(seen.least_step, number.value - last);
            seen.largest_step = fmax(seen.largest_step, number.value - last);
            if (seen.downs == 0) seen.step = (number.value - first) / (double)(seen.rows - 1);
        }
        seen.whole &= number.place >= 0 && !number.pointed && !number.prefixed && !number.unit;
        seen.integral &= number.value == floor(number.value) && !number.prefixed && !number.unit;
        seen.least = fmin(seen.least, number.value);
        seen.most = fmax(seen.most, number.value);
        seen.plus |= *cell == '+';
        seen.prefixed |= *cell == '+' && number.prefixed;
        seen.bare_positive |= *cell != '+' && number.value > 0;
        last = number.value;
    }
    seen.counts &= seen.rows > 1 && first == floor(first);
    return seen;
}

static bool about(double value, double expected) { return expected > 0 && fabs(value / expected - 1) < 0.05; }

bool afe_headed_as_time(const afe_table *table, size_t column) {
    const afe_table_field *field = &table->field[column];
    if (!afe_holds_numbers(table, column)) return false;
    return strcmp(field->unit.name, "s") == 0 || (afe_names_time(field->name) && strcmp(field->unit.name, "V") != 0);
}

static afe_shown key(const afe_columns *reader, const char *name) {
    return afe_layout_key(&reader->table->layout, name);
}

afe_shown afe_show_unit(int exponent, const char *base) {
    static const char *const prefixes[] = {"k", "", "m", "u", "n", "p", "f"};
    afe_shown shown;
    snprintf(shown.text, sizeof shown.text, "%s%s", prefixes[1 - exponent / 3], base);
    return shown;
}

/* ---- The column ---- */

/* Timestamps that are too coarse to distinguish most rows are a logger's, not sample times. */
static bool has_timestamps(const afe_table *table, size_t column) {
    const afe_grid *grid = &table->grid;
    size_t rows = 0, changes = 0;
    const char *last = "";
    for (size_t row = grid->first; row < grid->rows && table->field[column].shown.kind == AFE_COLUMN_TEXT; row++) {
        afe_timestamp stamp;
        const char *cell = afe_grid_text(grid, row, column);
        if (!afe_grid_is_data(grid, row)) continue;
        rows++;
        changes += afe_cell_timestamp(cell, &stamp) && strcmp(cell, last) != 0;
        last = cell;
    }
    return 2 * changes > rows;
}

static bool take_named_time(afe_columns *reader, const char *name, afe_fault *fault) {
    const afe_table *table = reader->table;
    int64_t number = afe_table_find(table, name) + 1;
    reader->time = AFE_NO_COLUMN;
    if (number == 0 && afe_same_name(name, "none")) return true;
    if (number == 0 && !afe_parse_integer(name, &number, fault)) number = 0;
    if (number < 1 || (size_t)number > table->width ||
        !(afe_holds_numbers(table, (size_t)number - 1) || has_timestamps(table, (size_t)number - 1)))
        return afe_fail(fault, "%s: %s is '%.80s', but no column of numbers has that name or number",
                        afe_columns_file(reader), key(reader, "time_column").text, name);
    reader->time = (size_t)number - 1;
    return true;
}

static size_t guess_time(afe_samples *samples, const afe_table *table) {
    size_t numeric = 0;
    for (size_t column = 0; column < table->width; column++) {
        if (afe_headed_as_time(table, column)) return column;
        numeric += afe_holds_numbers(table, column);
    }
    const size_t first = table->grid.anchor;
    for (size_t column = 0; column < table->width && !table->field[first].index; column++)
        if ((column < first || afe_names_time(table->field[column].name)) && has_timestamps(table, column))
            return column;
    const afe_trend seen = afe_trend_of(table, first);
    if (numeric == 1 || strcmp(table->field[first].unit.name, "V") == 0) return AFE_NO_COLUMN;
    if (table->field[first].index) return first;
    for (size_t column = first + 1; column < table->width && !seen.rises; column++) {
        if (!table->field[column].index || !afe_holds_numbers(table, column)) continue;
        const afe_trend numbers = afe_trend_of(table, column);
        if (numbers.rows > 2 && numbers.rises && numbers.integral && !numbers.counts) return column; /* with gaps */
    }
    /* Given a rate, a file needs no times, so a first column that does not run like a time is a signal. */
    const bool rated = table->preamble.interval > 0 || table->layout.sample_rate > 0;
    if (rated && seen.rows > 1 && seen.ups <= 2 * seen.downs) return AFE_NO_COLUMN;
    const bool levels = seen.whole && seen.least >= 0 && seen.most <= 1;
    if (seen.rows > 2 && (seen.ups + seen.downs == 0 || levels)) return AFE_NO_COLUMN;
    samples->time_guessed = true;
    return first;
}

/* A table with a row for each signal would read as a few samples, a volt's worth of seconds apart. */
static bool refuse_transposed(const afe_columns *reader, afe_fault *fault) {
    const afe_table *table = reader->table;
    const afe_grid *grid = &table->grid;
    const size_t row = grid->first - (grid->first > 0 && grid->row[grid->first - 1].line == table->names_line);
    const size_t from = afe_grid_kind(grid, row, 0) == AFE_CELL_NUMBER ? 0 : 1, end = afe_grid_filled(grid, row);
    if (!grid->whole || end < from + 3 || grid->rows - row >= end - from) return true;
    double first = 0, last = 0;
    for (size_t column = from; column < end; column++) {
        afe_number number;
        afe_fault unused;
        if (!afe_table_parse(table, afe_grid_text(grid, row, column), 0, &number, &unused)) return true;
        if (column > from && number.value <= last) return true;
        if (column == from) first = number.value;
        last = number.value;
    }
    const bool labelled = from == 1 && afe_names_time(afe_grid_text(grid, row, 0)) && last - first != (double)(end - 2);
    if (last - first > 0.01 && !(labelled && end - from > 8)) return true;
    return afe_fail(fault,
                    "%s:%zu: the times run along this row, so the table is transposed; save it with a row for each "
                    "sample, or set %s if it has that already",
                    afe_columns_file(reader), grid->row[row].line, key(reader, "time_column").text);
}

/* ---- The unit ---- */

/* With no unit in its heading, a time is in the one that makes its steps the header's sample interval. */
static bool take_unit_from_rate(afe_columns *reader, const afe_trend *seen, afe_fault *fault) {
    const double interval = reader->table->preamble.interval;
    if (interval <= 0 || seen->ups == 0) return true;
    for (int exponent = 0; exponent >= -15; exponent -= 3) {
        if (!about(seen->step * pow(10, exponent), interval) && !about(seen->least_step * pow(10, exponent), interval))
            continue;
        reader->table->field[reader->time].unit = (afe_unit){"s", exponent};
        reader->unit_reason = ", as the header's rate shows";
        return true;
    }
    return seen->least_step < 1e5 * interval || seen->least_step < 1e-3 ||
           afe_fail(
               fault, "%s: the times have no unit, and in seconds they do not suit the header's rate of %s; set %s",
               afe_columns_file(reader), afe_show_quantity(1 / interval, "Hz").text, key(reader, "time_unit").text);
}

/* A heading outranks the settings, whose unit may be only that of the screen. */
static bool find_time_unit(afe_columns *reader, const afe_trend *seen, afe_fault *fault) {
    afe_table *table = reader->table;
    afe_unit *unit = &table->field[reader->time].unit;
    const afe_preamble *said = &table->preamble;
    if (table->layout.time_unit) *unit = (afe_unit){"s", -3 * (table->layout.time_unit - 1)};
    if (strcmp(unit->name, "s") == 0 || table->layout.sample_rate > 0) return true;
    if (*unit->name)
        return afe_fail(fault, "%s:%zu: the column '%.60s' is in %s, which is not a time; set %s or %s",
                        afe_columns_file(reader), table->units_line ? table->units_line : table->names_line,
                        table->field[reader->time].heading, unit->name, key(reader, "time_column").text,
                        key(reader, "time_unit").text);
    if (said->time_unit.exponent == 0 || about(seen->step, said->interval))
        return take_unit_from_rate(reader, seen, fault);
    *unit = said->time_unit;
    if (about(seen->step * pow(10, unit->exponent), said->interval)) return true;
    return afe_fail(fault,
                    "%s: the settings give the time's unit as %s, but some scopes write seconds all the same; set %s",
                    afe_columns_file(reader), afe_show_unit(unit->exponent, "s").text, key(reader, "time_unit").text);
}

/* Instruments sign every number; in a PWL file a plus sign makes a time relative. */
static bool find_plus_meaning(afe_columns *reader, const afe_trend *seen, afe_fault *fault) {
    const afe_table *table = reader->table;
    reader->relative = table->layout.plus_times == AFE_PLUS_RELATIVE;
    if (table->layout.plus_times) return true;
    const bool signed_values = reader->time + 1 < table->width && afe_trend_of(table, reader->time + 1).plus;
    if (seen->first_signed && (!seen->prefixed || seen->rises)) return true;
    if (!seen->prefixed && (signed_values || (table->names_line && !seen->bare_positive && seen->rises))) return true;
    reader->relative = true;
    if (!seen->plus || seen->prefixed || seen->bare_positive || !seen->rises || seen->rows <= 2) return true;
    return afe_fail(fault,
                    "%s: a time with a plus sign may count from zero or, as in a PWL file, from the time before; "
                    "set %s to absolute or relative",
                    afe_columns_file(reader), key(reader, "plus_times").text);
}

/* ---- The spacing ---- */

static void note_rounding(afe_samples *samples, afe_columns *reader, size_t line) {
    if (reader->warned_of_rounding) return;
    reader->warned_of_rounding = true;
    afe_fault text;
    afe_fault_set(&text, "%s:%zu: the times have too few digits to place the samples", afe_columns_file(reader), line);
    if (reader->even.interval > 0)
        afe_fault_append(&text, ", which seem to be %s apart", afe_show_quantity(reader->even.interval, "s").text);
    afe_note(&samples->notes, "%s; set %s, which puts the first sample at 0", text.text,
             key(reader, "sample_rate").text);
}

static bool find_spacing(afe_samples *samples, afe_columns *reader, const afe_trend *seen, afe_fault *fault) {
    const afe_table *table = reader->table;
    const afe_even_times *even = &reader->even;
    const size_t line = table->grid.row[table->grid.first].line;
    if (table->layout.sample_rate > 0) {
        if (seen->rises && seen->largest_step > 1.9 * seen->least_step &&
            !about(seen->step * pow(10, table->field[reader->time].unit.exponent), 1 / table->layout.sample_rate))
            afe_note(&samples->notes, "%s: its times are not evenly spaced, but %s replaces them; %s keeps them",
                     afe_columns_file(reader), key(reader, "sample_rate").text, key(reader, "time_unit").text);
        return true;
    }
    const afe_unit *unit = &table->field[reader->time].unit;
    samples->timing.unit_assumed = !*unit->name && !*table->preamble.time_unit.name;
    if (samples->timing.unit_assumed) reader->unit_reason = " (assumed)";
    if (samples->timing.exact || (reader->relative && seen->plus)) return true;
    if (!afe_even_times_find(&reader->even, table, reader->time, fault)) return false;
    const double stated = table->preamble.interval;
    if (even->rounded && even->interval != stated && even->coarsest > even->interval / 4)
        note_rounding(samples, reader, line);
    const bool on_grid = stated > 0 && seen->least_step * pow(10, unit->exponent) > 0.9 * stated;
    const bool even_enough = even->interval > 0 && (seen->rows > 4 || stated > 0);
    samples->timing.interval = even_enough ? even->interval : on_grid ? stated : 0;
    return true;
}

/* Under a rate of the user's, uneven times may still be on its grid, as in a list of transitions. Returns how far the
 * column moves in one sample, or 0 if its rows are the samples. */
static double step_of_a_sample(const afe_columns *reader, const afe_trend *seen, bool unitless) {
    const afe_layout *layout = &reader->table->layout;
    if (layout->sample_rate <= 0 || !seen->rises || seen->largest_step < 1.9 * seen->least_step) return 0;
    const int known =
        layout->time_unit ? -3 * (layout->time_unit - 1) : reader->table->field[reader->time].unit.exponent;
    for (int exponent = unitless ? 0 : known; exponent >= (unitless ? -15 : known); exponent -= 3) {
        const double step = pow(10, -exponent) / layout->sample_rate, samples = seen->least_step / step;
        if (about(seen->step, step)) return 0; /* even, but rounded */
        if (about(samples, unitless ? 1 : round(samples))) return step;
    }
    return unitless && seen->integral && seen->least_step == 1;
}

static bool find_meaning(afe_samples *samples, afe_columns *reader, afe_fault *fault) {
    const afe_table *table = reader->table;
    const afe_table_field *field = &table->field[reader->time];
    reader->stamped = !afe_holds_numbers(table, reader->time);
    if (reader->stamped) return true;
    const afe_trend seen = afe_trend_of(table, reader->time);
    const bool unitless = strcmp(field->unit.name, "s") != 0 && !table->layout.time_unit;
    const bool by_samples = seen.counts || (seen.integral && seen.rises && seen.least_step == 1);
    const bool spaced = by_samples && table->preamble.interval > 0 && table->preamble.time_unit.exponent == 0;
    reader->counted = unitless && (field->index || spaced);
    /* An "index" of 0, 10, 20 only labels the rows. */
    const bool labels =
        seen.least_step > 1 && seen.least_step == seen.largest_step && !afe_after_prefix(field->name, "sample");
    reader->numbered = reader->counted && seen.integral && seen.ups > seen.downs && !labels;
    reader->per_sample = 1;
    const double step = reader->counted ? 0 : step_of_a_sample(reader, &seen, unitless);
    if (step > 0) {
        reader->counted = reader->numbered = true;
        reader->per_sample = step * pow(10, field->unit.exponent);
    }
    if (!reader->counted && table->layout.sample_rate <= 0 && !samples->time_guessed && !table->layout.segment &&
        seen.ups == 0 && seen.downs > 1 && !seen.plus)
        return afe_fail(fault,
                        "%s:%zu: time runs backwards in every row; if the rows are evenly spaced and in order, set %s, "
                        "which replaces the times",
                        afe_columns_file(reader), table->grid.row[table->grid.first].line,
                        key(reader, "sample_rate").text);
    return reader->counted || (find_time_unit(reader, &seen, fault) && find_plus_meaning(reader, &seen, fault) &&
                               find_spacing(samples, reader, &seen, fault));
}

bool afe_time_column_find(afe_samples *samples, afe_columns *reader, afe_fault *fault) {
    const afe_table *table = reader->table;
    const afe_layout *layout = &table->layout;
    reader->unit_reason = "";
    if (layout->time_column ? !take_named_time(reader, layout->time_column, fault) : !refuse_transposed(reader, fault))
        return false;
    if (!layout->time_column) reader->time = guess_time(samples, table);
    reader->counted = reader->time == AFE_NO_COLUMN;
    if (!reader->counted && !find_meaning(samples, reader, fault)) return false;
    samples->timing.key = reader->counted ? "sample_rate" : "time_unit";
    if (reader->counted) samples->timing.interval = table->preamble.interval;
    if (!reader->counted || table->preamble.interval > 0 || layout->sample_rate > 0) return true;
    return afe_fail(fault, "%s: the file gives neither times nor a sample rate; set %s, or name the times with %s",
                    afe_columns_file(reader), key(reader, "sample_rate").text, key(reader, "time_column").text);
}

void afe_time_column_describe(const afe_columns *reader, afe_fault *text) {
    const afe_table *table = reader->table;
    if (table->layout.sample_rate > 0)
        afe_fault_append(text, "sampled at %s, as set", afe_show_quantity(table->layout.sample_rate, "Hz").text);
    else if (reader->counted)
        afe_fault_append(text, "a sample every %s from %s, as the header says",
                         afe_show_quantity(table->preamble.interval, "s").text,
                         afe_show_quantity(table->preamble.start, "s").text);
    else if (reader->stamped)
        afe_fault_append(text, "timestamps in column %zu, counted from the first", reader->time + 1);
    else
        afe_fault_append(text, "time in column %zu, in %s%s", reader->time + 1,
                         afe_show_unit(table->field[reader->time].unit.exponent, "s").text, reader->unit_reason);
    if (reader->even.rounded)
        afe_fault_append(text, ", rounded from steps of %s", afe_show_quantity(reader->even.interval, "s").text);
    if (reader->relative && afe_trend_of(table, reader->time).plus)
        afe_fault_append(text, ", relative after a plus sign");
}

/* ---- Rows ---- */

static bool read_timestamp(afe_samples *samples, afe_columns *reader, afe_fault *fault) {
    const char *cell = reader->table->cell[reader->time];
    afe_timestamp stamp;
    if (!afe_cell_timestamp(cell, &stamp))
        return afe_fail(fault, "%s:%zu: '%.60s' is not a timestamp", afe_columns_file(reader), samples->line, cell);
    if (samples->read == 0) reader->origin = stamp;
    samples->seconds = (double)(stamp.seconds - reader->origin.seconds) + (stamp.fraction - reader->origin.fraction);
    return true;
}

static bool read_number(const afe_samples *samples, const afe_columns *reader, afe_number *time, afe_fault *fault) {
    const afe_table *table = reader->table;
    const afe_table_field *field = &table->field[reader->time];
    if (!field->radix && afe_table_parse(table, table->cell[reader->time], field->unit.exponent, time, fault))
        return true;
    *time = (afe_number){0};
    if (!afe_table_number(table, reader->time, &time->value, fault)) return false;
    return !isnan(time->value) ||
           afe_fail(fault, "%s:%zu: the row has no time", afe_columns_file(reader), samples->line);
}

static void take_index(afe_samples *samples, afe_columns *reader, double index) {
    const afe_preamble *said = &reader->table->preamble;
    if (reader->numbered) index = round(index / reader->per_sample);
    if (reader->numbered && samples->given > 0 && index > reader->last_index)
        samples->left_out += index - reader->last_index - 1;
    reader->last_index = index;
    samples->seconds = said->start + index * said->interval;
}

/* Two rows at one time are a step. More are a sign that the times were rounded. */
static void take_time(afe_samples *samples, afe_columns *reader, const afe_number *time) {
    const double before = samples->seconds;
    if (reader->relative && *reader->table->cell[reader->time] == '+')
        samples->seconds += time->value;
    else
        samples->seconds = afe_even_times_restore(&reader->even, time);
    reader->repeats = samples->read > 0 && samples->seconds == before ? reader->repeats + 1 : 0;
    if (reader->repeats > 2 && !samples->timing.exact && reader->table->layout.sample_rate <= 0)
        note_rounding(samples, reader, samples->line);
}

bool afe_time_column_read(afe_samples *samples, afe_columns *reader, afe_fault *fault) {
    const afe_layout *layout = &reader->table->layout;
    afe_number time = {.value = (double)samples->read};
    if (reader->stamped) {
        if (!read_timestamp(samples, reader, fault)) return false;
    } else if (reader->time != AFE_NO_COLUMN && !read_number(samples, reader, &time, fault)) {
        return false;
    } else if (reader->counted) {
        take_index(samples, reader, time.value);
    } else {
        take_time(samples, reader, &time);
    }
    /* Under a rate of the user's, the file's times only separate the segments, and may be in any unit. */
    if (layout->sample_rate > 0 && !layout->segment) samples->seconds = 0;
    return true;
}
