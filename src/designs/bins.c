/*
 * bins: size classes found by bitmap, with quick lists in front. bins_layout.h draws the heap.
 *
 * alloc takes the first of these that has room:
 *   1. the quick list of exactly its size                      bins_quick.h
 *   2. the first block of its own bin, or of the next in use   bins_blocks.h
 *   3. the gap
 *   4. the same again, as the quick lists are merged one by one
 *   5. the first SCAN_LIMIT blocks of its own bin
 *
 * free puts a block on its quick list. If there is none, or it is full, the block merges with both
 * neighbours at once.
 *
 * No step's cost grows with the number of blocks. Step 4 is the longest, and is bounded by the
 * capacity of the quick lists; it does only the merges that earlier frees put off.
 */
#include "designs/bins.h"
#include "designs/bins_blocks.h"
#include "designs/bins_quick.h"
#include "designs/designs.h"

#include <errno.h>

#define NOINLINE __attribute__((noinline))

enum {
    SCAN_LIMIT = 64,
    SMALLEST_HEAP = 256,
    QUICK_SHARE = 256, /* sizes up to this fraction of the heap have quick lists, ... */
    QUICK_MIN = 128, /* ... within these bounds */
    QUICK_MAX = 4096,
    DEPTH_MAX = 4096,
};

#define LARGEST_HEAP (HEAP_MAX_WIDE >> 31 != 0 ? (size_t)(UINT64_C(8) << 30) : HEAP_MAX_WIDE)

static bool needs_care(const struct mem_heap *heap)
{
    return heap->watched || heap->state.unmerged;
}

/* ---- Under pressure ---- */

/* Empties the quick lists into the bins. False if they were empty already. */
static ALWAYS_INLINE bool drain_as(struct bins bins)
{
    bool any = false;
    for (size_t size = bins.heap->plan[QUICK_LARGEST]; size != 0; size -= GRAIN) {
        uint64_t head = load(bins, 0, quick_head(size));
        if (quick_top(head) == NO_BLOCK)
            continue;
        if (!any)
            TELL_IF(bins, tell_note, 0, 0, "the quick lists are emptied into the bins");
        any = true;
        for (size_t block; (block = quick_top(head)) != NO_BLOCK;) {
            head = load(bins, block, BELOW);
            TELL_IF(bins, tell_note, block, size, "leaves its quick list");
            release(bins, block, tag_of(bins, block) - QUICK);
        }
        store(bins, 0, quick_head(size), head);
    }
    return any;
}

static bool drain(struct mem_heap *heap)
{
    return needs_care(heap) ? drain_as(careful(heap)) : drain_as(bare(heap));
}

static NOINLINE size_t find_carefully(struct mem_heap *heap, size_t need)
{
    return find_block(careful(heap), need);
}

/* A bin spans several sizes, so a block behind its first may yet be large enough. */
static size_t scan_own_bin(struct bins bins, size_t need)
{
    size_t bin = bin_for(need);
    size_t block = first_in(bins, bin);
    for (int seen = 1; block != NO_BLOCK && seen < SCAN_LIMIT; seen++) {
        block = load_doubled(bins, block, NEXT);
        if (block == NO_BLOCK)
            break;
        size_t tag = tag_of(bins, block);
        examine(bins, block, size_in(tag));
        if (size_in(tag) >= need) {
            unlink_block(bins, block, size_in(tag));
            link_block(bins, block, bin);
            return cut_from_bin(bins, block, tag, bin, need);
        }
    }
    return NO_BLOCK;
}

static NOINLINE size_t find_under_pressure(struct mem_heap *heap, size_t need)
{
    struct bins bins = careful(heap);
    bool drained = drain(heap);
    size_t gap = gap_end(bins) - gap_start(bins);
    if (gap >= need) {
        tell_note(heap, 0, 0, "the gap is running low, so its low mark is set anew");
        set_low_mark(bins, gap - need);
    }
    size_t block = drained || gap >= need ? find_carefully(heap, need) : NO_BLOCK;
    return block != NO_BLOCK ? block : scan_own_bin(bins, need);
}

/* ---- alloc and free ---- */

static ALWAYS_INLINE size_t alloc_slowly(struct bins bins, size_t need)
{
    size_t block = bins.careful ? find_carefully(bins.heap, need) : find_block(bins, need);
    return UNLIKELY(block == NO_BLOCK) ? find_under_pressure(bins.heap, need) : block;
}

static ALWAYS_INLINE size_t alloc_as(struct bins bins, size_t need)
{
    if (need <= bins.heap->plan[QUICK_LARGEST]) {
        size_t top = quick_top(load(bins, 0, quick_head(need)));
        if (top != NO_BLOCK) {
            TELL_IF(bins, tell_note, top, need, "is on top of the quick list for this size");
            examine(bins, top, need);
            TELL_IF(bins, tell_chosen, top, need);
            return quick_pop(bins, need);
        }
    }
    return need < bins.heap->end ? alloc_slowly(bins, need) : NO_BLOCK;
}

