/* A channel's pixels, one record for each converting edge, worked on in blocks.
 *
 *   ... | converted | ready: sampled | waiting for a sample |
 *                   ^ converted      ^ ready                ^ count
 *
 * The word that leaves at record n is the conversion of record n - latency. */
#ifndef AFE_STAGES_DATAPATH_H
#define AFE_STAGES_DATAPATH_H

#include "models/base/flags.h"
#include "models/chips/config.h"
#include "models/chips/pins.h"
#include "models/stages/clamp.h"
#include "models/stages/gain.h"
#include "models/stages/output.h"
#include "models/stages/quiet_loop.h"

enum {
    AFE_BLOCK = AFE_NOISE_MOST,
    AFE_HISTORY = 64, /* twice the longest latency */
    AFE_PATH_END = AFE_HISTORY + AFE_BLOCK,
    AFE_PATH_SIZE = AFE_PATH_END + 64 /* with room for a vector loop to run on */
};

/* A record's flags are AFE_WORD_CLAMPED (CLPOB), AFE_WORD_BLANKED (PBLK), AFE_WORD_INVALID (no sample yet) and these.
 */
enum {
    AFE_RECORD_PBLK = 16,      /* even where a clamp cancels it */
    AFE_RECORD_NO_CHARGE = 32, /* the sensor model had none on its output */
    AFE_RECORD_STALE = 64,     /* an earlier record has the same sample */
    AFE_RECORD_CLPDM = 128
};

/* What the registers and the power state mean to the datapath. */
typedef struct {
    afe_time time;            /* from which they hold */
    double gain[AFE_COLOURS]; /* LSB per volt */
    double gain_db[AFE_COLOURS];
    double pxga_gain[AFE_COLOURS]; /* as a ratio; 0 with no PxGA */
    float noise[AFE_COLOURS];      /* LSB rms */
    bool coloured;                 /* the gains differ */
    double vga_db;
    int vga_code, steering;
    double level;       /* LSB: where a signal of zero lies */
    double clamp_level; /* LSB: the register's, which AUX1 does not use */
    double supply;      /* LSB */
    double range;       /* LSB: of the loop's correction */
    bool ccd;           /* otherwise both clamps are out of the path */
    bool pxga;          /* it is in the path, enabled or not */
    bool loop_on, loop_holds, fast_update, level_direct;
    double loop_gain, fast_gain;
    afe_output output;
} afe_path_settings;

typedef struct {
    double cds;
    afe_time time;
    uint32_t position;
    uint8_t flags; /* for its records; AFE_WORD_INVALID until there is a sample */
} afe_held;

/* Whom the datapath notifies. Records are given by their indices, which hold for the call. */
typedef struct {
    void *user;
    /* With `feedback` they went pixel by pixel, as those around a clamp do. Without, all have the first's offset. */
    void (*converted)(void *user, size_t first, size_t count, bool feedback);
    void (*words)(void *user, size_t first, size_t count); /* a word left at each */
    void (*clamp_line)(void *user, const afe_clamp_line *line);
    bool every_pixel;      /* convert all pixel by pixel, and at once */
    bool every_code;       /* somebody listens to the words */
    bool every_correction; /* keep `correction` for every record */
} afe_path_listener;

/* For the analysis of the clamp. Any function may be NULL. */
typedef struct {
    void *user;
    void (*settings)(void *user, const afe_path_settings *settings); /* these apply from the next conversion on */
    void (*feedback)(void *user, size_t first, size_t count);        /* these went pixel by pixel */
    afe_true_black (*black)(void *user, afe_time time);              /* asked at the start of each clamp pulse */
    double source_noise;                                             /* volts rms, in a black pixel */
} afe_path_probe;

typedef struct afe_datapath {
    afe_path_listener listener;
    afe_path_probe probe;
    size_t count, ready, converted, left, flush_at;
    size_t latency, pblk_latency, block;
    int64_t first_cycle; /* of index 0 */
    afe_held held;
    double latest_gain_db, latest_correction; /* of the last record that was converted */
    bool busy; /* converting, and perhaps in a listener that asks for a check's figures */

    afe_path_settings latest;
    afe_path_settings converting; /* older while records from before a change wait for their sample */
    size_t switch_at;             /* the first record under `latest`; 0 once they agree */

    bool ideal;
    afe_vector vector;
    double lsb; /* volts */
    afe_adc adc;
    afe_clamp loop, input_clamp;
    double input_clamp_gain;
    int64_t fast_pixels, fast_left;
    afe_quiet_loop quiet;
    afe_clamp_pulse pulse; /* the one that is leaving; its means are sums until it ends */

    /* Stretches of evenly spaced records whose times are left out. None is among the last AFE_HISTORY. */
    struct {
        size_t first, end;
        afe_time period;
    } even[AFE_BLOCK / AFE_HISTORY];
    size_t evens;
    bool has_colours; /* otherwise every record's is 0 */

    _Alignas(64) double cds[AFE_PATH_SIZE];
    double offset[AFE_PATH_SIZE], correction[AFE_PATH_SIZE];
    /* Of records with feedback: what each clamp would have stood at without its range, or NAN if it held. */
    double loop_wanted[AFE_PATH_SIZE], input_wanted[AFE_PATH_SIZE];
    afe_time edge_times[AFE_PATH_SIZE], word_time[AFE_PATH_SIZE], sample_time[AFE_PATH_SIZE];
    uint32_t position[AFE_PATH_SIZE], colour[AFE_PATH_SIZE], conversion[AFE_PATH_SIZE];
    uint16_t code[AFE_PATH_SIZE], dout[AFE_PATH_SIZE];
    uint8_t flags[AFE_PATH_SIZE], word_flags[AFE_PATH_SIZE];
    afe_noise noise;
} afe_datapath;

