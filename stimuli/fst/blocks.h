/* The outer structure of an FST file: a chain of blocks, each with a type and a length. GTKWave's reader stops at a
 * broken chain without saying so, so the chain is checked here first. */
#ifndef AFE_FST_BLOCKS_H
#define AFE_FST_BLOCKS_H

#include "models/base/fault.h"

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#ifdef AFE_HAVE_FST
enum { AFE_FST_SUPPORTED = true };
#else
enum { AFE_FST_SUPPORTED = false };
#endif
#define AFE_FST_MISSING "this afesim was built without FST support (install verilator, and build it again)"

typedef struct {
    uint64_t size;        /* of the file */
    uint64_t intact;      /* the bytes before the first block that is incomplete or invalid */
    uint64_t names_size;  /* of the hierarchy when unpacked; 0 if the file has none */
    uint64_t first, last; /* time stamps, of the intact blocks */
    uint64_t value_blocks;
    bool values_missing; /* the header counts more blocks of values, or was not completed */
    bool unfinished;     /* the writer was still at work on the block after the intact ones */
    bool damaged;        /* that block is invalid, not merely incomplete */
} afe_fst_blocks;

bool afe_starts_like_fst(const char *bytes, size_t size);

/* False, with errno, if the file cannot be read. */
bool afe_fst_survey(int descriptor, afe_fst_blocks *blocks);

/* An FST file that is ready for GTKWave's reader. */
typedef struct {
    afe_fst_blocks blocks;
    int descriptor;
    FILE *copy;       /* unpacked, or without the bytes that cannot be read; or NULL */
    const char *path; /* set only if the names are in PATH.hier, where an unfinished dump keeps them */
} afe_fst_file;

/* `descriptor` and `name` are borrowed. Warns of any part that will not be read. Close it even after a failure. */
bool afe_fst_file_open(afe_fst_file *file, int descriptor, const char *name, const afe_notes *notes, afe_fault *fault);
void afe_fst_file_close(afe_fst_file *file);

#endif
