/* The pixels that the checks found lost or damaged, on the picture that came and beside the one that should have. */
#include "models/checks/tally.h"
#include "models/stages/datapath.h"
#include "sim/export/raster_position.h"
#include "sim/report/page.h"
#include "sim/report/run/sections.h"
#include "sim/run/result.h"

#include <stdlib.h>
#include <string.h>

void afe_report_damage(afe_listener *listener, int channel, afe_range rows, afe_range columns) {
    afe_run_report *report = (afe_run_report *)listener;
    const afe_sensor_settings *layout = report->pictures.export.run->layout;
    afe_damage_map *map = &report->damage[channel].map;
    if (!layout) return;
    if (!rows.to && map->any) memset(map, 0, sizeof *map);
    const int64_t width = layout->columns.active, left = layout->columns.dummy + layout->columns.black_before;
    const int64_t cell = (width > layout->rows.active ? width : layout->rows.active) / AFE_MARK_CELLS + 1;
    const int64_t from = columns.from > left ? columns.from - left : 0;
    const int64_t to = columns.to - left < width ? columns.to - left : width;
    map->cell = (size_t)cell;
    for (int64_t row = rows.from; row < rows.to && from < to; row++) {
        const int64_t y = afe_sensor_picture_row(layout, row);
        for (int64_t x = from / cell; y >= 0 && x <= (to - 1) / cell; x++) map->any = map->marked[y / cell][x] = true;
    }
}

/* The time of the check's first violation on the channel, or 0. */
static afe_time first_violation(const afe_check *check, int channel) {
    for (size_t i = 0; check && i < check->kept; i++)
        if (afe_check_violation(check, i)->channel == channel) return afe_check_violation(check, i)->time;
    return 0;
}

void afe_follow_colours(afe_run_report *report, const afe_words *words) {
    const afe_run_context *run = report->pictures.export.run;
    const afe_datapath *path = afe_datapath_of(run->chip, words->channel);
    if (!path->has_colours || !run->layout || !words->spot) return;
    const uint32_t *colour = path->colour + (words->cycle - path->first_cycle) - path->latency;
    const uint32_t left = (uint32_t)(run->layout->columns.dummy + run->layout->columns.black_before);
    for (size_t i = 0; i < words->count; i++) {
        const uint32_t x = AFE_SPOT_COLUMN(words->spot[i]) - left;
        if (x > 1 || !AFE_SPOT_KNOWN(words->spot[i])) continue;
        const int64_t y = afe_sensor_picture_row(run->layout, AFE_SPOT_ROW(words->spot[i]));
        if (y >= 0) report->damage[words->channel].colour[y % 2][x] = colour[i];
    }
}

void afe_follow_damage(afe_run_report *report, int channel) {
    const afe_run_context *run = report->pictures.export.run;
    const afe_datapath *path = afe_datapath_of(run->chip, channel);
    afe_channel_damage *damage = &report->damage[channel];
    const afe_time fault = first_violation(report->integrity, channel);
    if (fault && fault == report->pictures.fault[channel]) return;
    report->pictures.fault[channel] = fault;
    damage->level = path->latest.level;
    memcpy(damage->gain, path->latest.gain, sizeof damage->gain);
}

static bool draw_scene(const afe_run_report *report, int channel, const afe_picture *shape, uint16_t *code) {
    const afe_channel_damage *damage = &report->damage[channel];
    const double most = (1 << report->part->bits) - 1;
    double *volts = malloc(shape->width * sizeof *volts);
    for (size_t y = 0; y < shape->height && volts; y++) {
        afe_sensor_scene(report->pictures.export.run->sensor[channel], (int64_t)y, volts);
        for (size_t x = 0; x < shape->width; x++) {
            const double ideal = damage->level + damage->gain[damage->colour[y % 2][x % 2]] * volts[x];
            *code++ = (uint16_t)(ideal < 0 ? 0 : ideal < most ? ideal : most);
        }
    }
    const bool drawn = volts != NULL;
    free(volts);
    return drawn;
}

