/*
 * mem_init(memory, size), with every optional function: first fit on a free list in address order.
 * It is correct, unless -DBUG=NAME plants one of the bugs below.
 */
#include "mem.h"

#include <string.h>

enum bug {
    NONE,
    STAYS_LISTED,  /* a block that is not split stays on the free list */
    HEAP_TOO_LONG, /* the first block does not allow for the heap's header */
    NO_ROUNDING,   /* sizes are not rounded up */
    COPIES_A_WORD, /* realloc copies the size of a pointer */
    NO_LEFT_MERGE,
    NO_SIZE_CHECK,
    NO_END_CHECK,   /* a search runs off the end of the list */
    SIZE_TOO_LARGE, /* mem_get_size promises too much */
    SHOW_CRASHES    /* when nothing is free */
};

#ifndef BUG
#define BUG NONE
#endif

struct fb {
    size_t size; /* with the header */
    struct fb *next;
};

struct heap {
    size_t size;
    struct fb *first;
};

enum { HEADER = sizeof(size_t) };

static struct heap *heap;

static struct fb *after(struct fb *block, size_t bytes)
{
    return (struct fb *)((char *)block + bytes);
}

static struct fb *block_of(void *payload)
{
    return (struct fb *)((char *)payload - HEADER);
}

void mem_init(void *memory, size_t size)
{
    heap = memory;
    *heap = (struct heap){size / 8 * 8, (struct fb *)(heap + 1)};
    *heap->first = (struct fb){heap->size - (BUG == HEAP_TOO_LONG ? 0 : sizeof *heap), NULL};
}

void *mem_alloc(size_t size)
{
    if (size > heap->size && BUG != NO_SIZE_CHECK)
        return NULL;
    size_t need = HEADER + (BUG == NO_ROUNDING ? size : (size + 7) / 8 * 8);
    if (need < sizeof(struct fb))
        need = sizeof(struct fb);

    struct fb **link = &heap->first;
    while ((*link != NULL || BUG == NO_END_CHECK) && (*link)->size < need)
        link = &(*link)->next;
    struct fb *block = *link;
    if (block == NULL)
        return NULL;

    if (block->size - need >= sizeof(struct fb)) {
        *link = after(block, need);
        **link = (struct fb){block->size - need, block->next};
        block->size = need;
    } else if (BUG != STAYS_LISTED) {
        *link = block->next;
    }
    return after(block, HEADER);
}

static void merge_with_next(struct fb *block)
{
    if (after(block, block->size) != block->next)
        return;
    block->size += block->next->size;
    block->next = block->next->next;
}

void mem_free(void *payload)
{
    struct fb *block = block_of(payload);
    struct fb *left = NULL;
    struct fb **link = &heap->first;
    for (; *link != NULL && *link < block; link = &left->next)
        left = *link;
    block->next = *link;
    *link = block;
    merge_with_next(block);
    if (left != NULL && BUG != NO_LEFT_MERGE)
        merge_with_next(left);
}

size_t mem_get_size(void *payload)
{
    return block_of(payload)->size - HEADER + (BUG == SIZE_TOO_LARGE ? 24 : 0);
}

void *mem_realloc(void *payload, size_t size)
{
    size_t usable = block_of(payload)->size - HEADER;
    if (size <= usable)
        return payload;
    void *moved = mem_alloc(size);
    if (moved != NULL) {
        memcpy(moved, payload, BUG == COPIES_A_WORD ? sizeof(void *) : usable);
        mem_free(payload);
    }
    return moved;
}

void mem_show(void (*print)(void *, size_t, int))
{
    struct fb *next_free = BUG == SHOW_CRASHES && heap->first->size == 0 ? NULL : heap->first;
    struct fb *end = after((struct fb *)heap, heap->size);
    for (struct fb *block = (struct fb *)(heap + 1); block < end;) {
        print(block, block->size, block == next_free);
        if (block == next_free)
            next_free = block->next;
        block = after(block, block->size);
    }
}
