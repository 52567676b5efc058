/* The register map is Tables 8 to 16 of the sheet. Each channel has its own copy. */
#include "models/chips/parts.h"

// clang-format off
#define TOGGLE_REGISTER(name, at) {name, at, 24, 0xFFFFFF, true}
#define REGION_REGISTERS(name, at) \
    {name "sptr", at, 8, 0, true}, {name "scp1", (at) + 1, 12, 0xFFF, true}, \
    {name "scp2", (at) + 2, 12, 0xFFF, true}, {name "scp3", (at) + 3, 12, 0xFFF, true}
#define PULSE_REGISTERS(name, at) \
    {name "pol", at, 4, 0xF, true}, \
    TOGGLE_REGISTER(name "tog_0", (at) + 1), TOGGLE_REGISTER(name "tog_1", (at) + 2), \
    TOGGLE_REGISTER(name "tog_2", (at) + 3), TOGGLE_REGISTER(name "tog_3", (at) + 4), \
    REGION_REGISTERS(name, (at) + 5)
#define HBLK_REGISTERS(n) \
    TOGGLE_REGISTER("hblktog12_" #n, 0x44 + 3 * (n)), TOGGLE_REGISTER("hblktog34_" #n, 0x45 + 3 * (n)), \
    TOGGLE_REGISTER("hblktog56_" #n, 0x46 + 3 * (n))

static const afe_register registers[] = {
    {"oprmode",       0x00, 12, 0x004,  false},
    {"testmode_01",   0x01, 10, 0,      true},
    {"clamp_level",   0x02, 8,  0x80,   true},
    {"ctlmode",       0x03, 12, 0x004,  false},
    {"testmode_04",   0x04, 18, 0,      true},
    {"testmode_05",   0x05, 18, 0,      true},
    {"sw_rst",        0x10, 1,  0,      false},
    {"out_control",   0x11, 1,  0,      true},
    {"tgcore_rstb",   0x12, 1,  0,      false},
    {"update",        0x13, 12, 0,      true},
    {"preventupdate", 0x14, 1,  0,      false},
    {"vdhdedge",      0x15, 1,  0,      false},
    {"fieldval",      0x16, 2,  0,      false},
    {"hblkretime",    0x17, 1,  0,      false},
    {"testmode_18",   0x18, 2,  0,      true},
    {"testmode_19",   0x19, 1,  0,      true},
    {"testmode_1a",   0x1A, 1,  0,      true},
    PULSE_REGISTERS("clpob", 0x20),
    PULSE_REGISTERS("pblk", 0x30),
    {"testmode_40",   0x40, 1,  0,      true},
    {"testmode_41",   0x41, 1,  0,      true},
    {"testmode_42",   0x42, 1,  1,      true},
    {"hblkmask",      0x43, 4,  0xF,    true},
    HBLK_REGISTERS(0), HBLK_REGISTERS(1), HBLK_REGISTERS(2), HBLK_REGISTERS(3),
    REGION_REGISTERS("hblk", 0x50),
    {"h1control",     0x60, 13, 0x1001, false},
    {"rgcontrol",     0x61, 13, 0x0801, false},
    {"drvcontrol",    0x62, 15, 0,      false},
    {"sampcontrol",   0x63, 12, 0x024,  false},
    {"doutphase",     0x64, 6,  0,      false},
    {"vgagain",       0xE8, 12, 0,      true},
    {0},
};

enum { CLPOB = AFE_R_SEQUENCER, PBLK = CLPOB + AFE_S_SIZE, HBLK = PBLK + AFE_S_SIZE };

#define TEST(at, shift, bits) AFE_FIELD("test", at, shift, bits, AFE_R_TEST, "must be 0")
#define POSITION(name, at, shift, role, help) AFE_FIELD(name, at, shift, 6, role, help ", 0 to 47", .coding = AFE_POSITION)
#define DRIVE(name, shift, n) AFE_FIELD(name, 0x62, shift, 3, AFE_R_DRIVE + (n), "0 floats the pin; else 4.3 mA a step")
#define FOUR(name, at, bits, role, help) \
    AFE_FIELD(name "0", at, 0, bits, role, help), AFE_FIELD(name "1", at, bits, bits, (role) + 1, help), \
    AFE_FIELD(name "2", at, 2 * (bits), bits, (role) + 2, help), AFE_FIELD(name "3", at, 3 * (bits), bits, (role) + 3, help)
#define TOGGLES(a, b, at, signal, n) \
    AFE_FIELD("toggle" #a, at, 0, 12, (signal) + AFE_S_TOGGLE + 6 * (n) + (a) - 1, "H count; 4095 never fires"), \
    AFE_FIELD("toggle" #b, at, 12, 12, (signal) + AFE_S_TOGGLE + 6 * (n) + (b) - 1, "H count; 4095 never fires")
#define CHANGE(name, n, at, signal) \
    AFE_FIELD(name "scp" #n, (at) + (n), 0, 12, (signal) + AFE_S_CHANGE + (n) - 1, "the first line of region " #n)
#define REGIONS(name, at, signal) \
    FOUR("region", at, 2, (signal) + AFE_S_POINTER, "the region's sequence"), \
    CHANGE(name, 1, at, signal), CHANGE(name, 2, at, signal), CHANGE(name, 3, at, signal)
#define PULSE(name, at, signal) \
    FOUR("sequence", at, 1, (signal) + AFE_S_LEVEL, "the level at H = 0; low is active"), \
    TOGGLES(1, 2, (at) + 1, signal, 0), TOGGLES(1, 2, (at) + 2, signal, 1), \
    TOGGLES(1, 2, (at) + 3, signal, 2), TOGGLES(1, 2, (at) + 4, signal, 3), \
    REGIONS(name, (at) + 5, signal)
#define HBLK_TOGGLES(n) \
    TOGGLES(1, 2, 0x44 + 3 * (n), HBLK, n), TOGGLES(3, 4, 0x45 + 3 * (n), HBLK, n), TOGGLES(5, 6, 0x46 + 3 * (n), HBLK, n)
// clang-format on

static const uint8_t power_modes[] = {AFE_POWER_NORMAL, AFE_POWER_STANDBY, AFE_POWER_SHUTDOWN, AFE_POWER_SHUTDOWN};
static const uint8_t inverted[] = {1, 0};

static const afe_field fields[] = {
    AFE_FIELD("pwrdown", 0x00, 0, 2, AFE_R_POWER, "0 normal, 1 standby, 2 or 3 total power-down",
              .meaning = power_modes),
    AFE_FIELD("clpenable", 0x00, 2, 1, AFE_R_CLAMP_OFF, "0 turns the optical-black loop off", .meaning = inverted),
    AFE_FIELD("clpspeed", 0x00, 3, 1, AFE_R_CLAMP_FAST, "1 makes the loop faster"),
    AFE_FIELD("fastupdate", 0x00, 4, 1, AFE_R_FAST_UPDATE, "1 makes the loop very fast after a change of gain"),
    AFE_FIELD("pblk_lvl", 0x00, 5, 1, AFE_R_BLANK_TO_LEVEL, "PBLK gives 0: zero, 1: the clamp level"),
    AFE_FIELD("must_be_three", 0x00, 6, 2, AFE_R_REQUIRED, "must be set to 3", .expected = 3),
    AFE_FIELD("dcbyp", 0x00, 8, 1, AFE_R_RESTORE_BYPASS, "1 stops DC restore during PBLK"),
    TEST(0x00, 9, 3),
    TEST(0x01, 0, 10),
    AFE_FIELD("clamp_level", 0x02, 0, 8, AFE_R_CLAMP_LEVEL, "the black level, 4 LSB a step"),
    TEST(0x03, 0, 2),
    AFE_FIELD("test2", 0x03, 2, 1, AFE_R_NONE, "no effect; the sheet asks for 0 but starts it at 1, so both pass"),
    AFE_FIELD("doutdisable", 0x03, 3, 1, AFE_R_THREE_STATE, "1 floats the data pins"),
    AFE_FIELD("doutlatch", 0x03, 4, 1, AFE_R_TRANSPARENT, "1 times the data from SHD instead of DOUTPHASE"),
    AFE_FIELD("grayencode", 0x03, 5, 1, AFE_R_GRAY, "0 binary, 1 Gray code"),
    TEST(0x04, 0, 18),
    TEST(0x05, 0, 18),
    AFE_FIELD("sw_rst", 0x10, 0, 1, AFE_R_RESET, "1 restores every default, and clears itself"),
    AFE_FIELD("out_control", 0x11, 0, 1, AFE_R_OUTPUTS_OFF, "0 holds the H, RG and data pins low", .meaning = inverted),
    AFE_FIELD("tgcore_rstb", 0x12, 0, 1, AFE_R_CORE_RUNS, "0 stops the timing core"),
    AFE_FIELD("update", 0x13, 0, 12, AFE_R_UPDATE_LINE, "the line on which waiting writes take effect"),
    AFE_FIELD("preventupdate", 0x14, 0, 1, AFE_R_PREVENT_UPDATE, "1 keeps them waiting"),
    AFE_FIELD("vdhdedge", 0x15, 0, 1, AFE_R_SYNC_RISING, "VD and HD act on 0: falling, 1: rising edges"),
    AFE_FIELD("fieldval", 0x16, 0, 2, AFE_R_NONE, "stored, with no effect"),
    AFE_FIELD("hblkretime", 0x17, 0, 1, AFE_R_HBLK_RETIME, "1 delays HBLK by one period, and aligns it with H1"),
    TEST(0x18, 0, 2),
    TEST(0x19, 0, 1),
    TEST(0x1A, 0, 1),
    PULSE("clpob", 0x20, CLPOB),
    PULSE("pblk", 0x30, PBLK),
    TEST(0x40, 0, 1),
    TEST(0x41, 0, 1),
    AFE_FIELD("test", 0x42, 0, 1, AFE_R_TEST, "must be 1", .expected = 1),
    FOUR("sequence", 0x43, 1, HBLK + AFE_S_LEVEL, "H1's level during HBLK"),
    HBLK_TOGGLES(0),
    HBLK_TOGGLES(1),
    HBLK_TOGGLES(2),
    HBLK_TOGGLES(3),
    REGIONS("hblk", 0x50, HBLK),
    AFE_FIELD("h1_polarity", 0x60, 0, 1, AFE_R_H1, "0 inverts H1"),
    POSITION("h1_rise", 0x60, 1, AFE_R_H1 + 1, "H1's positive edge"),
    POSITION("h1_fall", 0x60, 7, AFE_R_H1 + 2, "H1's negative edge"),
    AFE_FIELD("rg_polarity", 0x61, 0, 1, AFE_R_RG, "0 inverts RG"),
    POSITION("rg_rise", 0x61, 1, AFE_R_RG + 1, "RG's positive edge"),
    POSITION("rg_fall", 0x61, 7, AFE_R_RG + 2, "RG's negative edge"),
    DRIVE("h1_drive", 0, 1),
    DRIVE("h2_drive", 3, 2),
    DRIVE("h3_drive", 6, 3),
    DRIVE("h4_drive", 9, 4),
    DRIVE("rg_drive", 12, 0),
    POSITION("shp_position", 0x63, 0, AFE_R_SHP_POSITION, "the reference sample"),
    POSITION("shd_position", 0x63, 6, AFE_R_SHD_POSITION, "the data sample"),
    POSITION("dout_position", 0x64, 0, AFE_R_DOUT_POSITION, "when the data pins change"),
    TEST(0xE8, 0, 3),
    AFE_FIELD("vga_gain", 0xE8, 3, 9, AFE_R_VGA_GAIN, "the sheet's VGAGAIN: 0.035 dB a code"),
    {0},
};

static const afe_param params[] = {
    {AFE_P_LATENCY, AFE_DOCUMENTED, 11, "Table 5"},
    {AFE_P_PBLK_LATENCY, AFE_ASSUMED, 11, "as the data"},
    {AFE_P_TOD, AFE_DOCUMENTED, 6e-9, "Table 5"},
    {AFE_P_TCLIDLY, AFE_DOCUMENTED, 6e-9, "Table 5"},
    {AFE_P_RESTORE_SHARE, AFE_ASSUMED, 0.25, "a typical SHP pulse"},
    {AFE_P_VGA_MIN, AFE_DOCUMENTED, 0, "Variable Gain Amplifier"},
    {AFE_P_VGA_STEP, AFE_DOCUMENTED, 0.035, "Variable Gain Amplifier"},
    {AFE_P_CLAMP_STEP, AFE_DOCUMENTED, 4, "Table 3; the text says 1"},
    {AFE_P_CLAMP_RANGE, AFE_DOCUMENTED, 0.4, "Table 3: 100 mV at 12 dB, 70 mV at 15 dB, 50 mV at 18 dB"},
    {AFE_P_CLPSPEED_FACTOR, AFE_ASSUMED, 4, "not published"},
    {AFE_P_FASTUPDATE_FACTOR, AFE_ASSUMED, 16, "not published"},
    {AFE_P_FASTUPDATE_PIXELS, AFE_ASSUMED, 256, "not published"},
    {AFE_P_H_RESET_DELAY, AFE_DOCUMENTED, 7, "H-Counter Synchronization"},
    {AFE_P_HBLK_MASK_INVERTED, AFE_DOCUMENTED, 0, "Tables 13 and 20; the text says the opposite"},
    {AFE_P_POWER_ON_RECOVERY, AFE_ASSUMED, 1e-3, "as the AD9943"},
    {AFE_P_NOISE, AFE_DOCUMENTED, 3, "Table 3"},
    {AFE_P_DNL, AFE_DOCUMENTED, 0.5, "Table 3"},
    {AFE_P_NONLINEARITY, AFE_DOCUMENTED, 0.0015, "Table 3"},
    {AFE_P_PSR, AFE_DOCUMENTED, 50, "Table 3"},
    {AFE_P_CROSSTALK, AFE_DOCUMENTED, -84, "Table 4"},
    {AFE_P_GAIN_MISMATCH, AFE_ASSUMED, 0.005, "half of Table 4's typical figure"},
    {0},
};

static const afe_limit limits[] = {
    {"tCONV", AFE_ERROR, 25, AFE_DOCUMENTED, "Table 5"},
    {"tADC", AFE_ERROR, 10, AFE_DOCUMENTED, "Table 5"},
    {"tS2", AFE_ERROR, 11.2, AFE_DOCUMENTED, "Table 5 (tS1)"},
    {"required_bits", AFE_WARNING, NAN, AFE_DOCUMENTED, "Table 15"},
    {"edge_code", AFE_ERROR, NAN, AFE_DOCUMENTED, "Table 18"},
    {"clamp_range", AFE_WARNING, 0.4, AFE_DOCUMENTED, "the parameter clamp_range"},
    {0},
};

static const afe_family family = {
    .channels = 2,
    .inputs = AFE_SERIAL_PINS | AFE_BIT(AFE_CLI) | AFE_BIT(AFE_HD) | AFE_BIT(AFE_VD),
    .outputs = AFE_BIT(AFE_RG) | AFE_BIT(AFE_H1) | AFE_BIT(AFE_H2) | AFE_BIT(AFE_H3) | AFE_BIT(AFE_H4),
    .internal = AFE_PIXEL_PINS | AFE_BIT(AFE_HBLK),
    .analog_inputs = 1U << AFE_CCDIN | 1U << AFE_CCDIN_B,
    .serial = {.address_bits = 8, .word_bits = 24, .grade = AFE_DOCUMENTED},
    .registers = registers,
    .fields = fields,
    .params = params,
    .limits = limits,
};

const afe_part afe_ad9942 = {
    .name = "ad9942",
    .title = "Dual 14-bit, 40 MHz CCD signal processor with a timing core",
    .sheet = "Analog Devices AD9942, Rev. A",
    .family = &family,
    .bits = 14,
    .rated_hz = 40e6,
    .low_gain_db = {-0.5, 0, 0.5},
    .high_gain_db = {17.5, 18, 18.5},
    .max_clamp_level = {NAN, 1023, NAN},
    .dnl_max = 1,
};
