/* One chip's settings, other than its registers and its checks. They are fixed once it is driven. */
#ifndef AFE_CHIPS_CONFIG_H
#define AFE_CHIPS_CONFIG_H

#include "models/base/keys.h"
#include "models/chips/part.h"

typedef enum { AFE_START_UNSTATED, AFE_START_WARM, AFE_START_COLD } afe_start;

typedef struct {
    int ideal; /* 0 typical, 1 ideal */
    int64_t seed;
    int start; /* an afe_start */
    int worst; /* 0 typical, 1 worst */
    int64_t block;
    int vector; /* an afe_vector */
    afe_time checks_from;
    double tolerance;
    double supply_step;
    afe_time supply_at;
} afe_options;

extern const afe_key afe_option_keys[];

typedef struct {
    afe_time tID, tOD, tH, tDV, tCLIDLY; /* from the parameters, for the corner chosen */
    double adc_noise;                    /* LSB rms before the converter, at 6 dB */
    const afe_part *part;
    afe_options options;
    double param[AFE_PARAM_COUNT];
    bool param_given[AFE_PARAM_COUNT]; /* set by the user */
} afe_config;

void afe_config_default(afe_config *config, const afe_part *part);
void afe_config_set_delays(afe_config *config);

/* The largest black level at the input that the data sheet allows at this gain, in volts. */
double afe_largest_black(const afe_config *config, double vga_db);

#endif
