/* How fast the pixel clocks may run: tCONV and tADC. */
#include "models/base/quantity.h"
#include "models/checks/monitor.h"

enum { DATACLK_PERIOD, SHP_PERIOD, SHD_PERIOD, CLI_PERIOD, DATACLK_HIGH, DATACLK_LOW, CLI_HIGH, CLI_LOW, CLI_DUTY };

static const afe_rule period_rules[] = {
    [DATACLK_PERIOD] = {"tCONV",
                        AFE_CHECK(AFE_STAGE_TIMING, "period of each pixel clock", .unit = "ns", .tolerant = true),
                        AFE_INTERVAL(AFE_DATACLK, AFE_DATACLK, "DATACLK period")},
    [SHP_PERIOD] = {"tCONV", AFE_INTERVAL(AFE_SHP, AFE_SHP, "SHP period")},
    [SHD_PERIOD] = {"tCONV", AFE_INTERVAL(AFE_SHD, AFE_SHD, "SHD period")},
    [CLI_PERIOD] = {"tCONV", AFE_INTERVAL(AFE_CLI, AFE_CLI, "CLI period")},
    [DATACLK_HIGH] = {"tADC",
                      AFE_CHECK(AFE_STAGE_TIMING,
                                "high and low time of DATACLK; of CLI, with a duty of 40 to 60 % (assumed)",
                                .unit = "ns"),
                      AFE_INTERVAL(AFE_DATACLK, AFE_DATACLK, "DATACLK high for")},
    [DATACLK_LOW] = {"tADC", AFE_INTERVAL(AFE_DATACLK, AFE_DATACLK, "DATACLK low for")},
    [CLI_HIGH] = {"tADC", AFE_INTERVAL(AFE_CLI, AFE_CLI, "CLI high for")},
    [CLI_LOW] = {"tADC", AFE_INTERVAL(AFE_CLI, AFE_CLI, "CLI low for")},
    [CLI_DUTY] = {.id = "tADC"},
};

/* The level that this edge of DATACLK ends. */
AFE_INLINE void check_dataclk_level(afe_observer *o, const afe_edge *edge, afe_time since, bool converts) {
    if (edge->mode->active_low & AFE_PIN(AFE_DATACLK) ? converts : !converts)
        afe_check_interval(&o->rule[DATACLK_HIGH], since, edge->time);
    else
        afe_check_interval(&o->rule[DATACLK_LOW], since, edge->time);
}

static void period_dataclk_edge(afe_observer *o, const afe_edge *edge) {
    if (!edge->checked) return;
    afe_check_interval(&o->rule[DATACLK_PERIOD], edge->clocks->dataclk_edge, edge->time);
    check_dataclk_level(o, edge, edge->clocks->dataclk_return, true);
}

static void period_dataclk_return(afe_observer *o, const afe_edge *edge) {
    if (edge->checked) check_dataclk_level(o, edge, edge->clocks->dataclk_edge, false);
}

static void period_shp_edge(afe_observer *o, const afe_edge *edge) {
    if (edge->checked) afe_check_interval(&o->rule[SHP_PERIOD], edge->clocks->shp_edge, edge->time);
}

static void period_shd_edge(afe_observer *o, const afe_edge *edge) {
    if (edge->checked) afe_check_interval(&o->rule[SHD_PERIOD], edge->clocks->shd_edge, edge->time);
}

static void period_cli_rise(afe_observer *o, const afe_edge *edge) {
    if (!edge->checked) return;
    const afe_timing_core *core = o->view->core;
    const afe_time period = edge->time - core->cli_rise, high = core->cli_fall - core->cli_rise;
    const afe_time shorter = high < period - high ? high : period - high;
    afe_check_interval(&o->rule[CLI_PERIOD], core->cli_rise, edge->time);
    afe_check_interval(&o->rule[CLI_LOW], core->cli_fall, edge->time);
    /* A phase that is too short outright has been reported already. */
    if (5 * shorter < 2 * period && shorter >= o->rule[CLI_DUTY].limit && !afe_core_was_paused(core, edge->time))
        afe_violate(&o->rule[CLI_DUTY], (afe_span){core->cli_rise, edge->time, AFE_PIN(AFE_CLI)},
                    afe_nanoseconds(shorter),
                    "CLI is high for %s %% of its period; the duty must be 40 to 60 %% (assumed, from Table 5's 15 ns "
                    "maximum at 40 MHz)",
                    afe_show_number(100 * (double)high / (double)period, 6).text);
}

static void period_cli_fall(afe_observer *o, const afe_edge *edge) {
    if (edge->checked) afe_check_interval(&o->rule[CLI_HIGH], o->view->core->cli_rise, edge->time);
}

const afe_monitor afe_clock_period_monitor = {
    AFE_RULES(period_rules),     .dataclk_edge = period_dataclk_edge, .dataclk_return = period_dataclk_return,
    .shp_edge = period_shp_edge, .shd_edge = period_shd_edge,         .cli_rise = period_cli_rise,
    .cli_fall = period_cli_fall,
};
