/* The MS9945, and the AD9945 that it replaces. Only parts of the AD9945's data sheet were available, so it takes its
 * figures from the MS9945's. */
#include "models/chips/parts.h"

static const afe_param params[] = {
    {AFE_P_LATENCY, AFE_DOCUMENTED, 10, "the timing table; the note on blanking says 9"},
    {AFE_P_NOISE, AFE_DOCUMENTED, 1.2, "Electronic specifications"},
    {AFE_P_DNL, AFE_DOCUMENTED, 0.5, "Electronic specifications"},
    {AFE_P_PSR, AFE_DOCUMENTED, 40, "Electronic specifications"},
    {0},
};

// clang-format off
#define LIMITS \
    {"tCONV", AFE_ERROR, 25, AFE_DOCUMENTED, "the timing table"}, \
    {"tADC", AFE_ERROR, 10, AFE_DOCUMENTED, "the timing table"}, \
    {"tSHP", AFE_WARNING, 3.125, AFE_ASSUMED, "half the typical figure"}, \
    {"tSHD", AFE_WARNING, 3.125, AFE_ASSUMED, "half the typical figure"}, \
    {"tS2", AFE_ERROR, 11.25, AFE_DOCUMENTED, "the timing table"}
// clang-format on

#define FIGURES                                                                                                        \
    .bits = 12, .rated_hz = 40e6, .params = params, .low_gain_db = {NAN, 5.3, NAN}, .high_gain_db = {40, 41.5, NAN},   \
    .max_clamp_level = {NAN, 255, NAN}, .dnl_max = NAN

const afe_part afe_ms9945 = {
    .name = "ms9945",
    .title = "12-bit, 40 MHz CCD signal processor",
    .sheet = "MS9945, English and Chinese editions",
    .family = &afe_ad9943_family,
    .limits = (const afe_limit[]){LIMITS, {0}},
    FIGURES,
};

const afe_part afe_ad9945 = {
    .name = "ad9945",
    .title = "12-bit, 40 MHz CCD signal processor",
    .sheet = "Analog Devices AD9945, Rev. C, in part; figures from the MS9945's",
    .family = &afe_ad9945_family,
    .limits =
        (const afe_limit[]){LIMITS, {"required_bits", AFE_WARNING, NAN, AFE_SIBLING, "working drivers write it"}, {0}},
    .best_grade = AFE_SIBLING,
    FIGURES,
};
