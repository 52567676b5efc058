#include "stimuli/table/preamble.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef enum { INTERVAL, RATE, START, LENGTH, SEGMENTS, SEGMENT_SIZE, TIME_UNIT, VALUE_UNIT, OTHER, NONE } setting;

static const char *const spellings[NONE] = {
    [INTERVAL] = "sampleinterval|samplinginterval|sampleperiod|samplingperiod|increment|xincrement|xinc|tinc|"
                 "timeinterval|deltat|deltax|dt|hresolution",
    [RATE] = "samplerate|samplingrate|samplefrequency|samplingfrequency|sampleclock|samplingclock|acquisitionrate|"
             "rate|metasamplerate|abtastrate",
    [START] = "start|t0|x0|xorg|xorigin|xstart|hoffset",
    [LENGTH] = "recordlength|points|samples|memorylength|blocksize|numberofdatapoints",
    [SEGMENTS] = "segments",
    [SEGMENT_SIZE] = "segmentsize",
    [TIME_UNIT] = "horizontalunits|horizontalunit|xunits|xunit|hunit|timeunit|timeunits",
    [VALUE_UNIT] = "verticalunits|verticalunit|yunits|yunit|vunit",
    [OTHER] = "model|modelnumber|serialnumber|firmwareversion|softwareversion|triggerpoint|verticalscale|"
              "verticaloffset|horizontalscale|waveformtype",
};

/* "Sample rate (Hz)" is the sample rate too. */
static setting setting_named(const char *text, size_t length) {
    const size_t before_unit = strcspn(text, "([");
    setting which = INTERVAL;
    while (which < NONE && !afe_is_one_of(text, before_unit < length ? before_unit : length, spellings[which])) which++;
    return which;
}

bool afe_names_setting(const char *cell) { return setting_named(cell, strcspn(cell, ":=")) != NONE; }

static double read_rate(const char *key, const char *value) {
    const char *unit = strpbrk(key, "([");
    char text[80];
    snprintf(text, sizeof text, "%.40s %.*s", value, unit ? (int)strcspn(unit + 1, ")]") : 0, unit ? unit + 1 : "");
    char *comma = strchr(text, ',');
    if (comma && strspn(comma + 1, "0123456789") == 3) {
        if (comma == strrchr(text, ',')) return 0; /* "1,250 MHz" can be read in two ways */
        for (; comma; comma = strchr(comma, ',')) memmove(comma, comma + 1, strlen(comma));
    }
    if (comma) *comma = '.';
    double rate = 0;
    afe_fault unused;
    if (afe_parse_quantity(text, "Hz", &rate, &unused) || afe_parse_quantity(text, "", &rate, &unused)) return rate;
    return 0;
}

static double read_number(const char *key, const char *value) {
    afe_unit unit;
    afe_number number;
    afe_heading_unit(key, &unit);
    const bool read =
        afe_cell_number(value, '.', unit.exponent, &number) || afe_cell_number(value, ',', unit.exponent, &number);
    return read ? number.value : 0;
}

/* The first mention counts. */
static void take(afe_preamble *preamble, double *stated, setting which, const char *key, const char *value) {
    const char *colon = strrchr(value, ':'); /* "CH1:2e-9" */
    value = afe_skip_blanks(colon ? colon + 1 : value);
    afe_unit *unit = which == TIME_UNIT ? &preamble->time_unit : &preamble->value_unit;
    if (which == TIME_UNIT || which == VALUE_UNIT) {
        if (!*unit->name) afe_unit_alone(value, unit);
    } else if (stated[which] == 0) {
        stated[which] = which == RATE ? read_rate(key, value) : read_number(key, value);
    }
}

/* A value follows its name in the same cell, in the next one, or below it. */
static void read_cell(afe_preamble *preamble, double *stated, const afe_grid *grid, size_t row, size_t column) {
    const char *key = afe_grid_text(grid, row, column);
    const size_t length = strcspn(key, ":=");
    const setting which = setting_named(key, length);
    if (which >= OTHER) return;
    const char *value = afe_skip_blanks(key + length + (key[length] != '\0'));
    const char *beside = afe_grid_text(grid, row, column + 1);
    const bool below = column > grid->anchor && row + 1 < grid->first && (!*beside || afe_names_setting(beside));
    afe_fault whole;
    afe_fault_set(&whole, "%s", *value ? value : below ? afe_grid_text(grid, row + 1, column) : beside);
    /* The commas of "Rate: 200,000,000 Hz" have cut it into cells. */
    const bool is_cut = which == RATE && *value && grid->separator == ',';
    while (is_cut && !whole.text[strspn(whole.text, "0123456789,")] &&
           strspn(afe_grid_text(grid, row, ++column), "0123456789"))
        afe_fault_append(&whole, ",%s", afe_grid_text(grid, row, column));
    take(preamble, stated, which, key, whole.text);
}

/* A comment is not cut as the data are: "# Sample rate: 100 MHz" is one setting, whatever the separator. */
static void read_joined(afe_preamble *preamble, double *stated, const afe_grid *grid, size_t row) {
    afe_fault joined = {.text = ""};
    for (size_t column = 0; column < grid->row[row].count && column < 8; column++)
        afe_fault_append(&joined, column ? " %s" : "%s", afe_grid_text(grid, row, column));
    char *key = joined.text + strspn(joined.text, " ;"), *value = key + strcspn(key, ":=");
    if (!*value) return;
    *value++ = '\0';
    const setting which = setting_named(key, strlen(key));
    if (which < OTHER) take(preamble, stated, which, key, value);
}

