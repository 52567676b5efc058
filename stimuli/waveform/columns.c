/* A table as samples: which columns are signals, and their values in volts. */
#include "stimuli/waveform/columns.h"

#include "models/base/names.h"
#include "stimuli/text/signature.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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
static bool is_time_again(const afe_columns *reader, size_t column) {
    const afe_table *table = reader->table;
    if (reader->time == AFE_NO_COLUMN || column < reader->time + 2 || column + 1 == table->width) return false;
    const bool beside_settings = table->field[column - 2].shown.kind == AFE_COLUMN_SETTINGS && table->grid.anchor > 0;
    return afe_holds_numbers(table, column) &&
           (afe_headed_as_time(table, column) || beside_settings || same_cells(&table->grid, reader->time, column));
}

/* An HDL simulator's list counts the steps within one instant. */
static bool is_delta(const afe_table *table, size_t column) {
    return column == 1 && table->width > 1 && afe_same_name(table->field[1].name, "delta") &&
           *afe_grid_text(&table->grid, table->grid.model, 1) == '+';
}

static bool is_signal(const afe_columns *reader, size_t column) {
    const afe_table *table = reader->table;
    const afe_table_field *field = &table->field[column];
    if (field->shown.kind == AFE_COLUMN_EMPTY) return *field->name && !table->grid.whole; /* it may start later */
    if (column == reader->window || is_delta(table, column)) return false;
    if (column == reader->time || !afe_holds_numbers(table, column)) return false;
    const bool before_time = reader->time != AFE_NO_COLUMN && column < reader->time;
    return !((field->index || before_time) && afe_trend_of(table, column).counts);
}

/* A `scale` of about the size of the header's factor is that same conversion, which must not be done twice. */
static bool user_converts(const afe_table *table, double factor) {
    const double ratio = fabs(table->layout.scale / factor);
    return ratio > 0.05 && ratio < 20 && fabs(log10(ratio)) < fabs(log10(fabs(table->layout.scale)));
}

/* Whole numbers under a header that gives their size are the converter's counts. */
static bool take_counts(afe_samples *samples, afe_columns *reader, size_t signal, size_t signals) {
    enum { COUNTS_A_DIVISION = 25 };
    const afe_table *table = reader->table;
    const afe_preamble *said = &table->preamble;
    afe_column_source *source = &reader->source[signal];
    double gain = afe_preamble_number(said, AFE_LIST_PER_COUNT, signal, signals);
    if (gain == 0 && said->screen_counts)
        gain = afe_preamble_number(said, AFE_LIST_PER_DIVISION, signal, signals) / COUNTS_A_DIVISION;
    if (gain == 0) return false;
    const afe_trend seen = afe_trend_of(table, source->column);
    if (!seen.whole || (seen.least >= 0 && seen.most <= 1)) return false;
    if (user_converts(table, gain)) return true;
    source->gain = gain;
    source->offset = afe_preamble_number(said, AFE_LIST_ORIGIN, signal, signals) -
                     gain * afe_preamble_number(said, AFE_LIST_REFERENCE, signal, signals);
    if (signal == 0)
        afe_note(&samples->notes, "%s: the values are taken to be counts of %s, from the settings' vertical scale",
                 afe_columns_file(reader), afe_show_quantity(gain, "V").text);
    return true;
}

static void take_unit(afe_samples *samples, afe_columns *reader, size_t signal, size_t signals) {
    const afe_table *table = reader->table;
    afe_unit *unit = &table->field[reader->source[signal].column].unit, said;
    if (*unit->name) return;
    if (take_counts(samples, reader, signal, signals)) {
        *unit = (afe_unit){"V", 0};
        return;
    }
    if (!afe_unit_alone(afe_preamble_item(&table->preamble, AFE_LIST_UNITS, signal, signals), &said))
        said = table->preamble.value_unit;
    if (!*table->preamble.value_unit.name && user_converts(table, pow(10, said.exponent))) said.exponent = 0;
    *unit = said;
    if (said.exponent != 0 && !reader->warned_of_unit)
        afe_note(&samples->notes, "%s: the values are taken to be in %s, as the settings say", afe_columns_file(reader),
                 afe_show_unit(said.exponent, said.name).text);
    reader->warned_of_unit |= said.exponent != 0;
}

