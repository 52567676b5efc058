/* A trace read and bound as a run would, with no chip behind it, and printed as text. */
#ifndef TB_TRACES_H
#define TB_TRACES_H

#include "tb/unit/support/testing.h"

typedef struct {
    char *changes;  /* "0 shp=1 shd=x|10 shp=0|12.5 ccdin=1.5|20 gap", in nanoseconds */
    char *bindings; /* "shp=tb.shp shd=1" */
    char *notes;    /* one a line */
    char *fault;    /* "" if there was none */
} played;

/* `text` is the content of a file called "t"; `settings` are scenario keys, as a live simulator gives them.
 * The answer lasts until the next call. */
const played *play_on(const char *chip, const char *text, const char *settings);
static inline const played *play(const char *text, const char *settings) { return play_on("ad9944", text, settings); }

/* Like printf, into a buffer that lasts until the next call. */
const char *spelt(const char *format, ...) __attribute__((format(printf, 1, 2)));

#define assert_plays(text, settings, expected)                                                                         \
    do {                                                                                                               \
        const played *played_now = play(text, settings);                                                               \
        assert_string_equal(played_now->fault, "");                                                                    \
        assert_string_equal(played_now->changes, expected);                                                            \
    } while (0)

#endif
