/* What a timing or waveform file holds, for `afesim inspect`. */
#ifndef AFE_DESCRIBE_CONTENTS_H
#define AFE_DESCRIBE_CONTENTS_H

#include "stimuli/trace/trace.h"

#include <jansson.h>

typedef struct afe_contents afe_contents;

/* Reads a trace that has not been started to its end; it must outlive the answer.
 * `progress` gets the share read now and then, and stops the reading by returning false. */
afe_contents *afe_contents_read(afe_trace *trace, bool (*progress)(void *user, double done), void *user,
                                afe_fault *fault);
void afe_contents_free(afe_contents *contents);

/* New objects: the file as a whole, and one signal. A dump may have millions, so they are not gathered in a list. */
json_t *afe_contents_file(const afe_contents *contents);
json_t *afe_contents_signal(const afe_contents *contents, size_t index);

#endif
