#include "models/chips/parts.h"

const afe_part afe_ms9945 = {
    .name = "ms9945",
    .title = "12-bit, 40 MHz CCD signal processor",
    .sheet = "MS9945, English and Chinese editions",
    .family = &afe_ad9943_family,
    .bits = 12,
    .rated_hz = 40e6,
    .params =
        (const afe_param[]){
            {AFE_P_LATENCY, AFE_DOCUMENTED, 10, "the timing table; the note on blanking says 9"},
            {AFE_P_NOISE, AFE_DOCUMENTED, 1.2, "Electronic specifications"},
            {AFE_P_DNL, AFE_DOCUMENTED, 0.5, "Electronic specifications"},
            {AFE_P_PSR, AFE_DOCUMENTED, 40, "Electronic specifications"},
            {0},
        },
    .limits =
        (const afe_limit[]){
            {"tCONV", AFE_ERROR, 25, AFE_DOCUMENTED, "the timing table"},
            {"tADC", AFE_ERROR, 10, AFE_DOCUMENTED, "the timing table"},
            {"tSHP", AFE_WARNING, 3.125, AFE_ASSUMED, "half the typical figure"},
            {"tSHD", AFE_WARNING, 3.125, AFE_ASSUMED, "half the typical figure"},
            {"tS2", AFE_ERROR, 11.25, AFE_DOCUMENTED, "the timing table"},
            {0},
        },
    .low_gain_db = {NAN, 5.3, NAN},
    .high_gain_db = {40, 41.5, NAN},
    .max_clamp_level = {NAN, 255, NAN},
    .dnl_max = NAN,
};
