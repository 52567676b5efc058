/* The serial port's timing.
 *
 *   SL    --\________________________/--
 *           |tLS|   fSCLK   |   tLH  |
 *   SCK   ______/-----\_____/-----\_____
 *   SDATA ==X=======X=======X===========
 *           |tDS|tDH|                      */
#include "models/checks/monitor.h"

enum { FSCLK, TLS, TLH, TDS, TDH };

static const afe_rule port_rules[] = {
    [FSCLK] = {"fSCLK", AFE_CHECK(AFE_STAGE_SERIAL, "SCK period", .unit = "ns", .tolerant = true),
               AFE_INTERVAL(AFE_SCK, AFE_SCK, "SCK period")},
    [TLS] = {"tLS", AFE_CHECK(AFE_STAGE_SERIAL, "SL falling to the first SCK rise", .unit = "ns"),
             AFE_INTERVAL(AFE_SL, AFE_SCK, "SL falling to SCK rising")},
    [TLH] = {"tLH", AFE_CHECK(AFE_STAGE_SERIAL, "the last SCK rise to SL rising", .unit = "ns"),
             AFE_INTERVAL(AFE_SCK, AFE_SL, "SCK rising to SL rising")},
    [TDS] = {"tDS", AFE_CHECK(AFE_STAGE_SERIAL, "SDATA setup to SCK rising", .unit = "ns"),
             AFE_INTERVAL(AFE_SDATA, AFE_SCK, "SDATA setup to SCK rising")},
    [TDH] = {"tDH", AFE_CHECK(AFE_STAGE_SERIAL, "SDATA hold after SCK rising", .unit = "ns"),
             AFE_INTERVAL(AFE_SCK, AFE_SDATA, "SDATA hold after SCK rising")},
};

typedef struct {
    afe_time sck_rise, sdata_change;
    bool timed;   /* the frame began with an edge of SL */
    bool raced;   /* SCK rose at that same instant */
    bool holding; /* SDATA has not changed since it was latched */
} port_state;

static void port_serial_bit(afe_observer *o, const afe_pin_change *at) {
    const afe_serial_port *port = o->view->port;
    port_state *state = o->state;
    if (port->clocks)
        afe_check_interval(&o->rule[FSCLK], state->sck_rise, at->time);
    else if (state->timed)
        afe_check_interval(&o->rule[TLS], port->sl_change, state->raced ? port->sl_change : at->time);
    if (!port->reading && (at->was_high | at->was_low) & AFE_PIN(AFE_SDATA))
        afe_check_interval(&o->rule[TDS], state->sdata_change, at->time);
    state->sck_rise = at->time;
    state->holding = !port->reading;
}

static void port_pins(afe_observer *o, const afe_pin_change *at) {
    port_state *state = o->state;
    if (at->changed & AFE_PIN(AFE_SDATA)) {
        if (state->holding) afe_check_interval(&o->rule[TDH], state->sck_rise, at->time);
        state->holding = false;
        state->sdata_change = at->time;
    }
    if (!(at->changed & AFE_PIN(AFE_SL))) return;
    if (at->rose & AFE_PIN(AFE_SL) && o->view->port->clocks)
        afe_check_interval(&o->rule[TLH], state->sck_rise, at->time);
    state->timed = at->fell & AFE_PIN(AFE_SL);
    state->raced = state->timed && at->rose & AFE_PIN(AFE_SCK);
}

const afe_monitor afe_serial_timing_monitor = {
    AFE_RULES(port_rules),
    .state = AFE_STEADY_STATE(port_state),
    .serial_bit = port_serial_bit,
    .pins = port_pins,
};
