#include "stimuli/trace/vcd.h"

#include <stdlib.h>

enum { FIRST_SLOTS = 1024 };

static uint64_t key_of(afe_vcd_word code) {
    uint64_t key = 0;
    if (code.length < sizeof key) {
        for (size_t i = 0; i < code.length; i++) key |= (uint64_t)(unsigned char)code.text[i] << 8 * i;
        return key;
    }
    for (size_t i = 0; i < code.length; i++) key = (key ^ (unsigned char)code.text[i]) * UINT64_C(0x100000001B3);
    return key | UINT64_C(1) << 63;
}

/* The code's slot, or the free one where it belongs. */
static afe_vcd_slot *probe(const afe_vcd_codes *codes, afe_vcd_word code) {
    const uint64_t key = key_of(code);
    afe_vcd_slot *slot = afe_vcd_home(codes, key);
    while (slot->key && (slot->key != key || (key >> 63 && !afe_vcd_is(code, codes->code[slot->net]))))
        slot = &codes->slot[(size_t)(slot - codes->slot + 1) & codes->mask];
    return slot;
}

afe_vcd_net *afe_vcd_find(const afe_vcd_codes *codes, afe_vcd_word code) {
    const afe_vcd_slot *slot = probe(codes, code);
    return slot->key ? &codes->net[slot->net] : NULL;
}

/* The table stays at most half full. */
static bool grow(afe_vcd_codes *codes) {
    const size_t slots = codes->slot ? 2 * (codes->mask + 1) : FIRST_SLOTS;
    afe_vcd_net *net = realloc(codes->net, slots / 2 * sizeof *net);
    if (!net) return false;
    codes->net = net;
    const char **code = realloc(codes->code, slots / 2 * sizeof *code);
    if (!code) return false;
    codes->code = code;
    free(codes->slot);
    codes->slot = calloc(slots, sizeof *codes->slot);
    if (!codes->slot) return false;
    codes->mask = slots - 1;
    for (uint32_t i = 0; i < codes->nets; i++) {
        const afe_vcd_word word = {code[i], strlen(code[i])};
        *probe(codes, word) = (afe_vcd_slot){key_of(word), i};
    }
    return true;
}

bool afe_vcd_declare(afe_vcd *vcd, afe_vcd_word code, uint32_t *net, afe_fault *fault) {
    afe_vcd_codes *codes = &vcd->codes;
    if (codes->nets == (codes->mask + 1) / 2 && !grow(codes)) return afe_fail_memory(fault);
    afe_vcd_slot *slot = probe(codes, code);
    if (!slot->key) {
        codes->code[codes->nets] = afe_vcd_keep(vcd, code, fault);
        if (!codes->code[codes->nets]) return false;
        codes->net[codes->nets] = (afe_vcd_net){0};
        *slot = (afe_vcd_slot){key_of(code), (uint32_t)codes->nets++};
    }
    *net = slot->net;
    return true;
}

bool afe_vcd_could_go_on(const afe_vcd_codes *codes, afe_vcd_word code) {
    for (size_t i = 0; i < codes->nets; i++)
        if (strncmp(codes->code[i], code.text, code.length) == 0 && codes->code[i][code.length]) return true;
    return false;
}

uint64_t afe_trace_changes(const afe_trace *trace, size_t signal) {
    return trace->vcd->codes.net[trace->signal[signal].net].changes;
}