/* `die` is channel A's datapath, whose curve every channel shares. */
void afe_path_start(afe_datapath *path, const afe_config *config, int channel, const afe_datapath *die);

/* A change of settings in a run is these two, with afe_path_flush() between them. */
void afe_path_end_settings(afe_datapath *path);
void afe_path_begin_settings(afe_datapath *path, const afe_path_settings *settings);

AFE_INLINE afe_time afe_edge_time(const afe_datapath *path, size_t index) {
    for (size_t i = 0; i < path->evens; i++)
        if (index >= path->even[i].first && index < path->even[i].end)
            return path->edge_times[path->even[i].first - 1] +
                   (afe_time)(index + 1 - path->even[i].first) * path->even[i].period;
    return path->edge_times[index];
}

/* Gives the held sample to the first record that waits. */
AFE_INLINE void afe_path_fill(afe_datapath *path) {
    const size_t i = path->ready++;
    path->cds[i] = path->held.cds;
    path->position[i] = path->held.position;
    path->flags[i] |= path->held.flags;
}

AFE_INLINE void afe_path_hold(afe_datapath *path, afe_held held) {
    path->held = held;
    while (path->ready < path->count && path->sample_time[path->ready] <= held.time) afe_path_fill(path);
}

/* CLPOB or CLPDM cancels PBLK. */
AFE_INLINE uint8_t afe_record_flags(uint32_t active) {
    if (AFE_LIKELY(!(active & AFE_WINDOW_PINS))) return 0;
    const int clamps =
        (active & AFE_BIT(AFE_CLPOB) ? AFE_WORD_CLAMPED : 0) | (active & AFE_BIT(AFE_CLPDM) ? AFE_RECORD_CLPDM : 0);
    return (uint8_t)(clamps | (active & AFE_BIT(AFE_PBLK) ? AFE_RECORD_PBLK | (clamps ? 0 : AFE_WORD_BLANKED) : 0));
}

/* A converting edge. It takes the sample that is read at `sample_time`, which may be yet to come. */
typedef struct {
    afe_time edge_time, word_time, sample_time;
    uint32_t colour;
    uint8_t flags;
} afe_record;

/* True if the datapath must now be flushed. */
AFE_INLINE bool afe_path_add(afe_datapath *path, afe_record record) {
    const size_t i = path->count++;
    path->edge_times[i] = record.edge_time;
    path->word_time[i] = record.word_time;
    path->sample_time[i] = record.sample_time;
    path->colour[i] = record.colour;
    path->flags[i] = record.flags;
    /* The second case is a word that is due although tID has still not passed. */
    if ((record.sample_time <= path->held.time && path->ready == i) ||
        AFE_UNLIKELY(i + 1 - path->ready >= path->latency))
        afe_path_fill(path);
    return i + 1 >= path->flush_at;
}

/* How many records from `index` on neither feed a clamp nor follow a clamped code's leaving. */
AFE_INLINE size_t afe_records_without_feedback(const afe_datapath *path, size_t index, size_t most) {
    if (path->flags[index] & AFE_WORD_CLAMPED) return 0;
    most = afe_flags_equal(path->flags + index, most, AFE_WORD_CLAMPED | AFE_RECORD_CLPDM, 0);
    return afe_flags_equal(path->flags + index - path->latency, most, AFE_WORD_CLAMPED, 0);
}

/* Runs the clamps past at most `latency` records, and keeps each record's offset and correction. */
void afe_path_feed_back(afe_datapath *path, size_t first, size_t count);

/* What a change from `converting` to `latest` does to the clamps. */
void afe_path_adapt_clamps(afe_datapath *path);

/* Converts every record that is ready. */
void afe_path_convert(afe_datapath *path);

/* The word that leaves at record `index`, which may be the next to come. */
afe_word afe_path_word(afe_datapath *path, size_t index);

/* Converts, hands over the words that have left, and makes room. */
void afe_path_flush(afe_datapath *path);

#endif
