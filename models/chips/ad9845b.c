/* The AD9845B, and the AD9824, its 14-bit sibling. The register map is Tables I to VI of the AD9845B's sheet. */
#include "models/chips/parts.h"

static const afe_register registers[] = {
    {"operation", 0, 11, 0, false}, {"vga_gain", 1, 10, 0, false},  {"clamp_level", 2, 8, 128, false},
    {"control", 3, 10, 0, false},   {"pxga_gain0", 4, 6, 0, false}, {"pxga_gain1", 5, 6, 0, false},
    {"pxga_gain2", 6, 6, 0, false}, {"pxga_gain3", 7, 6, 0, false}, {0},
};

static const uint8_t inputs[] = {0, 1, 2, 0};
static const uint8_t power_modes[] = {AFE_POWER_NORMAL, AFE_POWER_NORMAL, AFE_POWER_STANDBY, AFE_POWER_SHUTDOWN};

#define PXGA_GAIN(n)                                                                                                   \
    AFE_FIELD("pxga_gain" #n, 4 + (n), 0, 6, AFE_R_PXGA_GAIN + (n), "-32 (-2.5 dB) to 31 (9.5 dB)",                    \
              .coding = AFE_SIGNED)

static const afe_field fields[] = {
    AFE_FIELD("channel", 0, 0, 2, AFE_R_INPUT, "0 CCD, 1 AUX1, 2 AUX2", .meaning = inputs, .test_values = 1 << 3),
    AFE_FIELD("power_down", 0, 2, 2, AFE_R_POWER, "0 normal, 2 standby, 3 shutdown", .meaning = power_modes,
              .test_values = 1 << 1),
    AFE_FIELD("software_reset", 0, 4, 1, AFE_R_RESET, "1 restores every default, and clears itself"),
    AFE_FIELD("clamp_disable", 0, 5, 1, AFE_R_CLAMP_OFF, "1 turns the optical-black loop off"),
    AFE_FIELD("test", 0, 6, 1, AFE_R_TEST, "must be 0"),
    AFE_FIELD("must_be_one", 0, 7, 1, AFE_R_REQUIRED, "must be set to 1", .expected = 1),
    AFE_FIELD("test1", 0, 8, 3, AFE_R_TEST, "must be 0"),
    AFE_FIELD("vga_gain", 1, 0, 10, AFE_R_VGA_GAIN, "0.0353 dB a code; for AUX2, from code 512"),
    AFE_FIELD("clamp_level", 2, 0, 8, AFE_R_CLAMP_LEVEL, "the black level, in steps of clamp_step"),
    AFE_FIELD("steering", 3, 0, 3, AFE_R_STEERING,
              "0 off, 1 mosaic separate, 2 interlace, 3 three-colour, 4 four-colour, 5 VD selected, 6 mosaic repeat, "
              "7 user specified"),
    AFE_FIELD("pxga_enable", 3, 3, 1, AFE_R_PXGA_ON, "0 fixes the PxGA at 3.3 dB"),
    AFE_FIELD("sh_polarity", 3, 4, 1, AFE_R_SH_POLARITY, "SHP and SHD are active 0: low, 1: high"),
    AFE_FIELD("clp_polarity", 3, 5, 1, AFE_R_CLP_POLARITY, "CLPOB, CLPDM and PBLK are active 0: low, 1: high"),
    AFE_FIELD("dataclk_polarity", 3, 6, 1, AFE_R_DATACLK_POLARITY, "the active edge is 0: rising, 1: falling"),
    AFE_FIELD("test", 3, 7, 2, AFE_R_TEST, "must be 0"),
    AFE_FIELD("three_state", 3, 9, 1, AFE_R_THREE_STATE, "1 floats the data pins"),
    PXGA_GAIN(0),
    PXGA_GAIN(1),
    PXGA_GAIN(2),
    PXGA_GAIN(3),
    {0},
};

