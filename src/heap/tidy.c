/* Work on the whole heap at once: the merging sweep and compaction. */
#include "heap/heap.h"

void mem_heap_set_merging(struct mem_heap *heap, bool merging)
{
    heap->state.merging = merging;
    heap->state.unmerged = heap->state.unmerged || !merging;
}

size_t mem_heap_sweep(struct mem_heap *heap)
{
    heap->state.unmerged = !heap->state.merging;
    return heap->ops->sweep(heap);
}

bool mem_design_can_compact(const struct mem_design *design)
{
    return design->ops->lay != NULL;
}

/*
 * One pass from left to right. A block only ever moves left, so nothing that the walk has yet to
 * read is overwritten.
 */
bool mem_heap_compact(struct mem_heap *heap, mem_moved_function_t *moved, void *context)
{
    const struct mem_design_ops *ops = heap->ops;
    if (ops->lay == NULL)
        return false;

    size_t previous = MEM_NONE;
    size_t gap = 0; /* the free bytes passed so far */
    size_t end = 0; /* of the last used or free block passed */
    for (struct mem_walk walk = mem_heap_walk(heap); mem_walk_next(&walk);) {
        struct mem_block block = walk.block;
        if (block.state == MEM_META)
            continue;
        end = block.start + block.size;
        if (ops->lift != NULL)
            ops->lift(heap, block.start);
        if (block.state == MEM_FREE) {
            gap += block.size;
            continue;
        }
        size_t address = block.start + block.header;
        if (gap != 0) {
            heap_copy(heap, address, address - gap, block.size - block.header - block.footer);
            if (moved != NULL)
                moved(context, address, address - gap, block.size);
        }
        block.start -= gap;
        ops->lay(heap, &block, previous);
        previous = block.start;
    }
    if (gap != 0)
        ops->lay(heap, &(struct mem_block){.start = end - gap, .size = gap, .state = MEM_FREE},
                 previous);
    heap->state.unmerged = !heap->state.merging;
    return true;
}
