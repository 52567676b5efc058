/* How a sensor's charge reaches its horizontal register: the families' tables of states, or the user's own. */
#ifndef AFE_VERTICAL_CLOCKING_H
#define AFE_VERTICAL_CLOCKING_H

#include "models/control/vertical.h"

#define AFE_FAMILY_NAMES "sync|linear|full_frame|two_phase|four_phase"
enum { AFE_SYNC, AFE_LINEAR, AFE_FULL_FRAME, AFE_TWO_PHASE, AFE_FOUR_PHASE };

/* Each is the limit of the check that has its name. */
// clang-format off
#define AFE_SENSOR_LIMITS(X) \
    X(v_step, "minimum, between two vertical steps") \
    X(h_after_v, "minimum, from a vertical cycle to the next H1 edge") \
    X(sg_width, "minimum") \
    X(sub_width, "minimum") \
    X(sh_width, "minimum") \
    X(sh_clear, "minimum, between SH and the nearest H1 or RG edge") \
    X(rg_width, "minimum") \
    X(h_period, "minimum") \
    X(h_skew, "maximum, between H1 and H2; by default a quarter of the pixel period") \
    X(v_skew, "maximum, between phases that change together; by default a quarter of the shortest step")
// clang-format on

#define AFE_LIMIT_MEMBER(name, help) const char *name;

typedef struct {
    int family;
    const char *states, *readout; /* NULL for the family's */
    afe_time exposure;            /* in which white gives full scale; 0 leaves the light as it is */
    bool long_exposure;
    double frame_gap; /* line times */
    double saturation;
    struct {
        AFE_SENSOR_LIMITS(AFE_LIMIT_MEMBER) /* NULL where not given */
    } limits;
} afe_clocking_settings;

const char *afe_family_name(int family);

/* The fault starts with the key. */
bool afe_clocking_table(const afe_clocking_settings *settings, afe_clocking *table, afe_fault *fault);

/* Calls `take` with the name and value of each limit that is given, until it fails. */
typedef bool afe_limit_fn(void *user, const char *name, const char *value);
bool afe_each_sensor_limit(const afe_clocking_settings *settings, afe_limit_fn *take, void *user);

/* The sensor's pins, and those without which it can give no picture. */
uint32_t afe_clocking_pins(const afe_clocking_settings *settings);
uint32_t afe_clocking_needs(const afe_clocking_settings *settings);

static inline bool afe_gate_may_open(const afe_clocking *table, uint32_t state) {
    return !(table->gate_high & ~state) && !(table->gate_low & state);
}

#endif
