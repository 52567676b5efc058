/* Sets of one channel's pins, and what an instant did to them. */
#ifndef AFE_CHIPS_PINS_H
#define AFE_CHIPS_PINS_H

#include "models/base/vector.h"
#include "models/chips/part.h"

#define AFE_PIN(pin) (1U << (pin))
#define AFE_SAMPLING_CLOCKS (AFE_PIN(AFE_SHP) | AFE_PIN(AFE_SHD))
#define AFE_PIXEL_CLOCKS (AFE_SAMPLING_CLOCKS | AFE_PIN(AFE_DATACLK))
#define AFE_CHIP_CLOCKS (AFE_PIXEL_CLOCKS | AFE_PIN(AFE_CLI)) /* of a part with a timing core or without */
#define AFE_PIXEL_RATE_CLOCKS (AFE_CHIP_CLOCKS | AFE_PIN(AFE_RG) | AFE_PIN(AFE_H1) | AFE_PIN(AFE_H2))
#define AFE_CLAMP_PINS (AFE_PIN(AFE_CLPOB) | AFE_PIN(AFE_CLPDM))
#define AFE_WINDOW_PINS (AFE_CLAMP_PINS | AFE_PIN(AFE_PBLK))
#define AFE_SYNC_PINS (AFE_PIN(AFE_HD) | AFE_PIN(AFE_VD))
#define AFE_PORT_PINS ((uint32_t)AFE_SERIAL_PINS)

/* The levels of both channels' pins, as in afe_drive_pins(). */
typedef struct {
    afe_pins high, unknown;
} afe_levels;

#define AFE_UNDRIVEN ((afe_levels){~(afe_pins)0, ~(afe_pins)0})

AFE_INLINE uint32_t afe_pins_of(int channel, afe_pins pins) { return (uint32_t)(pins >> channel * AFE_CHANNEL_B); }

AFE_INLINE afe_pins afe_changes(afe_levels before, afe_levels after) {
    return (before.high ^ after.high) | (before.unknown ^ after.unknown);
}

AFE_INLINE afe_pins afe_edges(afe_levels before, afe_levels after) {
    return (before.high ^ after.high) & ~(before.unknown | after.unknown);
}

/* An unknown pin is neither high nor low. */
typedef struct {
    afe_time time;
    uint32_t was_high, was_low, high, low;
    uint32_t was_x;
    uint32_t floating;   /* the unknown pins that are Z */
    uint32_t rose, fell; /* edges */
    uint32_t changed;    /* in any way */
} afe_pin_change;

AFE_INLINE afe_pin_change afe_pin_change_of(int channel, afe_time time, afe_levels before, afe_levels after) {
    afe_pin_change at;
    at.time = time;
    at.was_high = afe_pins_of(channel, before.high & ~before.unknown);
    at.was_low = afe_pins_of(channel, ~before.high & ~before.unknown);
    at.high = afe_pins_of(channel, after.high & ~after.unknown);
    at.low = afe_pins_of(channel, ~after.high & ~after.unknown);
    at.was_x = afe_pins_of(channel, ~before.high & before.unknown);
    at.floating = afe_pins_of(channel, after.high & after.unknown);
    at.rose = at.was_low & at.high;
    at.fell = at.was_high & at.low;
    at.changed = (at.was_high ^ at.high) | (at.was_low ^ at.low);
    return at;
}

/* The pin's name as the data sheets write it: "SHP", "CLI_B". */
typedef struct {
    char text[16];
} afe_pin_label;

afe_pin_label afe_pin_label_of(const afe_part *part, int channel, afe_pin pin);

#endif
