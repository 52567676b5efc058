#include "stimuli/text/decode.h"

#include <stdint.h>
#include <string.h>

enum { BYTE_ORDER_MARK = 0xFEFF, REPLACEMENT = 0xFFFD, PLAIN_RUN = 32 };

static uint32_t code_unit(const afe_decoder *decoder, const unsigned char *at) {
    uint32_t unit = 0;
    for (size_t i = 0; i < decoder->width; i++) unit = unit << 8 | at[decoder->big_endian ? i : decoder->width - 1 - i];
    return unit;
}

static bool reads_well(const afe_decoder *decoder, const unsigned char *start, size_t size) {
    const size_t count = (size < 1024 ? size : 1024) / decoder->width;
    if (count > 0 && code_unit(decoder, start) == BYTE_ORDER_MARK) return true;
    size_t ascii = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t unit = code_unit(decoder, start + i * decoder->width);
        ascii += unit >= '\t' && unit < 0x7F;
    }
    return ascii * 2 > count;
}

afe_decoder afe_decoder_for(const char *start, size_t size) {
    /* UTF-32's little-endian mark starts like UTF-16's, so it goes first. */
    static const afe_decoder wide[] = {
        {.width = 4}, {.width = 4, .big_endian = true}, {.width = 2}, {.width = 2, .big_endian = true}};
    for (size_t i = 0; i < sizeof wide / sizeof *wide; i++)
        if (reads_well(&wide[i], (const unsigned char *)start, size)) return wide[i];
    return (afe_decoder){.width = 1};
}

const char *afe_decoder_name(const afe_decoder *decoder) {
    if (decoder->width == 1) return decoder->legacy ? "Windows-1252" : "UTF-8";
    return decoder->width == 2 ? "UTF-16" : "UTF-32";
}

static bool is_surrogate(uint32_t code) { return code >= 0xD800 && code <= 0xDFFF; }

static uint32_t windows_1252(unsigned char byte) {
    static const uint16_t unlike_latin_1[32] = {0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021,
                                                0x02C6, 0x2030, 0x0160, 0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD,
                                                0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
                                                0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    return byte < 0xA0 ? unlike_latin_1[byte - 0x80] : byte;
}

/* Each of these gives the next character and returns its length. */
static size_t narrow_character(afe_decoder *decoder, const unsigned char *at, size_t size, uint32_t *code) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    *code = at[0];
    if (at[0] < 0x80) return 1;
    const size_t length = at[0] >= 0xF0 ? 4 : at[0] >= 0xE0 ? 3 : 2;
    bool valid = at[0] >= 0xC2 && at[0] <= 0xF4 && length <= size;
    *code &= 0x7FU >> length;
    for (size_t i = 1; valid && i < length; i++) {
        valid = (at[i] & 0xC0) == 0x80;
        *code = *code << 6 | (at[i] & 0x3FU);
    }
    if (valid && *code >= least[length] && *code <= 0x10FFFF && !is_surrogate(*code)) return length;
    decoder->legacy = true;
    *code = windows_1252(at[0]);
    return 1;
}

static size_t wide_character(const afe_decoder *decoder, const unsigned char *at, size_t size, uint32_t *code) {
    if (size < decoder->width) {
        *code = BYTE_ORDER_MARK; /* the file was cut in this character: drop it */
        return size;
    }
    *code = code_unit(decoder, at);
    const uint32_t low = decoder->width == 2 && size >= 4 ? code_unit(decoder, at + 2) : 0;
    if (*code >> 10 == 0xD800 >> 10 && low >> 10 == 0xDC00 >> 10) {
        *code = 0x10000 + ((*code & 0x3FF) << 10 | (low & 0x3FF));
        return 4;
    }
    if (is_surrogate(*code) || *code > 0x10FFFF) *code = REPLACEMENT;
    return decoder->width;
}

static size_t put_character(afe_decoder *decoder, uint32_t code, char *into) {
    const bool second_of_crlf = decoder->after_cr && code == '\n';
    decoder->after_cr = code == '\r';
    if (second_of_crlf || code == BYTE_ORDER_MARK) return 0; /* joined files have marks in the middle */
    if (code < 0x80) {
        *into = (char)(code == '\r' ? '\n' : code);
        return 1;
    }
    const size_t length = code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = length - 1; i > 0; i--, code >>= 6) into[i] = (char)(0x80 | (code & 0x3F));
    into[0] = (char)((0xF00U >> length | code) & 0xFF);
    return length;
}

/* How many of the next PLAIN_RUN bytes need no decoding. The first loop is vectorised. */
static size_t ascii_bytes(const unsigned char *at) {
    unsigned char special = 0;
    for (size_t i = 0; i < PLAIN_RUN; i++) special |= (unsigned char)(at[i] | (at[i] == '\r' ? 0xFF : 0));
    if (special < 0x80) return PLAIN_RUN;
    size_t count = 0;
    while (at[count] < 0x80 && at[count] != '\r') count++;
    return count;
}

size_t afe_decode(afe_decoder *decoder, const char *from, size_t *size, bool last, char *into, size_t room) {
    const unsigned char *const bytes = (const unsigned char *)from;
    const size_t end = *size, needed = last ? 1 : AFE_CHARACTER_MAX;
    size_t used = 0, written = 0;
    while (end - used >= needed && room - written >= AFE_CHARACTER_MAX) {
        if (decoder->width == 1 && !decoder->after_cr && end - used >= PLAIN_RUN && room - written >= PLAIN_RUN) {
            const size_t ascii = ascii_bytes(bytes + used);
            memcpy(into + written, bytes + used, PLAIN_RUN);
            used += ascii;
            written += ascii;
            if (ascii > 0) continue;
        }
        uint32_t code = 0;
        used += decoder->width == 1 ? narrow_character(decoder, bytes + used, end - used, &code)
                                    : wide_character(decoder, bytes + used, end - used, &code);
        written += put_character(decoder, code, into + written);
    }
    *size = used;
    return written;
}
