/* bins: what its files offer each other, and mem.c. */
#ifndef DESIGNS_BINS_H
#define DESIGNS_BINS_H

#include "heap/heap.h"

/* The bare code by pointer, for a heap that is not watched and has always merged. The first two
 * are what is left to do when the quick lists cannot help. */
void *bins_alloc_slowly(struct mem_heap *heap, size_t request);
void bins_free_slowly(struct mem_heap *heap, size_t block, size_t tag);
void *bins_realloc(struct mem_heap *heap, void *pointer, size_t request);

/* The operations of the same names, in bins_inspect.c. */
bool bins_describe(const struct mem_heap *heap, struct mem_walk *walk);
bool bins_field(const struct mem_heap *heap, const struct mem_block *block, size_t index,
                struct mem_field *found);
bool bins_check(const struct mem_heap *heap, const struct mem_stats *stats,
                struct mem_fault *fault);

#endif
