/* The parts' tables. A new part is declared here and listed in part.c. */
#ifndef AFE_CHIPS_PARTS_H
#define AFE_CHIPS_PARTS_H

#include "models/chips/part.h"

#include <math.h>

extern const afe_family afe_ad9943_family;
extern const afe_part afe_ad9943, afe_ad9944, afe_ms9945, afe_ad9845b, afe_ad9942;

/* What every family has, unless it says otherwise. */
extern const afe_param afe_common_params[];
extern const afe_limit afe_common_limits[];

#define AFE_PIXEL_PINS                                                                                                 \
    (AFE_BIT(AFE_SHP) | AFE_BIT(AFE_SHD) | AFE_BIT(AFE_DATACLK) | AFE_BIT(AFE_CLPOB) | AFE_BIT(AFE_PBLK))

/* A row of a table of fields; more members may follow by name. */
#define AFE_FIELD(field_name, at, low_bit, width, does, ...)                                                           \
    { .name = (field_name), .address = (at), .shift = (low_bit), .bits = (width), .role = (does), .help = __VA_ARGS__ }

#endif
