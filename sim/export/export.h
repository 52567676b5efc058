/* What every export of a run shares. A format is one file, and one line in sim/listeners/listeners.c. */
#ifndef AFE_EXPORT_EXPORT_H
#define AFE_EXPORT_EXPORT_H

#include "sim/run/listener.h"

typedef enum {
    AFE_COLUMN_SAMPLE_TIME,
    AFE_COLUMN_ROW,
    AFE_COLUMN_COLUMN,
    AFE_COLUMN_CDS,
    AFE_COLUMN_CORRECTION,
    AFE_EXTRA_COLUMNS
} afe_extra_column;

typedef enum { AFE_LINES_AUTO, AFE_LINES_PBLK, AFE_LINES_CLPOB } afe_line_mark;

enum { AFE_BOTH_CHANNELS = AFE_MAX_CHANNELS, AFE_LAST_FRAME = -1 };

/* One entry of `outputs`, over the defaults in export.*. */
typedef struct {
    const char *file, *format, *content;
    afe_time from, to;
    int channel;
    afe_extra_column column[AFE_EXTRA_COLUMNS];
    size_t columns;
    int64_t frame;
    int whole_raster, raw_codes;
    int lines; /* an afe_line_mark */
    int64_t width, height, skip;
    double sample_rate; /* 0: the format's own choice */
    bool diagrams;
} afe_export_settings;

/* The first member of a format's own struct. */
typedef struct afe_export afe_export;
struct afe_export {
    afe_listener listener;
    const afe_run_context *run;
    afe_export_settings settings;
    afe_time_window window;              /* the settings' `from` and `to` */
    FILE *to;                            /* it can seek, unless the format is text */
    void (*release)(afe_export *export); /* frees what the format allocated; may be NULL */
};

typedef struct {
    const char *extension;
    const char *content; /* distinguishes the formats of one extension */
    const char *keys;    /* those that it uses, besides file, format, content, from and to */
    size_t size;         /* of its struct, which starts as zeros */
    bool (*start)(afe_export *export, afe_fault *fault); /* sets the listener's functions */
} afe_format;

typedef const afe_format *const *afe_formats; /* ends with NULL */

extern const afe_format afe_csv_format; /* the default, and the golden trace's */

/* Takes `outputs` and export.*, and adds a listener for each file. */
bool afe_exports_open(const afe_run_context *run, afe_formats formats, afe_listeners *listeners, afe_fault *fault);

/* The keys `json` and `junit`. */
extern const afe_listener_kind afe_result_files;
void afe_junit_result(FILE *to, const json_t *result);

/* Named without a section: a scenario has them under export, and under each entry of outputs. */
extern const afe_key afe_export_keys[];

const char *afe_column_name(afe_extra_column column);

bool afe_export_has_channel(const afe_export *export, int channel);
int afe_export_channels(const afe_export *export);

/* Asks for the changes in the export's time window. */
void afe_export_watch(afe_export *export, void (*change)(afe_listener *, const afe_change *),
                      void (*opens)(afe_listener *, const afe_run_context *, afe_time));

/* The words of a block that are in the export's channel and time window; there may be none. */
afe_words afe_export_window(const afe_export *export, const afe_words *words);

/* `count` words of a block, from `first` on. */
static inline afe_words afe_words_part(const afe_words *words, size_t first, size_t count) {
    afe_words part = *words;
    part.count = count;
    part.cycle += (int64_t)first;
    part.time += first;
    part.code += first;
    part.dout += first;
    part.flags += first;
    if (words->spot) part.spot += first;
    if (!words->sample_time) return part;
    part.sample_time += first;
    part.cds += first;
    part.correction += first;
    return part;
}

#endif
