/* Text in any encoding that people save it in, to UTF-8 with "\n" at each line's end. */
#ifndef AFE_TEXT_DECODE_H
#define AFE_TEXT_DECODE_H

#include <stdbool.h>
#include <stddef.h>

enum { AFE_CHARACTER_MAX = 4 }; /* bytes, in any encoding */

typedef struct {
    size_t width; /* of a code unit: 1, 2 or 4 */
    bool big_endian;
    bool legacy; /* a byte was not UTF-8 */
    bool after_cr;
} afe_decoder;

/* Goes by the byte-order mark, or else by where the zero bytes are. */
afe_decoder afe_decoder_for(const char *start, size_t size);
const char *afe_decoder_name(const afe_decoder *decoder);

/* Decodes as many whole characters as fit, and returns the bytes written. `size` becomes the bytes used.
 * With `last`, nothing follows the input. */
size_t afe_decode(afe_decoder *decoder, const char *from, size_t *size, bool last, char *into, size_t room);

#endif