static const afe_picture *picture_of(const afe_picture_export *pictures, int channel) {
    for (size_t i = 0; i < pictures->count; i++)
        if (pictures->picture[i].channel == channel && pictures->picture[i].on_sensor) return &pictures->picture[i];
    return NULL;
}

static bool write_pair(const afe_run_report *report, int channel, const afe_picture *scene, afe_fault *fault) {
    FILE *to = report->to;
    const afe_damage_map *map = &report->damage[channel].map;
    const afe_picture *came = picture_of(&report->pictures, channel);
    const char *suffix = afe_channel_suffix(report, channel);
    unsigned brightest = 0;
    for (size_t i = 0; i < scene->width * scene->height; i++)
        if (scene->code[i] > brightest) brightest = scene->code[i];
    const unsigned codes = 1U << report->part->bits, white = brightest < codes / 16 ? codes / 16 : brightest;
    const bool bayer = report->pictures.export.run->layout->bayer;
    fputs("<figure>", to);
    if (came && !afe_thumbnail_write(
                    to, &(afe_thumbnail){came, "The picture that came", bayer, 0, white, map->any ? map : NULL}, fault))
        return false;
    if (came)
        fprintf(to, "<figcaption>What came%s: frame %s.%s", suffix, afe_html_count(came->frame).text,
                map->any ? " Red marks the pixels that were lost or damaged in any frame." : "");
    else
        fprintf(to, "<figcaption>There is no picture%s to show.", suffix);
    fputs("</figcaption></figure>\n<figure>", to);
    if (!afe_thumbnail_write(to, &(afe_thumbnail){scene, "The picture that should have come", bayer, 0, white, NULL},
                             fault))
        return false;
    fprintf(to,
            "<figcaption>What should have come%s: the scene through an ideal chip. In both, white is "
            "%u.</figcaption></figure>\n",
            suffix, white);
    return true;
}

/* A sample on a slope loses no pixel, but the picture shows it. */
static bool loses_picture(const afe_run_report *report) {
    if (afe_check_named(report->pictures.export.run->chip, "sample_window")->worst < 0) return true;
    const char *id = NULL;
    const json_t *check = NULL;
    json_object_foreach(json_object_get(report->result, "checks"), id, check) {
        const afe_stage stage = afe_tally_of(afe_check_named(report->pictures.export.run->chip, id))->kind->stage;
        if (afe_check_fails(check) && (stage == AFE_STAGE_DELIVERY || stage == AFE_STAGE_PICTURE)) return true;
    }
    return false;
}

bool afe_section_damage(const afe_run_report *report, afe_fault *fault) {
    const afe_export *export = &report->pictures.export;
    const bool marked = report->damage[0].map.any || report->damage[1].map.any;
    if (!afe_places_by_sensor(export) || export->settings.whole_raster || !(marked || loses_picture(report)))
        return true;
    bool begun = false;
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        if (!report->pictures.framer[channel] || !export->run->sensor[channel]) continue;
        if (marked && !report->damage[channel].map.any) continue;
        if (!begun)
            afe_page_section(report->to, "damage", marked ? "Lost and damaged pixels" : "The picture and the scene");
        begun = true;
        afe_picture scene = {.width = (size_t) export->run->layout->columns.active,
                             .height = (size_t) export->run->layout->rows.active};
        uint16_t *code = calloc(scene.width * scene.height + 1, sizeof *code);
        scene.code = code;
        fputs("<div class=\"pair\">\n", report->to);
        const bool written = code && draw_scene(report, channel, &scene, code)
                                 ? write_pair(report, channel, &scene, fault)
                                 : afe_fail_memory(fault);
        fputs("</div>\n", report->to);
        free(code);
        if (!written) return false;
    }
    return true;
}
