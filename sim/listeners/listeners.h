/* The listeners that the program and the live hosts give to each run. */
#ifndef AFE_LISTENERS_LISTENERS_H
#define AFE_LISTENERS_LISTENERS_H

#include "sim/run/listener.h"

extern const afe_listener_kind *const afe_standard_listeners[];

#endif