static ALWAYS_INLINE void free_as(struct bins bins, size_t block)
{
    size_t tag = tag_of(bins, block);
    TELL_IF(bins, tell_released, block, size_in(tag));
    if (size_in(tag) <= bins.heap->plan[QUICK_LARGEST] && quick_push(bins, block, tag))
        return;
    if (bins.careful)
        release(bins, block, tag);
    else
        bins_free_slowly(bins.heap, block, tag);
}

static NOINLINE size_t alloc_block(struct mem_heap *heap, size_t need)
{
    size_t block = needs_care(heap) ? alloc_as(careful(heap), need) : alloc_as(bare(heap), need);
    return block != NO_BLOCK ? block : MEM_NONE;
}

static NOINLINE void free_block(struct mem_heap *heap, size_t block)
{
    if (needs_care(heap))
        free_as(careful(heap), block);
    else
        free_as(bare(heap), block);
}

static NOINLINE void *no_room(void)
{
    errno = ENOMEM;
    return NULL;
}

static NOINLINE void *pointer_under_pressure(struct mem_heap *heap, size_t need)
{
    size_t block = find_under_pressure(heap, need);
    return block != NO_BLOCK ? heap->bytes + block + TAG_BYTES : no_room();
}

void *bins_alloc_slowly(struct mem_heap *heap, size_t request)
{
    if (UNLIKELY(request >= heap->end - 2 * (size_t)GRAIN))
        return no_room();
    struct bins bins = bare(heap);
    size_t block = find_block(bins, size_for(request));
    if (UNLIKELY(block == NO_BLOCK))
        return pointer_under_pressure(heap, size_for(request));
    return bins.bytes + block + TAG_BYTES;
}

NOINLINE void bins_free_slowly(struct mem_heap *heap, size_t block, size_t tag)
{
    merge_block(bare(heap), block, tag);
}

/* ---- realloc ---- */

static ALWAYS_INLINE bool resize_in_place(struct bins bins, size_t block, size_t need)
{
    size_t tag = tag_of(bins, block);
    size_t size = size_in(tag);
    if (need <= size) {
        if (need != size)
            keep(bins, block, size, need, tag & AFTER_FREE);
        return true;
    }
    if (block + size != gap_start(bins)) {
        size_t right = tag_of(bins, block + size);
        if ((right & STATE) == QUICK && size + size_in(right) >= need) {
            TELL_IF(bins, tell_note, block + size, size_in(right), "leaves its quick list");
            tell_joined(bins, block, block + size, block + size + size_in(right));
            quick_remove(bins, block + size, size_in(right));
            keep(bins, block, size + size_in(right), need, tag & AFTER_FREE);
            return true;
        }
    }
    if (size + room_at(bins, block + size) < need)
        return false;
    grow_block(bins, block, tag, need);
    return true;
}

/* The last resort: the free space on both sides together, with the data moved down. */
static NOINLINE size_t slide_left(struct mem_heap *heap, size_t block, size_t need)
{
    struct bins bins = careful(heap);
    if (resize_in_place(bins, block, need)) /* the quick lists have been merged meanwhile */
        return block;
    size_t tag = tag_of(bins, block);
    size_t size = size_in(tag);
    bool after_gap = block == gap_end(bins);
    size_t left = after_gap                 ? block - gap_start(bins)
                  : (tag & AFTER_FREE) != 0 ? load_doubled(bins, block - GRAIN, footer(GRAIN))
                                            : 0;
    if (left + size + room_at(bins, block + size) < need)
        return MEM_NONE;

    size_t start = block - left;
    tell_joined(bins, start, block, block + size);
    if (after_gap)
        store(bins, 0, GAP_END, start);
    else
        unlink_block(bins, start, left);
    heap_copy(heap, block + TAG_BYTES, start + TAG_BYTES, size - TAG_BYTES);
    set_tag(bins, start, left + size, USED);
    resize_in_place(bins, start, need);
    return start;
}

static NOINLINE size_t move_block(struct mem_heap *heap, size_t block, size_t need)
{
    size_t size = size_in(tag_of(bare(heap), block));
    tell_note(heap, block, size, "cannot grow in place, so it must move");
    size_t moved = alloc_block(heap, need);
    if (moved == MEM_NONE)
        return slide_left(heap, block, need);
    if (heap->watched)
        heap_copy(heap, block + TAG_BYTES, moved + TAG_BYTES, size - TAG_BYTES);
    else
        memcpy(heap->bytes + moved + TAG_BYTES, heap->bytes + block + TAG_BYTES, size - TAG_BYTES);
    free_block(heap, block);
    return moved;
}

