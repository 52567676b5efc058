/* The parts' tables. A new part is one file, and one line here. */
#ifndef AFE_CHIPS_PARTS_H
#define AFE_CHIPS_PARTS_H

#include "models/chips/part.h"

#include <math.h>

// clang-format off
#define AFE_PARTS(X) \
    X(ad9943) \
    X(ad9944) \
    X(ms9945) \
    X(ad9845b) \
    X(ad9942) \
    X(ad9945) \
    X(ad9824)
// clang-format on

#define AFE_DECLARE_PART(name) extern const afe_part afe_##name;
AFE_PARTS(AFE_DECLARE_PART)

extern const afe_family afe_ad9943_family, afe_ad9945_family;

/* What every family has, unless it says otherwise. */
extern const afe_param afe_common_params[];
extern const afe_limit afe_common_limits[];

#define AFE_PIXEL_PINS                                                                                                 \
    (AFE_BIT(AFE_SHP) | AFE_BIT(AFE_SHD) | AFE_BIT(AFE_DATACLK) | AFE_BIT(AFE_CLPOB) | AFE_BIT(AFE_PBLK))

/* A row of a table of fields; more members may follow by name. */
#define AFE_FIELD(field_name, at, low_bit, width, does, ...)                                                           \
    { .name = (field_name), .address = (at), .shift = (low_bit), .bits = (width), .role = (does), .help = __VA_ARGS__ }

#endif
