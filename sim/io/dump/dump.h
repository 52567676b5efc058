/* Writes signals over time, as a VCD or an FST. Declarations come first, then values in time order. */
#ifndef AFE_IO_DUMP_H
#define AFE_IO_DUMP_H

#include "models/base/fault.h"

#include <afesim/afesim.h>
#include <stdio.h>

enum { AFE_DUMP_SIGNALS = 256, AFE_DUMP_BITS_MAX = 256, AFE_DUMP_EXACT = -1 };

typedef enum { AFE_DUMP_WIRE, AFE_DUMP_REG, AFE_DUMP_INTEGER, AFE_DUMP_REAL } afe_dump_type;

/* The first member of a format's own struct. The caller numbers its signals, below AFE_DUMP_SIGNALS. */
typedef struct afe_dump afe_dump;
struct afe_dump {
    void (*begin)(afe_dump *dump, const char *version, const char *comment);
    void (*scope)(afe_dump *dump, const char *name); /* NULL closes one; closing the outermost ends the declarations */
    void (*declare)(afe_dump *dump, int signal, afe_dump_type type, int bits, const char *name);
    void (*time)(afe_dump *dump, afe_time time);
    void (*initial_values)(afe_dump *dump, bool begin);
    /* Levels as 0, 1, x and z, from the left. Leading zeros may be left out. */
    void (*bits)(afe_dump *dump, int signal, const char *levels, size_t count);
    void (*real)(afe_dump *dump, int signal, double value, int places); /* or AFE_DUMP_EXACT */
    bool (*finish)(afe_dump *dump, afe_fault *fault);                   /* errors of the stream stay in the stream */
    void (*destroy)(afe_dump *dump);
};

afe_dump *afe_vcd_dump(FILE *to, afe_fault *fault);
afe_dump *afe_fst_dump(FILE *to, afe_fault *fault);

#endif
