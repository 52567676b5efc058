/* The PxGA's and the VGA's gain laws. */
#ifndef AFE_STAGES_GAIN_H
#define AFE_STAGES_GAIN_H

#include <math.h>

enum { AFE_COLOURS = 4 }; /* the PxGA's gain registers */

#define AFE_PXGA_OFF_DB 3.3

/* For AUX2, bit 9 turns the gain on and the rest set it (AD9845B, Table VII). */
static inline int afe_aux2_gain_code(int code) { return code < 512 ? 0 : code - 512; }

static inline double afe_ratio_of_db(double db) { return pow(10, db / 20); }

#endif
