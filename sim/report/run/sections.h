/* The sections of a run's report. Each writes nothing where the run gives it nothing to show. */
#ifndef AFE_REPORT_RUN_SECTIONS_H
#define AFE_REPORT_RUN_SECTIONS_H

#include "models/stages/gain.h"
#include "sim/report/run/thumbnail.h"
#include "sim/report/scope/scope.h"

/* How often each code left the chip, blanked and invalid words aside. */
typedef enum { AFE_OTHER_PIXELS, AFE_CLAMPED_PIXELS, AFE_PIXEL_KINDS } afe_pixel_kind;
typedef uint64_t afe_histogram[1 << 16];

typedef struct {
    afe_damage_map map;
    double level, gain[AFE_COLOURS]; /* in LSB and LSB a volt, at the first fault or else at the end */
    uint32_t colour[2][2];           /* of even and odd rows and columns */
} afe_channel_damage;

typedef struct {
    afe_picture_export pictures;
    afe_scope *scope; /* NULL without diagrams */
    const afe_check *integrity;
    afe_channel_damage damage[AFE_MAX_CHANNELS];
    afe_histogram histogram[AFE_MAX_CHANNELS][AFE_PIXEL_KINDS];
    /* From the finish on. */
    FILE *to;
    const afe_part *part;
    const json_t *result;
} afe_run_report;

/* ", channel B" and the like; "" on a part that has one. */
static inline const char *afe_channel_suffix(const afe_run_report *report, int channel) {
    return report->part->family->channels == 1 ? "" : channel ? ", channel B" : ", channel A";
}

/* damage.c. The last two are called with each block of words. */
void afe_report_damage(afe_listener *listener, int channel, afe_range rows, afe_range columns);
void afe_follow_damage(afe_run_report *report, int channel);
void afe_follow_colours(afe_run_report *report, const afe_words *words); /* each site's PxGA gain */

bool afe_section_damage(const afe_run_report *report, afe_fault *fault);
void afe_section_violations(const afe_run_report *report);
void afe_section_expectations(const afe_run_report *report);
void afe_section_margins(const afe_run_report *report);
void afe_section_vertical(const afe_run_report *report);
void afe_section_settling(const afe_run_report *report);
bool afe_section_picture(const afe_run_report *report, afe_fault *fault);
void afe_section_histogram(const afe_run_report *report);

#endif
