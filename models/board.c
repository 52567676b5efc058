/* Routes what is driven through the board, and delays the timing core's outputs. With a board the chip's horizon is
 * negative, so every call takes drive.c's slow branch, and a chip without one pays nothing. */
#include "models/chip.h"

void afe_attach_board(afe_chip *chip, const afe_board_wiring *board) {
    chip->board = *board;
    for (int i = 0; i < chip->channels; i++)
        for (afe_pin pin = 0; pin < AFE_PIN_COUNT; pin++)
            if (board->output_delay[i][pin]) chip->channel[i].delayed_outputs |= AFE_PIN(pin);
}

afe_pins afe_drivable_pins(const afe_chip *chip) { return chip->drivable; }
const afe_config *afe_config_of(const afe_chip *chip) { return &chip->config; }

void afe_deliver_words(afe_chip *chip) {
    if (chip->started) afe_flush(chip);
}

const afe_board_ops *afe_enter_board(afe_chip *chip) {
    const afe_board_ops *ops = chip->board.ops;
    if (!chip->started) afe_start_run(chip);
    chip->board.ops = NULL;
    chip->horizon = chip->finished ? -1 : AFE_TIME_MAX;
    return ops;
}

void afe_leave_board(afe_chip *chip, const afe_board_ops *ops) {
    chip->board.ops = ops;
    chip->horizon = -1;
}

uint32_t afe_delay_outputs(afe_channel *channel, afe_time time, uint32_t high) {
    afe_chip *chip = channel->chip;
    const uint32_t delayed = channel->delayed_outputs, changed = (high ^ channel->undelayed_high) & delayed;
    channel->undelayed_high = high;
    if (!chip->started) return high;
    for (afe_pin pin = 0; changed >> pin; pin++)
        if (changed & AFE_PIN(pin))
            afe_queue_add(&chip->queue, (afe_event){.time = time + chip->board.output_delay[channel->index][pin],
                                                    .data = high & AFE_PIN(pin),
                                                    .detail = (uint16_t)pin,
                                                    .kind = AFE_E_DELAYED_OUTPUT,
                                                    .channel = (uint8_t)channel->index});
    return (high & ~delayed) | (afe_pins_of(channel->index, chip->own_high) & delayed);
}
