/* From a conversion to the word that leaves: blanking, Gray coding and the pins' state. */
#ifndef AFE_STAGES_OUTPUT_H
#define AFE_STAGES_OUTPUT_H

#include "models/stages/adc.h"

typedef struct {
    uint16_t blank_code;
    uint16_t gray;   /* all ones for Gray coding */
    uint16_t driven; /* 0 while the pins are held low */
    uint8_t flags;   /* that every word gets: AFE_WORD_INVALID, AFE_WORD_FLOATING */
} afe_output;

typedef struct {
    uint16_t code, dout;
    uint8_t flags;
} afe_word;

/* `own` are the flags of the pixel; `blanking` those of the edge whose PBLK reaches this word. */
AFE_INLINE afe_word afe_output_word(afe_output output, uint32_t conversion, uint8_t own, uint8_t blanking) {
    const bool blanked = blanking & AFE_WORD_BLANKED;
    const uint16_t code = blanked ? output.blank_code : (uint16_t)conversion;
    uint8_t flags = (uint8_t)(conversion >> AFE_CODE_BITS) | (own & (AFE_WORD_CLAMPED | AFE_WORD_INVALID));
    flags = blanked ? (uint8_t)((flags & ~AFE_WORD_CLIPPED) | AFE_WORD_BLANKED) : flags;
    return (afe_word){code, (uint16_t)((code ^ (code >> 1 & output.gray)) & output.driven), flags | output.flags};
}

#endif
