/* The converter: from a level in LSB to a code, ideally or through one fixed transfer curve. */
#ifndef AFE_STAGES_ADC_H
#define AFE_STAGES_ADC_H

#include "afesim/afesim.h"
#include "models/base/noise.h"

#define AFE_ADC_VOLTS 2.0 /* full scale */

static inline double afe_lsb_volts(int bits) { return AFE_ADC_VOLTS / (double)(1 << bits); }

/* A conversion is its code, with AFE_WORD_* flags above it. */
enum { AFE_CODE_BITS = 16, AFE_CODE_MASK = 0xFFFF };

typedef struct {
    int32_t top;    /* the highest code */
    int32_t anchor; /* the default black code. The curve is exact there, where the sheets measure noise. */
    float bow;      /* of the parabola through the anchor and full scale */
    float spread;   /* of the thresholds, for each count of a 32-bit hash */
    uint32_t key;
} afe_adc;

void afe_adc_shape(afe_adc *adc, int bits, double black, double dnl, double nonlinearity, uint64_t key);

/* The noise before the converter that gives codes of this rms. They differ because rounding adds or hides some. */
double afe_adc_noise_for(double rms);

AFE_INLINE uint32_t afe_adc_limit(int32_t code, int32_t top) {
    const int32_t positive = code > 0 ? code : 0, limited = positive < top ? positive : top;
    return (uint32_t)limited | (limited != code ? (uint32_t)AFE_WORD_CLIPPED << AFE_CODE_BITS : 0);
}

AFE_INLINE uint32_t afe_adc_ideal(const afe_adc *adc, double x) {
    const double above = adc->top + 1;
    double y = x + 0.5;
    y = y < 0 ? -1 : y;
    y = y > above ? above : y;
    return afe_adc_limit((int32_t)y, adc->top);
}

/* A typical converter is these three in turn. First the bow of the curve. */
AFE_INLINE float afe_adc_bend(const afe_adc *adc, float x) {
    const float full = (float)adc->top;
    x = x > -0.25F * full ? x : -0.25F * full;
    x = x < 1.25F * full ? x : 1.25F * full;
    return x + adc->bow * (x - (float)adc->anchor) * (full - x);
}

/* The code above the nearest threshold. Each moves by under half an LSB, so no other matters and no code is missing. */
AFE_INLINE int32_t afe_adc_upper(float x) { return (int32_t)(x + 3) - 2; }

AFE_INLINE uint32_t afe_adc_decide(const afe_adc *adc, float x, int32_t upper) {
    const float moved = (float)(int32_t)afe_mix32((uint32_t)upper + adc->key) * adc->spread;
    const float threshold = (float)upper - 0.5F + ((uint32_t)(upper - adc->anchor) < 2 ? 0 : moved);
    return afe_adc_limit(upper - (x < threshold), adc->top);
}

#endif