static const char *const list_spellings[AFE_LIST_COUNT] = {
    [AFE_LIST_NAMES] = "tracename|tracenames|channels|channelname|channelnames|label|labels|signals|signalname|"
                       "signalnames|names|columns",
    [AFE_LIST_SOURCES] = "source|channel",
    [AFE_LIST_UNITS] = "verticalunits|verticalunit|yunits|yunit|vunit|unit|units|yunitlabel|voltageunit|voltageunits|"
                       "amplitudeunit|amplitudeunits|dataunit|dataunits",
    [AFE_LIST_PER_DIVISION] = "verticalscale",
    [AFE_LIST_PER_COUNT] =
        "yincrement|yinc|ymult|verticalgain|vresolution|voltspercount|voltsperbit|voltsperlsb|voltslsb|vlsb|vbit",
    [AFE_LIST_REFERENCE] = "yreference|yref|yoff",
    [AFE_LIST_ORIGIN] = "yorigin|yorg|yzero",
};

/* The values fill the rest of the row. Where channels are side by side, the name comes again before each. */
static void read_list(afe_preamble *preamble, const afe_grid *grid, size_t row) {
    const char *key = afe_grid_text(grid, row, 0), *colon = strpbrk(key, ":=");
    afe_list_kind kind = AFE_LIST_NAMES;
    preamble->screen_counts |= afe_is_one_of(key, strlen(key), "waveformdata");
    while (kind < AFE_LIST_COUNT && !afe_is_one_of(key, strcspn(key, ":=(["), list_spellings[kind])) kind++;
    if (kind == AFE_LIST_COUNT || preamble->list[kind].count > 0) return;
    afe_setting_list *list = &preamble->list[kind];
    list->row = row;
    for (size_t column = 0; column < grid->row[row].count && list->count < AFE_LISTED_MAX; column++) {
        const char *value = column > 0 ? afe_grid_text(grid, row, column) : colon ? afe_skip_blanks(colon + 1) : "";
        afe_unit unit;
        const bool of_time = kind == AFE_LIST_UNITS && afe_unit_alone(value, &unit) && strcmp(unit.name, "s") == 0;
        if (of_time && !*preamble->time_unit.name) preamble->time_unit = unit;
        const bool fits = kind <= AFE_LIST_UNITS ? *value != '\0' : afe_cell_kind_of(value) == AFE_CELL_NUMBER;
        if (fits && !of_time && strcmp(value, key) != 0) list->item[list->count++] = value;
    }
}

const char *afe_preamble_item(const afe_preamble *preamble, afe_list_kind kind, size_t signal, size_t signals) {
    const afe_setting_list *list = &preamble->list[kind];
    return list->count == 0 ? "" : list->item[list->count >= signals ? signal : 0];
}

double afe_preamble_number(const afe_preamble *preamble, afe_list_kind kind, size_t signal, size_t signals) {
    return read_number("", afe_preamble_item(preamble, kind, signal, signals));
}

static bool read_segments(afe_preamble *preamble, const afe_grid *grid, size_t row, size_t column, afe_fault *fault) {
    preamble->segment_start = calloc(grid->first - row, sizeof *preamble->segment_start);
    if (!preamble->segment_start) return afe_fail_memory(fault);
    const size_t from_end = afe_grid_filled(grid, row) - column; /* between blanks, a date is two cells */
    while (++row < grid->first && afe_grid_filled(grid, row) >= from_end) {
        const char *cell = afe_grid_text(grid, row, afe_grid_filled(grid, row) - from_end);
        if (afe_cell_kind_of(cell) != AFE_CELL_NUMBER) break;
        preamble->segment_start[preamble->segments++] = read_number("", cell);
    }
    return true;
}

bool afe_preamble_read(afe_preamble *preamble, const afe_grid *grid, afe_fault *fault) {
    double stated[OTHER] = {0};
    *preamble = (afe_preamble){0};
    for (size_t row = 0; row < grid->rows; row++) {
        const size_t columns = row < grid->first ? grid->row[row].count : grid->anchor;
        if (row < grid->first && grid->separator == ' ') read_joined(preamble, stated, grid, row);
        if (row < grid->first) read_list(preamble, grid, row);
        for (size_t column = 0; column < columns; column++) {
            if (afe_grid_kind(grid, row, column) != AFE_CELL_TEXT) continue;
            const char *cell = afe_grid_text(grid, row, column);
            read_cell(preamble, stated, grid, row, column);
            const bool lists_segments = row < grid->first && afe_is_one_of(cell, strlen(cell), "timesincesegment1");
            if (lists_segments && !preamble->segment_start && !read_segments(preamble, grid, row, column, fault))
                return false;
        }
    }
    preamble->interval = stated[INTERVAL] > 0 ? stated[INTERVAL] : stated[RATE] > 0 ? 1 / stated[RATE] : 0;
    preamble->start = stated[START];
    preamble->promised = stated[SEGMENT_SIZE] > 0 ? stated[SEGMENT_SIZE] * fmax(stated[SEGMENTS], 1) : stated[LENGTH];
    return true;
}
