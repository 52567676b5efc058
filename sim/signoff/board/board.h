/* board.delay and board.skew, and the receiver at the far end of the data pins. */
#ifndef AFE_SIGNOFF_BOARD_H
#define AFE_SIGNOFF_BOARD_H

#include "sim/run/listener.h"
#include "sim/signoff/board/delay_line.h"

/* The pins of that name, whether or not the part has them. Without its channel's suffix, a name stands for both. */
afe_pins afe_pins_named(const afe_part *part, const char *name);

/* Takes board.delay.*. Each delay is stored as it was given. */
bool afe_take_delays(afe_scenario *scenario, const afe_part *part, bool live, afe_delays *delays, afe_fault *fault);

/* A sensor model's output is delayed through the clocks that move it. */
void afe_delay_sensor_output(afe_delays *delays, int channel);

/* The result's "board", and its part of the summary. */
extern const afe_listener_kind afe_board_listener;

#endif
