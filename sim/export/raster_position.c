#include "sim/export/raster_position.h"

static const afe_place nowhere = {-1, -1};

bool afe_places_by_sensor(const afe_export *export) {
    return export->run->layout && !export->settings.width && export->settings.lines == AFE_LINES_AUTO;
}

afe_place afe_count_word(afe_line_count *count, const afe_export_settings *settings, unsigned mark, unsigned flags) {
    /* The words before the first valid one are the pipeline's latency. */
    if (!count->words && (flags & AFE_WORD_INVALID)) return nowhere;
    if (count->words++ < settings->skip) return nowhere;
    const bool marked = (flags & mark) != 0;
    if (!settings->width && marked && !count->next.row && !count->next.column) return nowhere;
    if (settings->width ? count->next.column == settings->width : count->marked && !marked)
        count->next = (afe_place){count->next.row + 1, 0};
    count->marked = marked;
    return (afe_place){count->next.row, count->next.column++};
}

afe_place afe_place_of(const afe_export *export, afe_line_count *count, const afe_words *words, size_t index) {
    if (afe_places_by_sensor(export)) {
        const uint32_t spot = words->spot[index];
        return AFE_SPOT_KNOWN(spot) ? (afe_place){AFE_SPOT_ROW(spot), AFE_SPOT_COLUMN(spot)} : nowhere;
    }
    const unsigned mark = export->settings.lines == AFE_LINES_CLPOB ? AFE_WORD_CLAMPED : AFE_WORD_BLANKED;
    return afe_count_word(count, &export->settings, mark, words->flags[index]);
}
