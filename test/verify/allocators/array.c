/*
 * my_malloc on a static array: 2-byte headers, best fit, merging during the search. It is correct,
 * unless -DBUG=NAME plants one of the bugs below.
 */
#include <assert.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum bug {
    NONE,
    HEAP_TOO_LONG,
    ZEROES_TOO_MUCH,
    SIZE_IS_NARROWED,
    EXITS,
    ASSERTS,
    RECURSES,
    CALLS_NULL,
    SPINS,
    BLOCKS
};

#ifndef BUG
#define BUG NONE
#endif

enum { BYTES = 64000, HEADER = 2, USED = 1 };

/* A header is its block's size, which is even, plus USED. */
static uint16_t heap[BYTES / 2];
static void (*on_free)(void);

static size_t end(void)
{
    return BYTES / 2 + (BUG == HEAP_TOO_LONG);
}

void init(void)
{
    heap[0] = (uint16_t)(2 * end());
}

void *my_malloc(size_t size)
{
    if (BUG == SIZE_IS_NARROWED)
        size = (uint16_t)size;
    if (size > BYTES)
        return NULL;
    size_t need = HEADER + (size + 1) / 2 * 2;
    uint16_t *best = NULL;
    for (size_t i = 0; i < end(); i += heap[i] / 2) {
        if (heap[i] & USED)
            continue;
        while (i + heap[i] / 2 < end() && !(heap[i + heap[i] / 2] & USED))
            heap[i] += heap[i + heap[i] / 2];
        if (heap[i] >= need && (best == NULL || heap[i] < *best))
            best = &heap[i];
    }
    if (best == NULL && BUG == EXITS) {
        puts("no memory left");
        exit(3);
    }
    if (best == NULL)
        return NULL;
    if (*best > need)
        best[need / 2] = (uint16_t)(*best - need);
    *best = (uint16_t)(need | USED);
    return best + 1;
}

void my_free(void *pointer)
{
    uint16_t *header = (uint16_t *)pointer - 1;
    assert(BUG != ASSERTS || *header < 100);
    if (BUG == RECURSES && header != heap)
        my_free(pointer);
    if (BUG == CALLS_NULL)
        on_free();
    while (BUG == BLOCKS && header != heap)
        pause();
    while (BUG == SPINS && header != heap)
        continue;
    if (BUG == ZEROES_TOO_MUCH && header == heap && *header < 100)
        header[*header / 2 + 1] = 0;
    *header &= (uint16_t)~USED;
}
