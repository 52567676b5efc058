/* A channel's pixels, one record for each converting edge, worked on in blocks.
 *
 *   ... | converted | ready: sampled | waiting for a sample |
 *                   ^ converted      ^ ready                ^ count
 *
 * The word that leaves at record n is the conversion of record n - latency. */
#ifndef AFE_STAGES_DATAPATH_H
#define AFE_STAGES_DATAPATH_H

#include "models/stages/clamp.h"
#include "models/stages/gain.h"
#include "models/stages/output.h"

enum {
    AFE_BLOCK = AFE_NOISE_MOST,
    AFE_HISTORY = 64, /* twice the longest latency */
    AFE_PATH_END = AFE_HISTORY + AFE_BLOCK,
    AFE_LANES = 16,                   /* vector loops run on to a multiple of this, which spares them a slow tail */
    AFE_PATH_SIZE = AFE_PATH_END + 64 /* with room for that */
};

/* A record's flags are AFE_WORD_CLAMPED (CLPOB), AFE_WORD_BLANKED (PBLK), AFE_WORD_INVALID (no sample yet) and this. */
enum { AFE_RECORD_CLPDM = 128 };

/* What the registers and the power state mean to the datapath. */
typedef struct {
    double gain[AFE_COLOURS]; /* LSB a volt */
    double gain_db[AFE_COLOURS];
    float noise[AFE_COLOURS]; /* LSB rms */
    bool coloured;            /* the gains differ */
    double vga_db;
    int vga_code;
    double level;  /* LSB */
    double supply; /* LSB */
    bool ccd;      /* otherwise both clamps are out of the path */
    bool loop_on, loop_holds, fast_update;
    double loop_gain, fast_gain;
    afe_output output;
} afe_path_settings;

typedef struct {
    double cds;
    afe_time time;
    uint32_t spot;
    uint8_t flags; /* AFE_WORD_INVALID until there is a sample */
} afe_held;

typedef struct {
    size_t count, ready, converted, left, flush_at;
    size_t latency, pblk_latency, block;
    int64_t first_cycle; /* of index 0 */
    afe_held held;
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
    afe_clamp_line line; /* the CLPOB pulse that is leaving; `mean` is a sum until it ends */

    _Alignas(64) double cds[AFE_PATH_SIZE];
    double offset[AFE_PATH_SIZE], correction[AFE_PATH_SIZE];
    afe_time edge_time[AFE_PATH_SIZE], word_time[AFE_PATH_SIZE], sample_time[AFE_PATH_SIZE];
    uint32_t spot[AFE_PATH_SIZE], colour[AFE_PATH_SIZE], conversion[AFE_PATH_SIZE];
    uint16_t code[AFE_PATH_SIZE], dout[AFE_PATH_SIZE];
    uint8_t flags[AFE_PATH_SIZE], word_flags[AFE_PATH_SIZE];
    afe_noise noise;
} afe_datapath;

typedef struct afe_channel afe_channel;

void afe_path_start(afe_channel *channel);
void afe_path_configure(afe_channel *channel, const afe_path_settings *settings);

/* Gives the held sample to the first record that waits. */
AFE_INLINE void afe_path_fill(afe_datapath *path) {
    const size_t i = path->ready++;
    path->cds[i] = path->held.cds;
    path->spot[i] = path->held.spot;
    path->flags[i] |= path->held.flags;
}

/* Converts every record that is ready. */
void afe_path_convert(afe_channel *channel);

/* The word that leaves at record `index`, which may be the next to come. */
void afe_path_word(afe_channel *channel, size_t index, afe_word *word);

/* Converts, hands the words that have left to the listener, and makes room. All channels go together. */
void afe_flush(afe_chip *chip);

#endif
