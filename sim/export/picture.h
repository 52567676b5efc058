/* One frame from each channel of an export, put together as the words go by. */
#ifndef AFE_EXPORT_PICTURE_H
#define AFE_EXPORT_PICTURE_H

#include "sim/export/export.h"

/* The keys that a picture uses. */
#define AFE_PICTURE_KEYS "channel frame area lines width height skip"

typedef struct {
    int channel;
    int64_t frame;
    size_t width, height;
    const uint16_t *code; /* row by row; 0 where no valid word came */
    bool on_sensor;       /* it is the sensor model's active picture */
} afe_picture;

typedef struct afe_framer afe_framer;

/* The first member of a format that holds a picture. */
typedef struct {
    afe_export export;
    bool optional;                    /* it is no error if there is no such frame, and no note is made */
    afe_time fault[AFE_MAX_CHANNELS]; /* if not 0, the frame of this moment is kept in place of the last */
    afe_framer *framer[AFE_MAX_CHANNELS];
    /* After afe_pictures_finish(), for each channel that had a pixel. */
    afe_picture picture[AFE_MAX_CHANNELS];
    size_t count;
} afe_picture_export;

/* Sets the listener's `words` and `wants_positions`, and the export's `release`, to these. */
bool afe_pictures_start(afe_picture_export *pictures, afe_fault *fault);
void afe_pictures_take(afe_listener *listener, const afe_words *words);
void afe_pictures_release(afe_export *export);

bool afe_pictures_finish(afe_picture_export *pictures, afe_fault *fault);

typedef bool afe_picture_writer(const afe_export *export, const afe_picture *picture, FILE *to, afe_fault *fault);

/* Finishes the pictures and writes a file for each. Where there are two, channel B's is NAME_b.EXTENSION. */
bool afe_pictures_write(afe_picture_export *pictures, afe_picture_writer *write, afe_fault *fault);

#endif
