#include "models/checks/picture/scoreboard.h"

#include <inttypes.h>
#include <stdio.h>

void afe_blanked_add(afe_blanked *blanked, int64_t column, int64_t count, afe_time time) {
    if (!blanked->count) {
        blanked->first = column;
        blanked->time = time;
    }
    blanked->last = column + count - 1;
    blanked->count += count;
    blanked->column_sum += count * (2 * column + count - 1) / 2;
}

static void report_blanked(afe_rule_state *lost, const afe_blanked *row) {
    afe_mark_damage(lost, afe_just(row->row), (afe_range){row->first, row->last + 1});
    afe_violate(lost, afe_at(row->time, AFE_PIN(AFE_PBLK)), NAN,
                "row %u, column %" PRId64 ": PBLK blanks %" PRId64 " lit pixel%s that other lines or frames deliver",
                row->row, row->first, row->count, afe_plural(row->count));
}

static void take_whole_row(afe_crop *crop, const afe_blanked *row, afe_rule_state *lost) {
    if (afe_has_row(&crop->delivered_rows, row->row)) {
        report_blanked(lost, row);
        return;
    }
    if (!crop->first_whole.count) crop->first_whole = *row;
    afe_add_row(&crop->blanked_rows, row->row);
}

/* True if the row has to wait until it is known whether its frame delivers anything. */
static bool may_be_clearing(afe_crop *crop, const afe_vertical *vertical, const afe_blanked *row,
                            afe_rule_state *lost) {
    if (!vertical->table.states) {
        if (row->whole && !crop->clear.count) crop->clear = *row;
        return row->whole;
    }
    if (row->row <= crop->last_row) {
        if (!crop->clear.count) crop->clear = crop->leading;
        crop->leading_rows = (afe_row_set){0};
        crop->leading.count = 0;
        crop->frame_delivers = false;
    }
    crop->last_row = row->row;
    if (crop->frame_delivers) return false;
    if (row->whole) {
        if (!crop->leading.count) crop->leading = *row;
        afe_add_row(&crop->leading_rows, row->row);
        return true;
    }
    for (afe_blanked hidden = crop->leading; hidden.count && hidden.row < row->row; hidden.row++)
        if (afe_has_row(&crop->leading_rows, hidden.row)) take_whole_row(crop, &hidden, lost);
    crop->leading.count = crop->clear.count = 0;
    crop->frame_delivers = true;
    return false;
}

void afe_crop_row(afe_crop *crop, const afe_sensor_geometry *geometry, const afe_blanked *row, afe_rule_state *lost) {
    if (row->flushes || (geometry->vertical && may_be_clearing(crop, geometry->vertical, row, lost))) return;
    if (row->whole) {
        take_whole_row(crop, row, lost);
        return;
    }
    if (afe_has_row(&crop->blanked_rows, row->row)) {
        afe_blanked earlier = crop->first_whole;
        earlier.row = row->row;
        report_blanked(lost, &earlier);
        afe_drop_row(&crop->blanked_rows, row->row);
    }
    afe_add_row(&crop->delivered_rows, row->row);
    const bool same = row->count == crop->usual.count && row->column_sum == crop->usual.column_sum;
    const bool fewer = row->count < crop->usual.count;
    if (crop->has_usual && !same) report_blanked(lost, fewer ? &crop->usual : row);
    if (!crop->has_usual || fewer) crop->usual = *row;
    crop->has_usual = true;
}

/* The columns that are left, if the blanked ones are at the two ends. */
static afe_range columns_left(const afe_blanked *usual, afe_range window) {
    for (int64_t left = 0; left <= usual->count; left++) {
        const int64_t right = usual->count - left;
        const int64_t sum = left * (2 * window.from + left - 1) / 2 + right * (2 * window.to - right - 1) / 2;
        if (sum == usual->column_sum) return (afe_range){window.from + left, window.to - right};
    }
    return window;
}

void afe_crop_report(const afe_crop *crop, const afe_sensor_geometry *geometry, afe_rule_state *cropped,
                     afe_rule_state *lost) {
    afe_range rows = geometry->window_rows;
    int64_t blanked_rows = 0;
    for (int64_t row = rows.from; row < rows.to; row++) blanked_rows += afe_has_row(&crop->blanked_rows, (uint32_t)row);
    while (rows.from < rows.to && afe_has_row(&crop->blanked_rows, (uint32_t)rows.from)) rows.from++;
    while (rows.from < rows.to && afe_has_row(&crop->blanked_rows, (uint32_t)rows.to - 1)) rows.to--;
    const afe_blanked *clear = crop->clear.count ? &crop->clear : &crop->leading;
    if (crop->has_usual && clear->count)
        afe_violate(cropped, afe_at(clear->time, AFE_PIN(AFE_PBLK)), NAN,
                    "PBLK blanks %s. If that is to clear the sensor, set checks.severity.crop=off",
                    geometry->vertical->table.states ? "every lit row from here to the end of the run"
                                                     : "a whole line");
    /* With nothing delivered, that is the finding. */
    if (!crop->has_usual || !afe_breaks(cropped, crop->usual.count || blanked_rows)) return;
    const afe_range columns = columns_left(&crop->usual, geometry->window_columns);
    const afe_range all_rows = geometry->window_rows, all_columns = geometry->window_columns;
    for (int64_t row = all_rows.from; row < all_rows.to; row++)
        if (afe_has_row(&crop->blanked_rows, (uint32_t)row)) afe_mark_damage(cropped, afe_just(row), all_columns);
    afe_mark_damage(cropped, all_rows, (afe_range){all_columns.from, columns.from});
    afe_mark_damage(cropped, all_rows, (afe_range){columns.to, all_columns.to});
    const afe_span place = afe_at(crop->usual.count ? crop->usual.time : crop->first_whole.time, AFE_PIN(AFE_PBLK));
    if (crop->usual.count && columns.to - columns.from == all_columns.to - all_columns.from) {
        afe_mark_damage(cropped, all_rows, (afe_range){crop->usual.first, crop->usual.last + 1});
        afe_violate(cropped, place, NAN,
                    "PBLK blanks %" PRId64 " lit column%s inside every line, from column %" PRId64
                    ". If that is intended, set checks.severity.crop=off",
                    crop->usual.count, afe_plural(crop->usual.count), crop->usual.first);
        return;
    }
    /* CLPOB cancels PBLK, and where blanking has less latency than the data, it does so for the lit pixel before it
     * too. */
    if (columns.to - columns.from == 1 && crop->usual.count > 1) {
        afe_violate(lost, place, NAN,
                    "PBLK blanks every lit column but %" PRId64 ": it is stuck, or has the wrong polarity. If that "
                    "crop is intended, declare it with sensor.window",
                    columns.from);
        return;
    }
    afe_violate(cropped, place, NAN,
                "PBLK blanks %" PRId64 " lit column%s and %" PRId64 " lit row%s in every frame. If that crop is "
                "intended, set sensor.window={columns: %" PRId64 "..%" PRId64 ", rows: %" PRId64 "..%" PRId64 "}",
                crop->usual.count, afe_plural(crop->usual.count), blanked_rows, afe_plural(blanked_rows), columns.from,
                columns.to - 1, rows.from, rows.to - 1);
}