static size_t realloc_block(struct mem_heap *heap, size_t block, size_t need)
{
    return resize_in_place(careful(heap), block, need) ? block : move_block(heap, block, need);
}

void *bins_realloc(struct mem_heap *heap, void *pointer, size_t request)
{
    if (UNLIKELY(request > HEAP_MAX_WIDE))
        return no_room();
    size_t block = (size_t)((unsigned char *)pointer - heap->bytes) - TAG_BYTES;
    if (resize_in_place(bare(heap), block, size_for(request)))
        return pointer;
    block = move_block(heap, block, size_for(request));
    return block != MEM_NONE ? heap->bytes + block + TAG_BYTES : no_room();
}

/* ---- The rest of the operations ---- */

static size_t sweep(struct mem_heap *heap)
{
    struct bins bins = careful(heap);
    bool unmerged = heap->state.unmerged;
    heap->state.unmerged = true; /* there may be blocks apart until the end */
    size_t before = mem_heap_stats(heap).free_blocks;
    drain(heap);
    for (size_t bin = 0; bin < bin_count(heap); bin++) {
        size_t block = first_in(bins, bin);
        /* A merge may unlink any free block, but no other that is apart: hold on to one of those.
         */
        for (size_t held = NO_BLOCK;; block = load_doubled(bins, block, NEXT)) {
            if (block != NO_BLOCK && (tag_of(bins, block) & STATE) != APART)
                continue;
            if (held != NO_BLOCK) {
                unlink_block(bins, held, size_in(tag_of(bins, held)));
                merge_block(bins, held, tag_of(bins, held));
            }
            held = block;
            if (block == NO_BLOCK)
                break;
        }
    }
    heap->state.unmerged = unmerged;
    return before - mem_heap_stats(heap).free_blocks;
}

static size_t size_of(const struct mem_heap *heap, size_t block)
{
    return size_in((size_t)load_word(heap->bytes + block, TAG_BYTES));
}

static size_t block_size(const struct mem_heap *heap, size_t request)
{
    (void)heap;
    return size_for(request);
}

static bool measure(const size_t *options, struct mem_geometry *geometry)
{
    *geometry = (struct mem_geometry){.header = TAG_BYTES,
                                      .align = GRAIN,
                                      .min_split = GRAIN,
                                      .min_heap = SMALLEST_HEAP,
                                      .max_heap = LARGEST_HEAP};
    return options[OPTION_QUICK] <= DEPTH_MAX;
}

/* The tables grow with the heap: 1/512 of it for quick lists, and bins up to its own size. */
static bool init(struct mem_heap *heap)
{
    heap->end = round_down(heap->size, GRAIN);
    size_t largest = round_down(heap->end / QUICK_SHARE, GRAIN);
    largest = largest < QUICK_MIN ? QUICK_MIN : largest > QUICK_MAX ? QUICK_MAX : largest;
    if (heap->config.options[OPTION_QUICK] == 0)
        largest = 0;
    size_t heads = quick_head(largest + GRAIN).at;
    size_t first = size_for(heads + 4 * (bin_for(heap->end - GRAIN) + 1)) - TAG_BYTES;
    heap->plan[QUICK_LARGEST] = largest;
    heap->plan[BIN_HEADS_AT] = heads;
    heap->plan[FIRST_BLOCK] = first;

    struct bins bins = bare(heap);
    memset(heap->bytes, 0, first);
    for (size_t size = GRAIN; size <= largest; size += GRAIN)
        store(bins, 0, quick_head(size), quick_empty(heap, size));
    store(bins, 0, GAP_START, first);
    store(bins, 0, GAP_END, end_tag(heap));
    set_low_mark(bins, heap->end);
    set_tag(bins, end_tag(heap), 0, USED);
    return true;
}

static const struct mem_design_ops OPS = {
    .no_room = ENOMEM,
    .measure = measure,
    .init = init,
    .block_size = block_size,
    .alloc = alloc_block,
    .free = free_block,
    .size_of = size_of,
    .realloc = realloc_block,
    .sweep = sweep,
    .describe = bins_describe,
    .field = bins_field,
    .check = bins_check,
    .keeps_free_neighbours = true,
};

static const struct mem_option OPTIONS[] = {[OPTION_QUICK] = {"quick", "0 to 4096", 512, NULL}};

const struct mem_design design_bins = {
    .name = "bins",
    .summary = "the tuned one: size classes, a bitmap and quick lists",
    .search = "the quick list of the size, then the bins by bitmap, then the gap",
    .options = OPTIONS,
    .option_count = COUNT_OF(OPTIONS),
    .needs_memory = true,
    .ops = &OPS,
};
