/* SHP, SHD and DATACLK at the pins: when to sample, and a record for each converting edge. Only parts with one channel
 * have these pins. */
#include "models/chip.h"

AFE_INLINE void dataclk_edge(afe_chip *chip, afe_edge edge, afe_pixel_mode how) {
    afe_channel *channel = chip->channel;
    afe_pixel_clocks *clocks = &channel->clocks;
    const afe_mode *mode = &channel->mode;
    edge.checked = afe_count_edge(&clocks->dataclk_edges) && AFE_LIKELY(how.running);
    afe_notify_dataclk_edge(&channel->monitors, &edge);
    const bool stale = AFE_UNLIKELY(!clocks->fresh) && how.ccd;
    afe_clocks_convert(clocks, edge.time, clocks->fresh);
    if (AFE_UNLIKELY(!how.ccd)) {
        clocks->data_due = edge.time + chip->config.tID;
        afe_queue_add(&chip->queue,
                      (afe_event){.time = clocks->data_due, .kind = AFE_E_AUX, .data = afe_input_in_use(chip, 0)});
    }
    const afe_record record = {.edge_time = edge.time,
                               .word_time = (AFE_UNLIKELY(how.transparent) ? clocks->dataclk_return : edge.time) +
                                            chip->config.tOD,
                               .sample_time = clocks->data_due,
                               .colour = AFE_UNLIKELY(mode->steered) ? afe_steering_colour(&channel->steering) : 0,
                               .flags = afe_record_flags(edge.active) | (stale ? AFE_RECORD_STALE : 0)};
    if (AFE_UNLIKELY(afe_path_add(&channel->path, record))) afe_flush(chip);
    if (chip->bus_followed && (!how.transparent || channel->bus.shown < clocks->cycles))
        afe_show_word(channel, channel->path.count - 1, edge.time);
}

AFE_INLINE void dataclk_return(afe_chip *chip, afe_edge edge, afe_pixel_mode how) {
    afe_channel *channel = chip->channel;
    edge.checked = AFE_LIKELY(channel->clocks.dataclk_edges == AFE_CHECKED_EDGE && how.running);
    afe_notify_dataclk_return(&channel->monitors, &edge);
    channel->clocks.dataclk_return = edge.time;
    if (AFE_UNLIKELY(how.transparent) && chip->bus_followed) afe_show_word(channel, channel->path.count, edge.time);
}

AFE_INLINE void shp_start(afe_chip *chip, afe_edge edge) {
    afe_channel *channel = chip->channel;
    afe_notify_shp_start(&channel->monitors, &edge);
    channel->clocks.shp_start = edge.time;
}

AFE_INLINE void shp_edge(afe_chip *chip, afe_edge edge, afe_pixel_mode how) {
    afe_channel *channel = chip->channel;
    edge.checked = afe_count_edge(&channel->clocks.shp_edges) && AFE_LIKELY(how.running);
    afe_notify_shp_edge(&channel->monitors, &edge);
    if (AFE_UNLIKELY(channel->mode.steerable))
        afe_steering_shp(&channel->steering, (afe_steering_mode)channel->registers.role[AFE_R_STEERING], edge.active);
    afe_clocks_shp_edge(&channel->clocks, edge.time);
    const afe_time pulse = edge.time - channel->clocks.shp_start;
    afe_queue_add(&chip->queue,
                  (afe_event){.time = edge.time + chip->config.tID, .span = pulse, .kind = AFE_E_REFERENCE});
    afe_sampler_announce(&channel->sampler, pulse);
}

AFE_INLINE void shd_start(afe_chip *chip, afe_edge edge) {
    afe_channel *channel = chip->channel;
    afe_notify_shd_start(&channel->monitors, &edge);
    channel->clocks.shd_start = edge.time;
}

AFE_INLINE void shd_edge(afe_chip *chip, afe_edge edge, afe_pixel_mode how) {
    afe_channel *channel = chip->channel;
    edge.checked = afe_count_edge(&channel->clocks.shd_edges) && AFE_LIKELY(how.running);
    afe_notify_shd_edge(&channel->monitors, &edge);
    afe_clocks_shd_edge(&channel->clocks, edge.time, chip->config.tID);
    if (AFE_UNLIKELY(channel->mode.steerable)) afe_steering_shd(&channel->steering);
    afe_queue_add(&chip->queue, (afe_event){.time = channel->clocks.data_due, .kind = AFE_E_DATA});
}

#ifdef __clang__
#pragma clang diagnostic ignored "-Wstatic-in-inline" /* the declaration in chip.h makes this an external definition   \
                                                       */
#endif

/* DATACLK goes first, because it takes only a sample from strictly before. */
inline void afe_pixel_edges(afe_chip *chip, afe_pixel_mode how, afe_time time, uint32_t active, uint32_t edges) {
    const afe_edge edge = {
        .time = time, .active = active, .edges = edges, .mode = &chip->channel->mode, .clocks = &chip->channel->clocks};
    if (edges & AFE_PIN(AFE_DATACLK)) {
        if (active & AFE_PIN(AFE_DATACLK))
            dataclk_return(chip, edge, how);
        else
            dataclk_edge(chip, edge, how);
    }
    if (edges & AFE_PIN(AFE_SHP)) {
        if (active & AFE_PIN(AFE_SHP))
            shp_edge(chip, edge, how);
        else
            shp_start(chip, edge);
    }
    if (edges & AFE_PIN(AFE_SHD)) {
        if (active & AFE_PIN(AFE_SHD))
            shd_edge(chip, edge, how);
        else
            shd_start(chip, edge);
    }
}

void afe_window_edges(afe_channel *channel, afe_time time, uint32_t active, uint32_t edges) {
    const afe_edge edge = {.time = time,
                           .active = active,
                           .edges = edges,
                           .checked = afe_conversion_is_checked(&channel->view),
                           .clocks = &channel->clocks,
                           .mode = &channel->mode};
    afe_notify_windows(&channel->monitors, &edge);
    if (edges & active & AFE_PIN(AFE_PBLK)) channel->clocks.pblk_end = time;
}

AFE_NOINLINE void afe_restart_pins(afe_channel *channel, afe_time time, uint32_t pins) {
    afe_clocks_restart(&channel->clocks, time, pins);
    afe_notify_restart(&channel->monitors, &(afe_span){time, time, pins});
}
