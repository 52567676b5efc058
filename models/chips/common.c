/* Figures that all the data sheets share, and the assumptions made for all parts alike. */
#include "models/chips/parts.h"

const afe_param afe_common_params[] = {
    {AFE_P_COUPLING_C, AFE_DOCUMENTED, 0.1e-6, "DC Restore"},
    {AFE_P_RESTORE_LEVEL, AFE_DOCUMENTED, 1.5, "DC Restore"},
    {AFE_P_RESTORE_R, AFE_ASSUMED, 5e3, "not published"},
    {AFE_P_RAIL, AFE_ASSUMED, 3.0, "the nominal supply"},
    {AFE_P_DIODE_DROP, AFE_ASSUMED, 0.3, "from the absolute maximum ratings"},
    {AFE_P_CLAMP_GAIN, AFE_ASSUMED, 1.0 / 256, "not published; similar parts are near 1/1000"},
    {AFE_P_CLAMP_RANGE, AFE_ASSUMED, 0.4, "as the AD9942 (its Table 3)"},
    {AFE_P_CLAMP_LEVEL_DIRECT, AFE_ASSUMED, 1, "not published"},
    {AFE_P_CLAMP_DAC_STEP, AFE_ASSUMED, 0, "not published"},
    {AFE_P_STANDBY_RECOVERY, AFE_ASSUMED, 1e-3, "as the AD9845B"},
    {AFE_P_SHUTDOWN_RECOVERY, AFE_ASSUMED, 3e-3, "as the AD9845B"},
    {AFE_P_NOISE_BEFORE_VGA, AFE_ASSUMED, 0.5, "not published"},
    {0},
};

const afe_limit afe_common_limits[] = {
    {"tCOB", AFE_ERROR, 2, AFE_DOCUMENTED, "Timing Specifications"},
    {"clpob_short", AFE_WARNING, 20, AFE_DOCUMENTED, "Timing Specifications, and the text on clamping"},
    {"fSCLK", AFE_ERROR, 100, AFE_DOCUMENTED, "Timing Specifications (10 MHz)"},
    {"tLS", AFE_ERROR, 10, AFE_DOCUMENTED, "Timing Specifications"},
    {"tLH", AFE_ERROR, 10, AFE_DOCUMENTED, "Timing Specifications"},
    {"tDS", AFE_ERROR, 10, AFE_DOCUMENTED, "Timing Specifications"},
    {"tDH", AFE_ERROR, 10, AFE_SIBLING, "Timing Specifications, but from SCK rising, as working drivers show"},
    {"serial_length", AFE_ERROR, NAN, AFE_DOCUMENTED, "the notes on serial writes"},
    {"serial_address", AFE_ERROR, NAN, AFE_DOCUMENTED, "the register map"},
    {"reserved_bits", AFE_ERROR, NAN, AFE_DOCUMENTED, "the register map"},
    {"unknown_level", AFE_ERROR, NAN, AFE_ASSUMED, "follows from the logic input levels"},
    {"input_range", AFE_WARNING, 1, AFE_DOCUMENTED, "the CDS specifications"},
    {"clamp_range", AFE_WARNING, 0.4, AFE_ASSUMED, "the parameter clamp_range"},
    {"clamp_on_light", AFE_ERROR, NAN, AFE_DOCUMENTED, "the text on clamping"},
    {"sample_window", AFE_WARNING, 0, AFE_ASSUMED, "the sensor model's settling"},
    {0},
};
