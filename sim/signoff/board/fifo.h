/* A first-in, first-out queue that grows as needed. */
#ifndef AFE_SIGNOFF_FIFO_H
#define AFE_SIGNOFF_FIFO_H

#include <stdbool.h>
#include <stddef.h>

/* Start as {.item_size = sizeof(type)}. */
typedef struct {
    size_t item_size, first, count, room;
    unsigned char *items;
} afe_fifo;

/* False when memory runs out. */
bool afe_fifo_push(afe_fifo *fifo, const void *item);
void afe_fifo_free(afe_fifo *fifo);

/* Index 0 is the oldest. */
static inline void *afe_fifo_at(const afe_fifo *fifo, size_t index) {
    return fifo->items + ((fifo->first + index) & (fifo->room - 1)) * fifo->item_size;
}

static inline void afe_fifo_drop(afe_fifo *fifo, size_t count) {
    fifo->first += count;
    fifo->count -= count;
}

#endif
