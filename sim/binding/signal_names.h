/* Which signal of a trace is meant: by a pin's name, or by what the user wrote. */
#ifndef AFE_BINDING_SIGNAL_NAMES_H
#define AFE_BINDING_SIGNAL_NAMES_H

#include "models/chips/part.h"
#include "stimuli/trace/trace.h"

/* Only the signals of the best fit are candidates. */
typedef enum {
    AFE_FIT_NONE,
    AFE_FIT_LETTERED,   /* "shpa", "shp_1": only as one of a full set */
    AFE_FIT_LOOSE,      /* "cam0_shp", "shp_reg", "sclk" */
    AFE_FIT_UNSUFFIXED, /* "cli" for cli_a */
    AFE_FIT_EXACT,      /* "shp", "afe_shp", "SHP_n", "dclk" */
} afe_fit;

/* A name in lower case, as words. */
typedef struct {
    char letters[128];
    uint8_t start[17]; /* of each word, and the end */
    size_t words;
} afe_name_words;

afe_name_words afe_split_name(const char *name);

/* `target` is an afe_tap's. NULL for an analog input that the part lacks. */
const char *afe_target_name(const afe_part *part, int target);
afe_fit afe_name_fit(const afe_name_words *name, const afe_part *part, int target);

/* A name with the pin's own part replaced by "*": "cam0*o" for cam0_shp_o. */
typedef struct {
    char text[160];
} afe_affix;

afe_fit afe_name_affix(const afe_trace_signal *signal, const afe_part *part, int target, afe_affix *affix);

/* Whether a name is at all like a pixel clock's, on any part. */
bool afe_names_pixel_clock(const char *name);

/* 0 if `wanted` does not end `path`; more for a closer match: whole words, then the same case, then the whole path. */
int afe_path_fit(const char *path, const char *wanted);

/* Whether `wanted` is some consecutive parts of the dotted `scope`. */
bool afe_scope_within(const char *scope, const char *wanted);

#endif
