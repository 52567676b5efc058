/* What the AD9943, AD9944, MS9945 and AD9945 share. The register map is Table 8 of the AD9943/AD9944 sheet, Rev. C. */
#include "models/chips/parts.h"

// clang-format off
#define REGISTERS \
    {"operation", 0, 12, 0, false}, \
    {"control", 1, 12, 0, false}, \
    {"clamp_level", 2, 8, 128, false}, \
    {"vga_gain", 3, 10, 0, false}
// clang-format on

static const uint8_t power_modes[] = {AFE_POWER_NORMAL, AFE_POWER_STANDBY, AFE_POWER_SHUTDOWN, AFE_POWER_SHUTDOWN};

// clang-format off
#define FIELDS \
    AFE_FIELD("software_reset", 0, 0, 1, AFE_R_RESET, "1 restores every default, and clears itself"), \
    AFE_FIELD("power_down", 0, 1, 2, AFE_R_POWER, "0 normal, 1 standby, 2 shutdown", .meaning = power_modes, \
              .unlisted_values = 1 << 3), \
    AFE_FIELD("clamp_disable", 0, 3, 1, AFE_R_CLAMP_OFF, "1 turns the optical-black loop off"), \
    AFE_FIELD("test", 0, 4, 2, AFE_R_TEST, "must be 0"), \
    AFE_FIELD("blank_to_clamp", 0, 6, 1, AFE_R_BLANK_TO_LEVEL, "PBLK gives 0: zero, 1: the clamp level"), \
    AFE_FIELD("test1", 0, 7, 2, AFE_R_TEST, "must be 0"), \
    AFE_FIELD("test2", 0, 9, 3, AFE_R_TEST, "must be 0"), \
    AFE_FIELD("sh_polarity", 1, 0, 1, AFE_R_SH_POLARITY, "SHP and SHD are active 0: low, 1: high"), \
    AFE_FIELD("dataclk_polarity", 1, 1, 1, AFE_R_DATACLK_POLARITY, "the active edge is 0: rising, 1: falling"), \
    AFE_FIELD("clpob_polarity", 1, 2, 1, AFE_R_CLPOB_POLARITY, "CLPOB is active 0: low, 1: high"), \
    AFE_FIELD("pblk_polarity", 1, 3, 1, AFE_R_PBLK_POLARITY, "PBLK is active 0: low, 1: high"), \
    AFE_FIELD("three_state", 1, 4, 1, AFE_R_THREE_STATE, "1 floats the data pins"), \
    AFE_FIELD("transparent_latch", 1, 5, 1, AFE_R_TRANSPARENT, "1 gives each word half a cycle early"), \
    AFE_FIELD("gray_code", 1, 6, 1, AFE_R_GRAY, "0 binary, 1 Gray code"), \
    AFE_FIELD("test", 1, 7, 5, AFE_R_TEST, "must be 0"), \
    AFE_FIELD("clamp_level", 2, 0, 8, AFE_R_CLAMP_LEVEL, "the black level, in steps of clamp_step"), \
    AFE_FIELD("vga_gain", 3, 0, 10, AFE_R_VGA_GAIN, "5.3 dB + 0.035 dB a code")
// clang-format on

static const afe_param params[] = {
    {AFE_P_LATENCY, AFE_DOCUMENTED, 9, "Timing Specifications"},
    {AFE_P_PBLK_LATENCY, AFE_DOCUMENTED, 9, "the notes on line clamp timing"},
    {AFE_P_TID, AFE_DOCUMENTED, 3e-9, "Timing Specifications"},
    {AFE_P_TOD, AFE_DOCUMENTED, 9.5e-9, "Timing Specifications"},
    {AFE_P_VGA_MIN, AFE_DOCUMENTED, 5.3, "Variable Gain Amplifier"},
    {AFE_P_VGA_STEP, AFE_DOCUMENTED, 0.035, "Variable Gain Amplifier"},
    {AFE_P_CLAMP_STEP, AFE_DOCUMENTED, 1, "the register map"},
    {AFE_P_CLAMP_BLACK_RANGE, AFE_ASSUMED, 0.11, "the sheet's 100 mV, which has no condition on the gain, plus 10 %"},
    {AFE_P_POWER_ON_RESET, AFE_DOCUMENTED, 1e-3, "Internal Power-On Reset Circuitry"},
    {AFE_P_POWER_ON_RECOVERY, AFE_DOCUMENTED, 1e-3, "Internal Power-On Reset Circuitry"},
    {AFE_P_NONLINEARITY, AFE_DOCUMENTED, 0.001, "System Specifications"},
    {AFE_P_PSR, AFE_DOCUMENTED, 50, "System Specifications"},
    {0},
};

static const afe_limit limits[] = {
    {"tCONV", AFE_ERROR, 40, AFE_DOCUMENTED, "Timing Specifications"},
    {"tADC", AFE_ERROR, 16, AFE_DOCUMENTED, "Timing Specifications"},
    {"tSHP", AFE_WARNING, 5, AFE_ASSUMED, "half the typical figure"},
    {"tSHD", AFE_WARNING, 5, AFE_ASSUMED, "half the typical figure"},
    {"tS1", AFE_WARNING, 0, AFE_SIBLING, "the AD9845B's minimum"},
    {"tS2", AFE_ERROR, 16, AFE_DOCUMENTED, "Timing Specifications"},
    {"dataclk_phase", AFE_WARNING, 0, AFE_DOCUMENTED, "the notes on CCD mode timing"},
    {"sample_order", AFE_ERROR, NAN, AFE_ASSUMED, "follows from how the CDS works"},
    {"pixel_slip", AFE_ERROR, NAN, AFE_ASSUMED, "follows from CCD mode timing"},
    {"clamp_no_sample", AFE_WARNING, NAN, AFE_ASSUMED, "follows from how the loop works"},
    {"undefined_bits", AFE_WARNING, NAN, AFE_DOCUMENTED, "the notes on serial writes"},
    {"power_on_write", AFE_ERROR, NAN, AFE_DOCUMENTED, "Internal Power-On Reset Circuitry"},
    {0},
};

const afe_family afe_ad9943_family = {
    .channels = 1,
    .inputs = AFE_PIXEL_PINS | AFE_SERIAL_PINS,
    .analog_inputs = 1U << AFE_CCDIN,
    .serial = {.address_bits = 3, .test_bits = 1, .word_bits = 12, .grade = AFE_SIBLING},
    .registers = (const afe_register[]){REGISTERS, {0}},
    .fields = (const afe_field[]){FIELDS, {0}},
    .params = params,
    .limits = limits,
    .foreign_frame = 0x838D,
    .foreign_cause = "0x838D is the start-up word of the AD9945, where the fourth bit is A3. Remove that write, or use "
                     "--chip ad9945 if that is your part",
};

/* The header's fourth bit is A3, which reaches one more register. */
const afe_family afe_ad9945_family = {
    .channels = 1,
    .inputs = AFE_PIXEL_PINS | AFE_SERIAL_PINS,
    .analog_inputs = 1U << AFE_CCDIN,
    .serial = {.address_bits = 4, .word_bits = 12, .grade = AFE_DOCUMENTED},
    .registers = (const afe_register[]){REGISTERS, {"startup", 0xD, 12, 0, false}, {0}},
    .fields = (const afe_field[]){FIELDS,
                                  AFE_FIELD("word", 0xD, 0, 12, AFE_R_REQUIRED,
                                            "must be written 0x838 after the power-on reset", .expected = 0x838),
                                  {0}},
    .params = params,
    .limits = limits,
};
