/* A part's tables as JSON. docs/results.md describes each member. */
#ifndef AFE_DESCRIBE_CHIP_TABLES_H
#define AFE_DESCRIBE_CHIP_TABLES_H

#include "models/chips/part.h"

#include <jansson.h>

/* With NULL, the list of parts. NULL when memory runs out. */
json_t *afe_chip_tables(const afe_part *part);

#endif