static const afe_param params[] = {
    {AFE_P_LATENCY, AFE_DOCUMENTED, 9, "Timing Specifications"},
    {AFE_P_PBLK_LATENCY, AFE_SIBLING, 9, "the AD9824's figures"},
    {AFE_P_TID, AFE_DOCUMENTED, 3e-9, "Timing Specifications"},
    {AFE_P_TOD, AFE_DOCUMENTED, 13e-9, "Timing Specifications"},
    {AFE_P_TH, AFE_DOCUMENTED, 7.6e-9, "Timing Specifications"},
    {AFE_P_TOD_WORST, AFE_DOCUMENTED, 16e-9, "Timing Specifications"},
    {AFE_P_TH_WORST, AFE_DOCUMENTED, 7e-9, "Timing Specifications"},
    {AFE_P_TDV, AFE_DOCUMENTED, 10e-9, "Timing Specifications"},
    {AFE_P_VGA_MIN, AFE_DOCUMENTED, 0, "Variable Gain Amplifier"},
    {AFE_P_VGA_STEP, AFE_DOCUMENTED, 0.0353, "Variable Gain Amplifier"},
    {AFE_P_CLAMP_STEP, AFE_DOCUMENTED, 1, "Table IV"},
    {AFE_P_INPUT_CLAMP_GAIN, AFE_ASSUMED, 1.0 / 64, "not published"},
    {AFE_P_INPUT_CLAMP_RANGE, AFE_DOCUMENTED, 0.2, "CCD Mode Specifications"},
    {AFE_P_AUX1_R, AFE_SIBLING, 5e3, "the AD9824's figures"},
    {AFE_P_AUX2_DROOP, AFE_ASSUMED, 0, "not published"},
    {AFE_P_POWER_ON_RESET, AFE_DOCUMENTED, 1e-3, "Internal Power-On Reset Circuitry"},
    {AFE_P_POWER_ON_RECOVERY, AFE_DOCUMENTED, 15e-3, "CCD Mode Specifications"},
    {AFE_P_STANDBY_RECOVERY, AFE_DOCUMENTED, 1e-3, "CCD Mode Specifications"},
    {AFE_P_SHUTDOWN_RECOVERY, AFE_DOCUMENTED, 3e-3, "CCD Mode Specifications"},
    {AFE_P_NOISE, AFE_DOCUMENTED, 0.5, "CCD Mode Specifications"},
    {AFE_P_DNL, AFE_DOCUMENTED, 0.5, "General Specifications"},
    {AFE_P_NONLINEARITY, AFE_DOCUMENTED, 0.001, "CCD Mode Specifications"},
    {AFE_P_PSR, AFE_DOCUMENTED, 40, "CCD Mode Specifications"},
    {0},
};

static const afe_limit limits[] = {
    {"tCONV", AFE_ERROR, 33, AFE_DOCUMENTED, "Timing Specifications (tCP)"},
    {"tADC", AFE_ERROR, 13, AFE_DOCUMENTED, "Timing Specifications"},
    {"tSHP", AFE_ERROR, 5, AFE_DOCUMENTED, "Timing Specifications"},
    {"tSHD", AFE_ERROR, 5, AFE_DOCUMENTED, "Timing Specifications"},
    {"tS1", AFE_ERROR, 0, AFE_DOCUMENTED, "Timing Specifications"},
    {"tS2", AFE_ERROR, 15, AFE_DOCUMENTED, "Timing Specifications"},
    {"tINH", AFE_ERROR, 10, AFE_SIBLING, "Timing Specifications; its edges from the AD9824's figures"},
    {"dataclk_phase", AFE_WARNING, 0, AFE_SIBLING, "the AD9943's notes on CCD mode timing"},
    {"sample_order", AFE_ERROR, NAN, AFE_ASSUMED, "follows from how the CDS works"},
    {"pixel_slip", AFE_ERROR, NAN, AFE_ASSUMED, "follows from CCD mode timing"},
    {"tCDM", AFE_ERROR, 4, AFE_DOCUMENTED, "Timing Specifications"},
    {"clamp_no_sample", AFE_WARNING, NAN, AFE_ASSUMED, "follows from how the loop works"},
    {"sync_width", AFE_ERROR, 5, AFE_DOCUMENTED, "Figure 9, note 1"},
    {"sync_race", AFE_WARNING, NAN, AFE_ASSUMED, "follows from Figure 9, note 2"},
    {"sync_setup", AFE_ERROR, 3, AFE_DOCUMENTED, "Figure 9, note 2"},
    {"required_bits", AFE_WARNING, NAN, AFE_DOCUMENTED, "Table II"},
    {"recovery_clocks", AFE_WARNING, NAN, AFE_DOCUMENTED, "CCD Mode Specifications"},
    {"power_on_write", AFE_ERROR, NAN, AFE_DOCUMENTED, "Internal Power-On Reset Circuitry"},
    {0},
};

