#include "sim/signoff/board/fifo.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_ROOM = 64 }; /* a power of two */

static bool grow(afe_fifo *fifo) {
    const size_t room = fifo->room ? 2 * fifo->room : FIRST_ROOM;
    unsigned char *items = malloc(room * fifo->item_size);
    if (!items) return false;
    for (size_t i = 0; i < fifo->count; i++) memcpy(items + i * fifo->item_size, afe_fifo_at(fifo, i), fifo->item_size);
    free(fifo->items);
    fifo->items = items;
    fifo->first = 0;
    fifo->room = room;
    return true;
}

bool afe_fifo_push(afe_fifo *fifo, const void *item) {
    if (fifo->count == fifo->room && !grow(fifo)) return false;
    memcpy(afe_fifo_at(fifo, fifo->count++), item, fifo->item_size);
    return true;
}

void afe_fifo_free(afe_fifo *fifo) { free(fifo->items); }
