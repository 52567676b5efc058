/* A scenario: dotted keys with text values, each remembering where it was given. Lists are KEY.0, KEY.1 and so on.
 * A later value replaces an earlier one. Modules take their keys; one that nobody takes is an error. */
#ifndef AFE_SCENARIO_H
#define AFE_SCENARIO_H

#include "models/base/keys.h"

enum {
    AFE_SCENARIO_MAX_BYTES = 4 << 20, /* of a file */
    AFE_SCENARIO_MAX_KEYS = 100000,
    AFE_SCENARIO_MAX_KEY = 255, /* bytes, as are a value's */
    AFE_SCENARIO_MAX_VALUE = 4095,
    AFE_SCENARIO_MAX_DEPTH = 16,
    AFE_SCENARIO_MAX_ANCHORS = 1000
};

typedef struct afe_scenario afe_scenario;

afe_scenario *afe_scenario_create(void);
afe_scenario *afe_scenario_copy(const afe_scenario *scenario); /* with nothing taken yet */
void afe_scenario_destroy(afe_scenario *scenario);

bool afe_scenario_load(afe_scenario *scenario, const char *path, afe_fault *fault);

/* The files loaded so far, from index 0; NULL past the last. */
const char *afe_scenario_file(const afe_scenario *scenario, size_t index);

/* `origin` stands in messages where a file and line would, such as "--set". A value that is empty, or is a YAML flow
 * list or map, replaces everything below `key`; afe_scenario_set_text() takes any value as it stands. */
bool afe_scenario_set(afe_scenario *scenario, const char *key, const char *value, const char *origin, afe_fault *fault);
bool afe_scenario_set_text(afe_scenario *scenario, const char *key, const char *value, const char *origin,
                           afe_fault *fault);

/* A live simulator's string: KEY=VALUE pairs separated by spaces or commas. scenario=FILE loads a file in its place. */
bool afe_scenario_parse(afe_scenario *scenario, const char *settings, const char *origin, afe_fault *fault);

/* Sets the table's defaults in `object`, then takes each key that is given as `prefix` + name ("" or "ccd.").
 * Paths, a scene's among them, come out resolved. A key may be taken more than once. */
bool afe_scenario_take(afe_scenario *scenario, const char *prefix, const afe_key *keys, void *object, afe_fault *fault);

/* Every entry in the order given, from index 0; false past the last. */
bool afe_scenario_entry(const afe_scenario *scenario, size_t index, const char **key, const char **value);

/* Takes one key whose name no table has, such as timing.pins.shp. NULL if it is not given. */
const char *afe_scenario_take_text(afe_scenario *scenario, const char *key);
const char *afe_scenario_take_path(afe_scenario *scenario, const char *key);

/* The same, without taking the key. NULL also where it has no value. */
const char *afe_scenario_value(const afe_scenario *scenario, const char *key);

/* Adds a name to those suggested for a misspelt key. Taking a key, given or not, does so too. */
void afe_scenario_offer(afe_scenario *scenario, const char *prefix, const char *name);

/* Whether `key`, or any key below it, is given; and how long the list at `key` is. */
bool afe_scenario_has(const afe_scenario *scenario, const char *key);
size_t afe_scenario_length(const afe_scenario *scenario, const char *key);

/* Removes `key` and every key below it. */
void afe_scenario_remove(afe_scenario *scenario, const char *key);

/* Where `key`, or the first key below it, was given. `origin` is NULL if it was not. */
typedef struct {
    const char *origin;
    size_t line;  /* 0 where the origin is not a file */
    bool is_file; /* paths are relative to its folder */
} afe_key_place;

afe_key_place afe_scenario_place(const afe_scenario *scenario, const char *key);

/* ---- Comments: what the user should know about the settings, kept until a run reports them ---- */

typedef enum { AFE_COMMENT_REMARK, AFE_COMMENT_WARNING } afe_comment_level; /* `strict` fails only on a warning */

/* The comment starts with the place of `key`, which may be NULL. It is kept once, however often it is made. */
void afe_scenario_comment(afe_scenario *scenario, afe_comment_level level, const char *key, const char *format, ...)
    AFE_PRINTF(4, 5);

/* From index 0; NULL past the last. */
const char *afe_scenario_comment_at(const afe_scenario *scenario, afe_comment_level level, size_t index);
bool afe_scenario_lost_comment(const afe_scenario *scenario); /* for lack of memory */

/* Starts a command line or a settings string. A value in it that a later one in it replaces gets a comment. */
void afe_scenario_begin_options(afe_scenario *scenario);

/* Comments on keys with no value, and on values that may not mean what their author thinks. */
void afe_scenario_comment_on_spelling(afe_scenario *scenario);

/* Whether a value is really KEY:VALUE or KEY=VALUE, which YAML reads as text. If so, the fault says it. */
bool afe_is_unspaced_pair(const char *value, afe_fault *fault);

/* ---- Errors ---- */

/* Puts "FILE:LINE: KEY: " before the fault, for `key` or the first key below it. Returns false. */
bool afe_scenario_blame(const afe_scenario *scenario, const char *key, afe_fault *fault);

/* Fails on the first key that nobody took, naming its place and the nearest valid name. */
bool afe_scenario_all_taken(const afe_scenario *scenario, afe_fault *fault);
bool afe_scenario_section_taken(const afe_scenario *scenario, const char *section, afe_fault *fault);

#endif