/* The AD9845B's sheet has no figure of the serial frame; the AD9824's has. */
#define FAMILY(frame_grade)                                                                                            \
    {                                                                                                                  \
        .channels = 1,                                                                                                 \
        .inputs = AFE_PIXEL_PINS | AFE_SERIAL_PINS | AFE_BIT(AFE_CLPDM) | AFE_BIT(AFE_HD) | AFE_BIT(AFE_VD) |          \
                  AFE_BIT(AFE_STBY),                                                                                   \
        .outputs = AFE_BIT(AFE_SDATA), .analog_inputs = 1U << AFE_CCDIN | 1U << AFE_AUX1IN | 1U << AFE_AUX2IN,         \
        .serial = {.read_bits = 1,                                                                                     \
                   .address_bits = 3,                                                                                  \
                   .test_bits = 1,                                                                                     \
                   .word_bits = 11,                                                                                    \
                   .exact_length = true,                                                                               \
                   .grade = (frame_grade)},                                                                            \
        .registers = registers, .fields = fields, .params = params, .limits = limits,                                  \
    }

static const afe_family ad9845b_family = FAMILY(AFE_SIBLING), ad9824_family = FAMILY(AFE_DOCUMENTED);

const afe_part afe_ad9845b = {
    .name = "ad9845b",
    .title = "12-bit, 30 MHz CCD signal processor with PxGA and AUX inputs",
    .sheet = "Analog Devices AD9845B, Rev. A",
    .family = &ad9845b_family,
    .bits = 12,
    .rated_hz = 30e6,
    .low_gain_code = 77,
    .low_gain_db = {5.5, 6, 6.5},
    .high_gain_db = {38.2, 39.5, 40.2},
    .max_clamp_level = {NAN, 255, NAN},
    .dnl_max = 1,
};

const afe_part afe_ad9824 = {
    .name = "ad9824",
    .title = "14-bit, 30 MHz CCD signal processor with PxGA and AUX inputs",
    .sheet = "Analog Devices AD9824, Rev. 0",
    .family = &ad9824_family,
    .bits = 14,
    .rated_hz = 30e6,
    .params =
        (const afe_param[]){
            {AFE_P_PBLK_LATENCY, AFE_DOCUMENTED, 9, "the timing figures"},
            {AFE_P_CLAMP_STEP, AFE_DOCUMENTED, 4, "the clamp level register"},
            {AFE_P_AUX1_R, AFE_DOCUMENTED, 5e3, "the figure of the AUX1 circuit"},
            {AFE_P_NOISE, AFE_DOCUMENTED, 2.0, "CCD Mode Specifications; the curve in TPC 3 is 1.7 times this"},
            {0},
        },
    .limits =
        (const afe_limit[]){
            {"tINH", AFE_ERROR, 10, AFE_DOCUMENTED, "Timing Specifications, and the timing figures"},
            {"tDH", AFE_ERROR, 10, AFE_DOCUMENTED, "Timing Specifications; from SCK rising, as in the serial figures"},
            {0},
        },
    .low_gain_code = 77,
    .low_gain_db = {5.5, 6, 6.5},
    .high_gain_db = {38.2, 39.4, 40.2},
    .max_clamp_level = {NAN, 1020, NAN},
    .dnl_max = 1,
};
