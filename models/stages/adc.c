#include "models/stages/adc.h"

#include <math.h>

void afe_adc_shape(afe_adc *adc, int bits, double black, double dnl, double nonlinearity, uint64_t key) {
    const double codes = ldexp(1, bits);
    /* Near the parabola's peak, the moved thresholds add this much to the deviation that is measured. */
    const double peak = fmax(nonlinearity * codes - 0.4 * dnl, 0);
    adc->top = (int32_t)codes - 1;
    adc->anchor = (int32_t)floor(black + 0.5);
    adc->bow = (float)((key >> 63 ? -4 : 4) * peak / (codes * codes));
    adc->spread = (float)ldexp(dnl, -32);
    adc->key = (uint32_t)key;
}

/* Of the codes, for noise about the middle of one. */
static double code_variance(double sigma) {
    double variance = 0;
    for (int code = 1; code <= 8; code++) variance += (2 * code - 1) * erfc((code - 0.5) / (sigma * sqrt(2)));
    return variance;
}

double afe_adc_noise_for(double rms) {
    if (rms <= 0) return 0;
    if (rms >= 0.8) return sqrt(rms * rms - 1.0 / 12);
    double low = 0, high = 1;
    for (int i = 0; i < 24; i++) {
        const double middle = (low + high) / 2;
        *(code_variance(middle) < rms * rms ? &low : &high) = middle;
    }
    return low;
}
