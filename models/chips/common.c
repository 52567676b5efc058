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
    {AFE_P_CLAMP_DAC_STEP, AFE_ASSUMED, 0, "not published"},
    {AFE_P_STANDBY_RECOVERY, AFE_ASSUMED, 1e-3, "as the AD9845B"},
    {AFE_P_SHUTDOWN_RECOVERY, AFE_ASSUMED, 3e-3, "as the AD9845B"},
    {AFE_P_NOISE_BEFORE_VGA, AFE_ASSUMED, 0.5, "not published"},
    {0},
};

const afe_limit afe_common_limits[] = {
    {AFE_C_TCOB, AFE_ERROR, 2, AFE_DOCUMENTED, "Timing Specifications"},
    {AFE_C_CLPOB_SHORT, AFE_WARNING, 20, AFE_DOCUMENTED, "Timing Specifications, and the text on clamping"},
    {AFE_C_FSCLK, AFE_ERROR, 100, AFE_DOCUMENTED, "Timing Specifications (10 MHz)"},
    {AFE_C_TLS, AFE_ERROR, 10, AFE_DOCUMENTED, "Timing Specifications"},
    {AFE_C_TLH, AFE_ERROR, 10, AFE_DOCUMENTED, "Timing Specifications"},
    {AFE_C_TDS, AFE_ERROR, 10, AFE_DOCUMENTED, "Timing Specifications"},
    {AFE_C_TDH, AFE_ERROR, 10, AFE_SIBLING, "Timing Specifications, but from SCK rising, as working drivers show"},
    {AFE_C_SERIAL_LENGTH, AFE_ERROR, NAN, AFE_DOCUMENTED, "the notes on serial writes"},
    {AFE_C_SERIAL_ADDRESS, AFE_ERROR, NAN, AFE_DOCUMENTED, "the register map"},
    {AFE_C_RESERVED_BITS, AFE_ERROR, NAN, AFE_DOCUMENTED, "the register map"},
    {AFE_C_UNKNOWN_LEVEL, AFE_ERROR, NAN, AFE_ASSUMED, "follows from the logic input levels"},
    {AFE_C_INPUT_RANGE, AFE_WARNING, 1, AFE_DOCUMENTED, "the CDS specifications"},
    {AFE_C_CLAMP_RANGE, AFE_WARNING, 0.4, AFE_ASSUMED, "the parameter clamp_range"},
    {AFE_C_CLAMP_ON_LIGHT, AFE_ERROR, NAN, AFE_DOCUMENTED, "the text on clamping"},
    {AFE_C_SAMPLE_WINDOW, AFE_WARNING, 0, AFE_ASSUMED, "the sensor model's settling"},
    {0},
};
