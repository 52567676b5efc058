#include "sim/export/interleave.h"

#include <stdlib.h>
#include <string.h>

enum { LEAST_CAPACITY = 16384 };

/* The words from `first` to `held.count` wait for the other channel's. */
typedef struct {
    afe_words held;
    size_t first;
} queue;

struct afe_merge {
    size_t capacity;
    queue channel[AFE_MAX_CHANNELS];
    afe_time store[]; /* every array of both queues */
};

static size_t waiting(const queue *words) { return words->held.count - words->first; }

static void pass_on(afe_ordered_export *ordered, queue *words, size_t count) {
    const afe_words part = afe_words_part(&words->held, words->first, count);
    words->first += count;
    if (count) ordered->put(&ordered->export, &part);
}

static void pass_on_settled(afe_ordered_export *ordered) {
    queue *a = &ordered->merge->channel[0], *b = &ordered->merge->channel[1];
    while (waiting(a) && waiting(b)) pass_on(ordered, a->held.time[a->first] <= b->held.time[b->first] ? a : b, 1);
}

/* The arrays of a queue are the merge's own, so they may be written. */
static void copy_words(const afe_words *to, const afe_words *from) {
#define COPY(array) memmove((void *)to->array, from->array, from->count * sizeof *from->array)
    COPY(time);
    COPY(code);
    COPY(dout);
    COPY(flags);
    if (!to->sample_time) return;
    COPY(sample_time);
    COPY(cds);
    COPY(correction);
    COPY(spot);
#undef COPY
}

static void append(afe_ordered_export *ordered, const afe_words *words) {
    queue *own = &ordered->merge->channel[words->channel];
    const size_t capacity = ordered->merge->capacity;
    if (own->held.count + words->count > capacity) {
        /* Blocks alternate, so a channel that is this far behind is not running. */
        if (waiting(own) > capacity / 2) pass_on(ordered, own, waiting(own) - capacity / 2);
        const afe_words rest = afe_words_part(&own->held, own->first, waiting(own));
        copy_words(&own->held, &rest);
        own->held.count = rest.count;
        own->first = 0;
    }
    const afe_words end = afe_words_part(&own->held, own->held.count, words->count);
    copy_words(&end, words);
    own->held.cycle = words->cycle - (int64_t)own->held.count;
    own->held.count += words->count;
    pass_on_settled(ordered);
}

static void take_words(afe_listener *listener, const afe_words *words) {
    afe_ordered_export *ordered = (afe_ordered_export *)listener;
    const afe_words wanted = afe_export_window(&ordered->export, words);
    if (!wanted.count) return;
    if (!ordered->merge) {
        ordered->put(&ordered->export, &wanted);
        return;
    }
    const size_t most = ordered->merge->capacity / 2;
    for (size_t first = 0; first < wanted.count; first += most) {
        const afe_words part =
            afe_words_part(&wanted, first, wanted.count - first < most ? wanted.count - first : most);
        append(ordered, &part);
    }
}

static const void *carve(char **at, size_t size) {
    *at += size;
    return *at - size;
}

bool afe_merge_start(afe_ordered_export *ordered, afe_fault *fault) {
    afe_export *export = &ordered->export;
    export->listener.words = take_words;
    export->release = afe_merge_release;
    if (afe_export_channels(export) == 1) return true;

    size_t capacity = LEAST_CAPACITY;
    while (capacity < 4 * (size_t)afe_options_of(export->run->chip)->block) capacity *= 2;
    const size_t word_size = sizeof(afe_time) + 2 * sizeof(uint16_t) + sizeof(uint8_t);
    const size_t detail_size =
        export->listener.wants_detail ? sizeof(afe_time) + 2 * sizeof(double) + sizeof(uint32_t) : 0;
    afe_merge *merge = calloc(1, sizeof *merge + AFE_MAX_CHANNELS * capacity * (word_size + detail_size));
    if (!merge) return afe_fail_memory(fault);
    ordered->merge = merge;
    merge->capacity = capacity;
    char *at = (char *)merge->store;
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        afe_words *held = &merge->channel[channel].held;
        held->channel = channel;
#define CARVE(array) held->array = carve(&at, capacity * sizeof *held->array)
        CARVE(time);
        CARVE(code);
        CARVE(dout);
        CARVE(flags);
        if (!detail_size) continue;
        CARVE(sample_time);
        CARVE(cds);
        CARVE(correction);
        CARVE(spot);
#undef CARVE
    }
    return true;
}

void afe_merge_release(afe_export *export) { free(((afe_ordered_export *)export)->merge); }

void afe_merge_finish(afe_ordered_export *ordered) {
    for (int channel = 0; ordered->merge && channel < AFE_MAX_CHANNELS; channel++)
        pass_on(ordered, &ordered->merge->channel[channel], waiting(&ordered->merge->channel[channel]));
}
