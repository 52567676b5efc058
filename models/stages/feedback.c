/* Both clamps at work, pixel by pixel, and the figures of each CLPOB pulse. */
#include "models/stages/datapath.h"

enum { CLAMP_FLAGS = AFE_WORD_CLAMPED | AFE_RECORD_CLPDM };

static void begin_pulse(afe_datapath *path, size_t index) {
    afe_clamp_pulse *pulse = &path->pulse;
    pulse->line.time = afe_edge_time(path, index);
    pulse->line.valid = true;
    pulse->line.mean = pulse->error = pulse->quiet_error = 0;
    pulse->clipped = 0;
}

static AFE_NOINLINE void end_pulse(afe_datapath *path, size_t index, double loop_gain) {
    afe_clamp_pulse *pulse = &path->pulse;
    afe_clamp_line *line = &pulse->line;
    line->end = afe_edge_time(path, index);
    line->mean /= (double)line->pixels;
    pulse->error /= (double)line->pixels;
    pulse->quiet_error /= (double)line->pixels;
    line->level = path->converting.level;
    line->correction = afe_clamp_applied(&path->loop);
    line->gain_db = path->converting.vga_db;
    line->loop_gain = loop_gain;
    path->listener.clamp_line(path->listener.user, line);
    line->line++;
    line->pixels = 0;
}

/* The quiet loop's correction at each record of a run. */
typedef struct {
    size_t first;
    double quiet[AFE_LONGEST_LATENCY];
} corrections;

/* The clamped codes that leave from record `index` on, up to `end` or their pulse's last. Returns the next record. */
static size_t close_loop(afe_datapath *path, size_t index, size_t end, corrections *applied) {
    const afe_path_settings *settings = &path->converting;
    const uint8_t *flags = path->flags + index - path->latency;
    const uint32_t *conversion = path->conversion + index - path->latency;
    const double level = settings->level, top = path->adc.top, spread = path->quiet.spread;
    const bool runs = settings->loop_on && !settings->loop_holds;
    afe_clamp_pulse *pulse = &path->pulse;
    if (!pulse->line.pixels) begin_pulse(path, index - path->latency);

    /* Copies, which the compiler can keep in registers. */
    afe_clamp loop = path->loop, quiet = path->quiet.loop;
    double codes = pulse->line.mean, error = pulse->error, quiet_error = pulse->quiet_error, gain = 0;
    uint32_t seen = settings->output.flags, clipped = 0;
    unsigned left = path->quiet.left;
    size_t i = 0;
    do {
        const afe_black_level black = path->quiet.pipeline[left++ % AFE_LONGEST_LATENCY];
        const double code = conversion[i] & AFE_CODE_MASK;
        if (runs) {
            gain = settings->loop_gain;
            if (AFE_UNLIKELY(path->fast_left)) {
                gain = settings->fast_gain;
                path->fast_left--;
            }
            path->loop_wanted[index + i] = afe_clamp_integrate(&loop, gain, level - code);
            afe_clamp_integrate(&quiet, gain, level - afe_mean_code(black.quiet, top, spread));
        }
        path->correction[index + i] = afe_clamp_applied(&loop);
        applied->quiet[index + i - applied->first] = afe_clamp_applied(&quiet);
        codes += code;
        error += black.applied - level;
        quiet_error += black.quiet - level;
        seen |= flags[i] | conversion[i] >> AFE_CODE_BITS;
        clipped += conversion[i] >> AFE_CODE_BITS & AFE_WORD_CLIPPED;
    } while (flags[++i] & AFE_WORD_CLAMPED && index + i < end);

    path->loop.value = loop.value;
    path->quiet.loop.value = quiet.value;
    path->quiet.left = left;
    pulse->line.pixels += (int64_t)i;
    pulse->line.mean = codes;
    pulse->line.valid &= !(seen & AFE_WORD_INVALID);
    pulse->error = error;
    pulse->quiet_error = quiet_error;
    pulse->clipped += clipped / AFE_WORD_CLIPPED;
    if (!(flags[i] & AFE_WORD_CLAMPED)) end_pulse(path, index + i - 1 - path->latency, gain);
    return index + i;
}

