/* PGM, PPM and PNG scenes. */
#include "stimuli/image/image.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    afe_fault fault;
    afe_image image = {0};
    afe_stream *stream = afe_stream_of("input", data, size, NULL, &fault);
    if (stream && afe_image_take(stream, &image, &fault) && image.width * image.height * image.planes == 0) abort();
    free(image.sample);
    afe_stream_close(stream);
    return 0;
}
