/* GTKWave's FST reader, in a child process. It trusts its input: on a damaged file it may exit, crash or loop. */
#ifndef AFE_FST_DECODER_H
#define AFE_FST_DECODER_H

#include "stimuli/fst/blocks.h"
#include "stimuli/fst/child.h"

enum { AFE_FST_WIDTH_MAX = UINT16_MAX }; /* characters in a value */

/* What is wanted of a net, and what a record holds. */
typedef enum {
    AFE_FST_NOTHING,
    AFE_FST_CHANGE,   /* only that there was one */
    AFE_FST_BIT,      /* `level` */
    AFE_FST_BITS,     /* `length` characters follow the record */
    AFE_FST_REAL,     /* a double follows */
    AFE_FST_DUMP_OFF, /* these two have no net */
    AFE_FST_DUMP_ON,
} afe_fst_kind;

typedef struct {
    uint64_t tick;
    uint32_t net; /* counted from 0, in the order of declaration */
    uint8_t kind;
    char level;
    uint16_t length;
} afe_fst_record;

/* How many records' room is taken by the bytes that follow one. */
static inline size_t afe_fst_extra_records(size_t length) {
    return (length + sizeof(afe_fst_record) - 1) / sizeof(afe_fst_record);
}

/* Each gives NULL, with errno, if the child cannot be started. */

/* Its buffers are the text of a VCD's header. */
afe_child *afe_fst_decode_names(const afe_fst_file *file);

/* Its buffers are records, in time order. `wanted` has an afe_fst_kind for each net; only those are unpacked. */
afe_child *afe_fst_decode_values(const afe_fst_file *file, const uint8_t *wanted, size_t nets);

/* The malloc() and calloc() of GTKWave's code. */
void *afe_fst_malloc(size_t size);
void *afe_fst_calloc(size_t count, size_t size);

#endif