static bool find_signals(afe_samples *samples, afe_columns *reader, afe_fault *fault) {
    afe_table *table = reader->table;
    reader->source = calloc(table->width, sizeof *reader->source);
    if (!reader->source) return afe_fail_memory(fault);
    size_t time = reader->time, count = 0;
    for (size_t column = 0; column < table->width; column++) {
        if (is_time_again(reader, column)) {
            afe_unit *unit = &table->field[column].unit;
            if (!*unit->name || table->layout.time_unit) *unit = table->field[reader->time].unit;
            time = same_cells(&table->grid, reader->time, column) ? reader->time : column;
        } else if (is_signal(reader, column)) {
            reader->source[count++] = (afe_column_source){column, time, 1, 0};
        }
    }
    for (size_t signal = 0; signal < count; signal++) {
        const afe_table_field *field = &table->field[reader->source[signal].column];
        take_unit(samples, reader, signal, count);
        if (!afe_samples_add(samples, field->name, field->heading, field->unit.name, fault)) return false;
        const char *remark =
            strlen(field->unit.name) > 1 && strstr(field->heading, field->unit.name) ? field->unit.name : "";
        samples->signal[signal].shown.label = field->label && *field->label ? field->label : remark;
    }
    return count > 0 || afe_fail(fault, "%s:%zu: there are times but no column of values", afe_columns_file(reader),
                                 table->grid.row[table->grid.first].line);
}

static bool open_columns(afe_samples *samples, afe_fault *fault) {
    afe_columns *reader = samples->state;
    afe_fault name; /* the stream does not outlast a failure */
    afe_fault_set(&name, "%s", afe_stream_name(samples->stream));
    samples->stream_given_away = true;
    const afe_table *table = reader->table = afe_table_open(samples->stream, &samples->layout, &samples->notes, fault);
    const char *other_format = afe_other_format_named(name.text);
    if (!table && other_format && !fault->no_memory)
        afe_fault_set(fault, "%s: this seems to be %s", name.text, other_format);
    if (!table) return false;
    const int window = afe_table_find(table, "Sample in Window");
    reader->window = window < 0 ? AFE_NO_COLUMN : (size_t)window;
    samples->timing.exact = is_delta(table, 1);
    if (!afe_time_column_find(samples, reader, fault) || !find_signals(samples, reader, fault)) return false;
    samples->segment_start = table->preamble.segment_start;
    samples->segments = table->preamble.segments;
    afe_fault_set(&samples->description, "%s; ", afe_table_layout(table));
    afe_time_column_describe(reader, &samples->description);
    if (samples->segments > 1) afe_fault_append(&samples->description, "; %zu segments", samples->segments);
    return true;
}

/* ---- Rows ---- */

/* Signals with times of their own cannot be read together. */
static bool choose_time_column(afe_samples *samples, afe_columns *reader, afe_fault *fault) {
    size_t first = 0;
    while (!afe_samples_wanted(samples, first)) first++;
    if (reader->time != reader->source[first].time) reader->even = (afe_even_times){0};
    reader->time = reader->source[first].time;
    for (size_t i = first; i < samples->count; i++) {
        if (!afe_samples_wanted(samples, i) || reader->source[i].time == reader->time) continue;
        afe_fault_set(fault, "%s: %.60s has other times than %.60s, so they can only be read one at a time",
                      afe_columns_file(reader), samples->signal[i].shown.name, samples->signal[first].shown.name);
        if (samples->any_chosen) return false;
        afe_note(&samples->notes, "%s", fault->text);
        break;
    }
    return true;
}

static bool read_value(afe_samples *samples, const afe_columns *reader, size_t signal, afe_fault *fault) {
    const afe_column_source *source = &reader->source[signal];
    double value = NAN;
    samples->value[signal] = NAN;
    samples->unknown[signal] = 0;
    if (!afe_table_number(reader->table, source->column, &value, fault))
        return (samples->unknown[signal] = afe_table_unknown(reader->table, source->column)) != 0;
    return isnan(value) || afe_samples_put(samples, signal, value * source->gain + source->offset, fault);
}

static bool follow_window(afe_samples *samples, afe_columns *reader, afe_fault *fault) {
    double index = 0;
    if (reader->window == AFE_NO_COLUMN) return true;
    if (!afe_table_number(reader->table, reader->window, &index, fault)) return false;
    samples->instant.after_gap = samples->given > 0 && index < reader->last_in_window;
    reader->last_in_window = index;
    return true;
}

static bool next_row(afe_samples *samples, afe_fault *fault) {
    afe_columns *reader = samples->state;
    if (samples->read == 0 && !choose_time_column(samples, reader, fault)) return false;
    for (bool any = false; !any;) {
        const afe_row *row = NULL;
        if (!afe_table_next(reader->table, &row, fault)) return false;
        samples->ended = !row;
        if (!row) return true;
        samples->line = row->line;
        any = reader->time == AFE_NO_COLUMN || *row->cell[reader->time];
        for (size_t i = 0; i < samples->count; i++) {
            if (!afe_samples_wanted(samples, i) || reader->source[i].time != reader->time) continue;
            if (!read_value(samples, reader, i, fault)) return false;
            any |= !isnan(samples->value[i]) || samples->unknown[i];
        }
    }
    return follow_window(samples, reader, fault) && afe_time_column_read(samples, reader, fault);
}

static void close_columns(afe_samples *samples) {
    afe_columns *reader = samples->state;
    afe_table_close(reader->table);
    free(reader->source);
}

const afe_samples_kind afe_columns_kind = {"table", sizeof(afe_columns), open_columns, next_row, close_columns};
