/* Recognising a file's format from its first bytes. */
#ifndef AFE_TEXT_SIGNATURE_H
#define AFE_TEXT_SIGNATURE_H

#include <stdbool.h>
#include <stddef.h>

enum { AFE_SIGNATURE_BYTES = 4096 };

bool afe_starts_like_vcd(const char *bytes, size_t size);

/* Each describes a format that is not read, and how to get one that is, to follow "this is ". NULL if it is none. */
const char *afe_other_packing(const char *name, const char *bytes, size_t size);
const char *afe_other_format(const char *bytes, size_t size);
const char *afe_other_format_named(const char *name); /* only a hint, for a file that could not be read */

#endif
