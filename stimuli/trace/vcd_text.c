#include "stimuli/trace/vcd.h"

#include "models/base/quantity.h"
#include "models/base/vector.h"
#include "stimuli/text/decode.h"
#include "stimuli/text/signature.h"

#include <stdlib.h>

enum { WINDOW = 1 << 14, NAMES_BLOCK = 1 << 16 };

struct afe_vcd_names {
    afe_vcd_names *older;
    size_t used, room;
    char text[];
};

/* Sums in bytes, which compilers turn into vector code. */
AFE_INLINE void add_lines_loop(const char *text, const char *end, size_t *lines) {
    enum { LANES = 64, ROUNDS = 255 };
    while (end - text >= LANES) {
        uint8_t sum[LANES] = {0};
        for (int round = 0; round < ROUNDS && end - text >= LANES; round++, text += LANES)
#pragma omp simd
            for (size_t i = 0; i < LANES; i++) sum[i] = (uint8_t)(sum[i] + (text[i] == '\n'));
        for (size_t i = 0; i < LANES; i++) *lines += sum[i];
    }
    for (; text < end; text++) *lines += *text == '\n';
}
AFE_VECTORISE(add_lines, (const char *text, const char *end, size_t *lines), (text, end, lines))

static size_t count_lines(const char *text, const char *end) {
    size_t lines = 0;
    add_lines(afe_vector_choose(AFE_VECTOR_AVX2), text, end, &lines);
    return lines;
}

size_t afe_vcd_line(const afe_vcd *vcd) { return vcd->lines + count_lines(vcd->start, vcd->at) + 1; }

bool afe_vcd_blame(const afe_vcd *vcd, afe_fault *fault) {
    if (vcd->trace->fst) return afe_fail_at(fault, "%s: at %s", vcd->trace->facts.name, afe_show_time(vcd->now).text);
    return afe_fail_at(fault, "%s:%zu", vcd->trace->facts.name, afe_vcd_line(vcd));
}

bool afe_vcd_refill(afe_vcd *vcd, afe_fault *fault) {
    if (vcd->last_window) return true;
    vcd->lines += count_lines(vcd->start, vcd->limit);
    afe_stream_skip(vcd->stream, (size_t)(vcd->limit - vcd->start));
    vcd->start = vcd->at = vcd->limit = "";
    for (size_t wanted = WINDOW; wanted <= AFE_VCD_LINE_MAX; wanted *= 2) {
        const char *bytes = NULL;
        size_t size = 0;
        if (!afe_stream_peek(vcd->stream, wanted, &bytes, &size, fault)) return false;
        size_t whole = size;
        while (whole && bytes[whole - 1] != '\n') whole--;
        if (!whole && size >= wanted) continue;
        vcd->last_window = !whole;
        vcd->unended = !whole && size;
        vcd->start = vcd->at = bytes;
        vcd->limit = bytes + (whole ? whole : size);
        return true;
    }
    return afe_vcd_fail(vcd, fault, "the line is longer than %d MB", AFE_VCD_LINE_MAX >> 20);
}

afe_vcd_word afe_vcd_word_in_line(afe_vcd *vcd) {
    const char *at = vcd->at;
    while (at < vcd->limit && afe_vcd_is_space(*at) && *at != '\n') vcd->saw_nul |= !*at++;
    if (*at == '\xEF' && strncmp(at, "\uFEFF", 3) == 0) at += 3; /* joined files have byte-order marks in the middle */
    const char *const first = at;
    while (at < vcd->limit && !afe_vcd_is_space(*at)) at++;
    vcd->at = at;
    return (afe_vcd_word){first, (size_t)(at - first)};
}

bool afe_vcd_next_word(afe_vcd *vcd, afe_vcd_word *word, afe_fault *fault) {
    for (;;) {
        *word = afe_vcd_word_in_line(vcd);
        if (word->length || (vcd->at == vcd->limit && vcd->last_window)) return true;
        if (vcd->at < vcd->limit)
            vcd->at++;
        else if (!afe_vcd_refill(vcd, fault))
            return false;
    }
}

static bool add_names_block(afe_vcd *vcd, size_t size, afe_fault *fault) {
    const size_t room = size > NAMES_BLOCK ? size : NAMES_BLOCK;
    vcd->name_bytes += room;
    if (vcd->name_bytes > AFE_VCD_NAMES_MAX)
        return afe_vcd_fail(vcd, fault, "the names take more than %d MB; dump fewer scopes", AFE_VCD_NAMES_MAX >> 20);
    afe_vcd_names *block = malloc(sizeof *block + room);
    if (!block) return afe_fail_memory(fault);
    *block = (afe_vcd_names){vcd->names, 0, room};
    vcd->names = block;
    return true;
}

const char *afe_vcd_keep(afe_vcd *vcd, afe_vcd_word word, afe_fault *fault) {
    const size_t size = word.length + 1;
    if ((!vcd->names || vcd->names->room - vcd->names->used < size) && !add_names_block(vcd, size, fault)) return NULL;
    char *kept = vcd->names->text + vcd->names->used;
    vcd->names->used += size;
    memcpy(kept, word.text, word.length);
    kept[word.length] = '\0';
    return kept;
}

/* Decoding would cost more than scanning, so a file of single bytes with LF or CRLF line ends is read as it is. Only
 * its names are decoded. */
static bool choose_decoding(afe_stream *stream, afe_fault *fault) {
    const char *bytes = NULL;
    size_t size = 0;
    if (!afe_stream_peek(stream, AFE_SIGNATURE_BYTES, &bytes, &size, fault)) return false;
    if (size > AFE_SIGNATURE_BYTES) size = AFE_SIGNATURE_BYTES;
    const char *cr = memchr(bytes, '\r', size);
    return (afe_decoder_for(bytes, size).width == 1 && (!cr || cr[1] == '\n')) || afe_stream_as_text(stream, fault);
}

bool afe_vcd_open(afe_trace *trace, afe_stream *stream, afe_fault *fault) {
    afe_vcd *vcd = trace->vcd = calloc(1, sizeof *vcd);
    if (!vcd) {
        afe_stream_close(stream);
        return afe_fail_memory(fault);
    }
    vcd->trace = trace;
    vcd->stream = stream;
    vcd->start = vcd->at = vcd->limit = "";
    return choose_decoding(stream, fault) && afe_vcd_read_header(vcd, fault);
}

void afe_vcd_close(afe_vcd *vcd) {
    if (!vcd) return;
    while (vcd->names) {
        afe_vcd_names *older = vcd->names->older;
        free(vcd->names);
        vcd->names = older;
    }
    afe_stream_close(vcd->stream);
    free(vcd->codes.slot);
    free(vcd->codes.net);
    free(vcd->codes.code);
    free(vcd->watch);
    free(vcd);
}

double afe_vcd_progress(const afe_vcd *vcd) { return afe_stream_progress(vcd->stream); }
