#include "models/chips/parts.h"

const afe_part afe_ad9944 = {
    .name = "ad9944",
    .title = "12-bit, 25 MHz CCD signal processor",
    .sheet = "Analog Devices AD9943/AD9944, Rev. C",
    .family = &afe_ad9943_family,
    .bits = 12,
    .rated_hz = 25e6,
    .params =
        (const afe_param[]){
            {AFE_P_NOISE, AFE_DOCUMENTED, 0.9, "Table 3"},
            {AFE_P_DNL, AFE_DOCUMENTED, 0.4, "Table 3"},
            {0},
        },
    .low_gain_db = {NAN, 5.3, NAN},
    .high_gain_db = {40, 41.5, NAN},
    .max_clamp_level = {NAN, 255, NAN},
    .dnl_max = NAN,
};
