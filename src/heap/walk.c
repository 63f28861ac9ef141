/* The walk, and what is built on it: statistics and the check. */
#include "heap/fields.h"

struct mem_walk mem_heap_walk(const struct mem_heap *heap)
{
    return (struct mem_walk){
        .block = {.start = heap->geometry.base}, .heap = heap, .cursor = {MEM_NONE, MEM_NONE}};
}

bool mem_walk_next(struct mem_walk *walk)
{
    const struct mem_heap *heap = walk->heap;
    size_t start = walk->block.start + walk->block.size;
    size_t limit = heap->geometry.base + heap->size;
    if (start >= limit || walk->fault.problem != NULL)
        return false;
    walk->block = (struct mem_block){.start = start,
                                     .header = heap->geometry.header,
                                     .footer = heap->geometry.footer,
                                     .state = MEM_USED};
    if (start >= heap->end)
        return accept_meta(walk, limit - start, "unused");
    return heap->ops->describe(heap, walk);
}

struct mem_stats mem_heap_stats(const struct mem_heap *heap)
{
    struct mem_stats stats = {0};
    for (struct mem_walk walk = mem_heap_walk(heap); mem_walk_next(&walk);)
        mem_stats_add(&stats, &walk.block);
    return stats;
}

uint64_t fingerprint(size_t block)
{
    uint64_t mixed = ((uint64_t)block + 1) * UINT64_C(0x9e3779b97f4a7c15);
    mixed = (mixed ^ (mixed >> 32)) * UINT64_C(0xd6e8feb86659fd93);
    return mixed ^ (mixed >> 32);
}

uint64_t fingerprint_all(const struct mem_heap *heap, enum mem_state state)
{
    uint64_t sum = 0;
    for (struct mem_walk walk = mem_heap_walk(heap); mem_walk_next(&walk);)
        if (walk.block.state == state)
            sum += fingerprint(walk.block.start);
    return sum;
}

bool mem_heap_check(const struct mem_heap *heap, struct mem_fault *fault)
{
    struct mem_fault unwanted;
    if (fault == NULL)
        fault = &unwanted;

    bool must_be_merged = !heap->state.unmerged && !heap->ops->keeps_free_neighbours;
    size_t unmerged = MEM_NONE;
    bool after_free = false;
    struct mem_stats stats = {0};
    struct mem_walk walk = mem_heap_walk(heap);
    while (mem_walk_next(&walk)) {
        bool is_free = walk.block.state == MEM_FREE;
        if (is_free && after_free && must_be_merged && unmerged == MEM_NONE)
            unmerged = walk.block.start;
        after_free = is_free;
        mem_stats_add(&stats, &walk.block);
    }

    /* A fault that names a field says more than one that does not, so those come first. */
    *fault = walk.fault;
    if (fault->problem != NULL)
        return false;
    if (heap->ops->check != NULL && !heap->ops->check(heap, &stats, fault))
        return false;
    return unmerged == MEM_NONE ||
           blame(heap, fault, unmerged, NULL, "is free, but not merged with the free one before");
}
