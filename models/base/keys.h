/* Settings by name. A module lists its scenario keys in one table, which serves parsing, defaults and the manual. */
#ifndef AFE_BASE_KEYS_H
#define AFE_BASE_KEYS_H

#include "afesim/afesim.h"
#include "models/base/fault.h"

/* A place or length within a pixel period: a share of it ("25 %") or a time ("10 ns"). */
typedef struct {
    double share;
    afe_time time;
} afe_phase;

typedef enum {
    AFE_KEY_BOOL,    /* bool */
    AFE_KEY_INTEGER, /* int64_t */
    AFE_KEY_REAL,    /* double, in `unit` */
    AFE_KEY_TIME,    /* afe_time; `min` and `max` are in seconds */
    AFE_KEY_PHASE,   /* afe_phase */
    AFE_KEY_CHOICE,  /* int: an index into `unit`, which is "first|second|..." */
    AFE_KEY_TEXT,    /* const char *, borrowed from the caller */
    AFE_KEY_PATH,    /* the same; a scenario resolves it against its own folder */
} afe_key_kind;

/* A table ends with a NULL name. */
typedef struct {
    const char *name; /* in full, such as "sensor.columns.active" */
    afe_key_kind kind;
    size_t offset;        /* of the member that holds it */
    const char *fallback; /* the default as a user would write it; NULL leaves the member as it is */
    const char *unit;
    double min, max;
    const char *help;
} afe_key;

const afe_key *afe_key_find(const afe_key *keys, const char *name);
void afe_keys_default(const afe_key *keys, void *object);

/* A whole number; where `is_bit`, also true, false, yes, no, on or off. */
bool afe_parse_whole_or_bool(const char *value, bool is_bit, int64_t *number, afe_fault *fault);

/* A count may end in the word for what `key` counts, as in "20 pixels". This is the value's length without it. */
size_t afe_count_length(const char *key, const char *value);
bool afe_parse_count(const char *key, const char *value, int64_t *count, afe_fault *fault);

/* The fault says what is wrong with the value; the caller adds the key and the place. */
bool afe_key_set(const afe_key *key, void *object, const char *value, afe_fault *fault);

#endif
