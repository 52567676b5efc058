/* Recognising a file's format from its first bytes. */
#ifndef AFE_TEXT_SIGNATURE_H
#define AFE_TEXT_SIGNATURE_H

#include <stdbool.h>
#include <stddef.h>

enum { AFE_SIGNATURE_BYTES = 4096 };

bool afe_starts_like_vcd(const char *bytes, size_t size);

#endif
