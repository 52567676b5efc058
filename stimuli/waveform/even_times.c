/* Instruments sample evenly, but may print the times with too few digits. Each sample is put back where it was due,
 * but never further from its written time than the rounding explains. */
#include "stimuli/waveform/columns.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>

enum { ROWS_THAT_SHOW_A_RATE = 16, DIGITS_OF_AN_INSTRUMENT = 4 };

static const double negligible = 1e-3; /* of the interval */

typedef struct {
    afe_number *time;
    double *step; /* of each one's rounding */
    size_t count, longest_repeat;
} series;

static void learn_digits(afe_even_times *even, const afe_number *time) {
    if (time->digits > even->digits) even->digits = time->digits;
    if (time->digits > 0 && time->place < even->finest) even->finest = time->place;
}

/* Formats keep a number of decimals or of significant digits, and may drop the zeros at the end. */
static double rounding_step(const afe_even_times *even, const afe_number *time) {
    const int place = time->digits > 0 ? time->place + time->digits - even->digits : even->finest;
    const float single = fabsf((float)time->value);
    return pow(10, place > even->finest ? place : even->finest) +
           (even->single ? (double)(nextafterf(single, INFINITY) - single) : 0);
}

/* Times that were held in 32 bits are coarser than their digits. */
static bool were_single(const afe_even_times *even, const series *times) {
    for (const afe_number *time = times->time; time < times->time + times->count; time++)
        if (fabs(time->value) > FLT_MAX || fabs((float)time->value - time->value) > 0.51 * rounding_step(even, time))
            return false;
    return even->digits >= FLT_DIG + 1;
}

/* Up to the end of the first segment. */
static void collect(afe_even_times *even, const afe_table *table, size_t column, series *times) {
    const afe_grid *grid = &table->grid;
    for (size_t row = grid->first, repeat = 1; row < grid->rows; row++) {
        afe_number *time = &times->time[times->count];
        afe_fault unused;
        if (!afe_grid_is_data(grid, row)) continue;
        if (!afe_table_parse(table, afe_grid_text(grid, row, column), table->field[column].unit.exponent, time,
                             &unused))
            break;
        if (times->count > 0 && time->value < time[-1].value) break;
        repeat = times->count > 0 && time->value == time[-1].value ? repeat + 1 : 1;
        if (repeat > times->longest_repeat) times->longest_repeat = repeat;
        learn_digits(even, time);
        times->count++;
    }
    even->single = were_single(even, times);
    for (size_t i = 0; i < times->count; i++) times->step[i] = rounding_step(even, &times->time[i]);
}

static bool is_exact(const series *times, double interval) {
    for (size_t i = 1; i < times->count; i++)
        if (fabs(times->time[i].value - times->time[0].value - (double)i * interval) > negligible * interval)
            return false;
    return interval > 0;
}

/* Whether some start makes every time round to what is written. Without `ties`, an edge that a simulator moved by one
 * last digit is not taken for rounding. */
static bool fits(afe_even_times *even, const series *times, double interval, bool ties) {
    double earliest = -INFINITY, latest = INFINITY, coarsest = 0;
    for (size_t i = 0; i < times->count; i++) {
        const double start = times->time[i].value - (double)i * interval;
        earliest = fmax(earliest, start - times->step[i] / 2);
        latest = fmin(latest, start + times->step[i] / 2);
        coarsest = fmax(coarsest, times->step[i]);
    }
    const double slack = (ties ? 1e-3 : -1e-2) * fmin(interval, times->step[0]), first = times->time[0].value;
    if (!(interval > 0) || earliest > latest + slack) return false;
    const bool from_first = first >= earliest - fabs(slack) && first <= latest + fabs(slack);
    even->next = from_first ? first : earliest / 2 + latest / 2;
    even->interval = interval;
    even->coarsest = coarsest;
    return even->rounded = true;
}

static double with_digits(double value, int digits) {
    const double scale = pow(10, digits - 1 - floor(log10(value)));
    return round(value * scale) / scale;
}

/* The slope between the first and last change of the time. Real rates and intervals are round numbers. */
static void fit_interval(afe_even_times *even, const series *times) {
    const bool repeats = times->longest_repeat > 2;
    if (times->count < ROWS_THAT_SHOW_A_RATE || (!repeats && even->digits < DIGITS_OF_AN_INSTRUMENT)) return;
    size_t first = 1, last = times->count - 1;
    while (first < last && times->time[first].value == times->time[first - 1].value) first++;
    while (last > first && times->time[last].value == times->time[last - 1].value) last--;
    if (first == last) return;
    const double slope = (times->time[last].value - times->time[first].value) / (double)(last - first);
    for (int digits = 1; digits <= 7; digits++)
        if (fits(even, times, with_digits(slope, digits), repeats) ||
            fits(even, times, 1 / with_digits(1 / slope, digits), repeats))
            return;
}

bool afe_even_times_find(afe_even_times *even, const afe_table *table, size_t column, afe_fault *fault) {
    series times = {calloc(table->grid.rows, sizeof *times.time), calloc(table->grid.rows, sizeof *times.step), 0, 0};
    const bool ok = (times.time && times.step) || afe_fail_memory(fault);
    *even = (afe_even_times){.finest = INT_MAX, .written = -INFINITY};
    if (ok) collect(even, table, column, &times);
    if (times.count > 2) {
        const double first = times.time[0].value, stated = table->preamble.interval;
        const double mean = (times.time[times.count - 1].value - first) / (double)(times.count - 1);
        even->next = first;
        if (is_exact(&times, stated))
            even->interval = stated;
        else if (!fits(even, &times, stated, true) && is_exact(&times, mean))
            even->interval = mean;
        if (even->interval == 0) fit_interval(even, &times);
    }
    free(times.time);
    free(times.step);
    return ok;
}

double afe_even_times_restore(afe_even_times *even, const afe_number *time) {
    const double written = time->value, due = even->next, off = fabs(due - written);
    const bool new_segment = written < even->written;
    double seconds = written;
    even->written = written;
    if (even->interval == 0) {
        even->rounded &= !new_segment; /* until then, no time may fall behind the last that was restored */
        return even->rounded ? fmax(written, due) : written;
    }
    learn_digits(even, time);
    if (off > negligible * even->interval && !new_segment) {
        const double half = rounding_step(even, time) / 2;
        const double drift = even->interval * (!even->rounded ? negligible : half > even->interval ? 1 : 0.25);
        if (off > half + drift) { /* they are not even after all */
            even->next = fmax(written, due - even->interval);
            even->interval = 0;
            even->rounded = true;
            return even->next;
        }
        seconds = fmin(fmax(due, written - half), written + half);
    }
    even->next = seconds + even->interval;
    return seconds;
}
