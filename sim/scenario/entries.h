/* A scenario's store, for the files of this folder. */
#ifndef AFE_SCENARIO_ENTRIES_H
#define AFE_SCENARIO_ENTRIES_H

#include "sim/scenario/scenario.h"

#include <jansson.h>

typedef struct {
    const char *origin;
    size_t line;  /* 0 where the origin is not a file */
    bool is_file; /* paths are relative to its folder */
} afe_place;

typedef enum {
    AFE_ENTRY_TEXT,
    AFE_ENTRY_BLANK,    /* `key:` or `key: []`, which is as if a section were not there */
    AFE_ENTRY_EMPTY_MAP /* `key: {}`, which asks for a section with its defaults */
} afe_entry_kind;

typedef struct {
    const char *key, *value, *path;
    afe_place place;
    afe_entry_kind kind;
    unsigned source; /* the load or set that gave it */
    bool taken;
    size_t size;
    char text[];
} afe_entry;

struct afe_scenario {
    afe_entry **given, **sorted; /* in the order given, and by key without regard to case */
    size_t count, capacity, bytes;
    unsigned source;
    json_t *files;
    json_t *offered; /* its keys are the valid names */
};

/* Fails if the present source has given the key already. The fault names the place. */
bool afe_entry_put(afe_scenario *scenario, const char *key, const char *value, afe_entry_kind kind,
                   const afe_place *place, afe_fault *fault);

/* Removes `key` and every key below it. */
void afe_entry_remove(afe_scenario *scenario, const char *key);

afe_entry *afe_entry_find(const afe_scenario *scenario, const char *key);

/* The keys below `key` are sorted[*first] up to the index returned. */
size_t afe_entries_below(const afe_scenario *scenario, const char *key, size_t *first);

/* Puts "FILE:LINE: " before the fault. Returns false. */
bool afe_place_blame(const afe_place *place, afe_fault *fault);

/* Puts the entries of a YAML text, which is UTF-8, below `key` ("" for a whole scenario). */
bool afe_entries_from_yaml(afe_scenario *scenario, const char *key, const char *text, const afe_place *place,
                           afe_fault *fault);

#endif
