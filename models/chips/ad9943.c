#include "models/chips/parts.h"

const afe_part afe_ad9943 = {
    .name = "ad9943",
    .title = "10-bit, 25 MHz CCD signal processor",
    .sheet = "Analog Devices AD9943/AD9944, Rev. C",
    .family = &afe_ad9943_family,
    .bits = 10,
    .rated_hz = 25e6,
    .params =
        (const afe_param[]){
            {AFE_P_CLAMP_STEP, AFE_DOCUMENTED, 0.25, "Table 8"},
            {AFE_P_NOISE, AFE_DOCUMENTED, 0.3, "Table 2"},
            {AFE_P_DNL, AFE_DOCUMENTED, 0.3, "Table 2"},
            {0},
        },
    .low_gain_db = {NAN, 5.3, NAN},
    .high_gain_db = {40, 41.5, NAN},
    .max_clamp_level = {NAN, 63.75, NAN},
    .dnl_max = NAN,
};
