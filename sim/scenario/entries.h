/* A scenario's store, for the files of this folder. */
#ifndef AFE_SCENARIO_ENTRIES_H
#define AFE_SCENARIO_ENTRIES_H

#include "sim/scenario/scenario.h"

#include <jansson.h>

typedef enum {
    AFE_ENTRY_TEXT,
    AFE_ENTRY_EMPTY_MAP, /* `key: {}`, which asks for a section with its defaults */
    /* The rest are as if a section were not there. */
    AFE_ENTRY_CLEARED,    /* `key: []`, or KEY= where there was something to remove */
    AFE_ENTRY_NULL,       /* `key: null` */
    AFE_ENTRY_NO_VALUE,   /* `key:` */
    AFE_ENTRY_AFTER_COMMA /* the b of `{key: a, b}` */
} afe_entry_kind;

typedef struct {
    const char *key, *value, *path;
    afe_key_place place;
    afe_entry_kind kind;
    unsigned source;  /* the load or set that gave it */
    unsigned options; /* the command line or settings string that gave it, or 0 */
    bool taken;
    size_t size;
    char text[];
} afe_entry;

static inline bool afe_entry_is_blank(const afe_entry *entry) { return entry->kind >= AFE_ENTRY_CLEARED; }

struct afe_scenario {
    afe_entry **given, **sorted; /* in the order given, and by key without regard to case */
    size_t count, capacity, bytes;
    unsigned source, options;
    json_t *files;
    json_t *offered;     /* its keys are the valid names */
    json_t *comments[2]; /* by afe_comment_level */
    bool lost_comment;
};

#define AFE_COMMA_HINT "between { and } a comma ends a value, so write a list as [a, b]"

/* Fails if the present source has given the key already. The fault names the place. */
bool afe_entry_put(afe_scenario *scenario, const char *key, const char *value, afe_entry_kind kind,
                   const afe_key_place *place, afe_fault *fault);

/* The key that a section's own value stands for, as ccd.file for ccd; otherwise `key` itself. */
const char *afe_long_form(const char *key);

/* Makes way for `key`=`value`: comments on, and removes, that key and every key below it. */
void afe_entry_replace_section(afe_scenario *scenario, const char *key, const char *value, const afe_key_place *place);

/* Comments on `old` if it came from the options being read, and `key`=`value` is about to replace it. */
void afe_entry_comment_replaced(afe_scenario *scenario, const afe_entry *old, const char *key, const char *value,
                                const afe_key_place *place);

/* Whether a text is several file names, separated by commas or semicolons. */
bool afe_is_file_list(const char *text);

/* Replaces `outputs` with the files of such a list. */
bool afe_entries_put_outputs(afe_scenario *scenario, const char *list, const afe_key_place *place, afe_fault *fault);

afe_entry *afe_entry_find(const afe_scenario *scenario, const char *key);

/* The entry of `key` if it has a value, or else the first given below it, or else the empty one. May be NULL. */
const afe_entry *afe_entry_first(const afe_scenario *scenario, const char *key);

/* The keys below `key` are sorted[*first] up to the index returned. */
size_t afe_entries_below(const afe_scenario *scenario, const char *key, size_t *first);

/* Puts "FILE:LINE: " before the fault. Returns false. */
bool afe_place_blame(const afe_key_place *place, afe_fault *fault);

/* Puts the entries of a YAML text, which is UTF-8, below `key` ("" for a whole scenario). */
bool afe_entries_from_yaml(afe_scenario *scenario, const char *key, const char *text, const afe_key_place *place,
                           afe_fault *fault);

#endif