/* The pixels under CLPOB or CLPDM from `index` on, up to `end` or a change in those pins. Returns the next record. */
static size_t take_black(afe_datapath *path, size_t index, size_t end, const corrections *applied) {
    const afe_path_settings *settings = &path->converting;
    const uint8_t pins = path->flags[index] & CLAMP_FLAGS;
    afe_quiet_loop *quiet = &path->quiet;
    if (pins != (path->flags[index - 1] & CLAMP_FLAGS) && path->probe.black && !path->ideal)
        quiet->black = path->probe.black(path->probe.user, afe_edge_time(path, index));

    const afe_true_black known = quiet->black;
    const double level = settings->level + settings->supply, input_gain = path->input_clamp_gain;
    const bool clamps_input = pins & AFE_RECORD_CLPDM && !settings->loop_holds;
    afe_clamp input = path->input_clamp, quiet_input = quiet->input_clamp;
    unsigned entered = quiet->entered;
    size_t i = index;
    do {
        const double cds = path->cds[i], black = afe_without_noise(&known, cds);
        path->offset[i] = input.value;
        if (pins & AFE_WORD_CLAMPED) {
            const double gain = settings->gain[path->colour[i]];
            quiet->pipeline[entered++ % AFE_LONGEST_LATENCY] =
                (afe_black_level){(black - input.value) * gain + level + path->correction[i],
                                  (black - quiet_input.value) * gain + level + applied->quiet[i - applied->first]};
        }
        if (clamps_input) {
            path->input_wanted[i] = afe_clamp_integrate(&input, input_gain, cds - input.value);
            afe_clamp_integrate(&quiet_input, input_gain, black - quiet_input.value);
        }
    } while (++i < end && (path->flags[i] & CLAMP_FLAGS) == pins);
    path->input_clamp.value = input.value;
    quiet->input_clamp.value = quiet_input.value;
    quiet->entered = entered;
    return i;
}

/* No code that leaves during these records was converted during them, so the loop can go first. */
void afe_path_feed_back(afe_datapath *path, size_t first, size_t count) {
    const size_t end = first + count;
    corrections applied;
    applied.first = first;
    for (size_t i = first; i < end; i++) path->loop_wanted[i] = path->input_wanted[i] = NAN;
    for (size_t i = first; i < end;) {
        if (path->flags[i - path->latency] & AFE_WORD_CLAMPED) {
            i = close_loop(path, i, end, &applied);
        } else {
            path->correction[i] = afe_clamp_applied(&path->loop);
            applied.quiet[i++ - first] = afe_clamp_applied(&path->quiet.loop);
        }
    }
    for (size_t i = first; i < end;) {
        if (path->flags[i] & CLAMP_FLAGS)
            i = take_black(path, i, end, &applied);
        else
            path->offset[i++] = path->input_clamp.value;
    }
    for (size_t i = first; i < end && !path->converting.ccd; i++) path->offset[i] = path->correction[i] = 0;
}

static void adapt_loop(afe_clamp *loop, const afe_path_settings *before, const afe_path_settings *after) {
    loop->range = after->range;
    if (!after->ccd) return;
    if (!after->loop_on)
        loop->value = 0;
    else if (!after->level_direct && after->clamp_level != before->clamp_level)
        afe_clamp_integrate(loop, 1, before->clamp_level - after->clamp_level);
}

void afe_path_adapt_clamps(afe_datapath *path) {
    if (path->latest.vga_code != path->converting.vga_code) path->fast_left = path->fast_pixels;
    if (!path->latest.fast_update) path->fast_left = 0;
    adapt_loop(&path->loop, &path->converting, &path->latest);
    adapt_loop(&path->quiet.loop, &path->converting, &path->latest);
    const double own = path->latest.noise[0], source = path->probe.source_noise * path->latest.gain[0];
    path->quiet.spread = path->ideal ? 0 : AFE_NOISE_SPREAD * sqrt(own * own + source * source);
}
