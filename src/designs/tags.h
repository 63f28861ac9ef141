/*
 * Boundary tags: the block format that `implicit` and `explicit` share.
 *
 *   0     4          12                                              end
 *   +-----+-----+-----+--------+---------+--------+--------+-- ... --+-----+
 *   | pad | 8|1 | 8|1 | size|a | payload | size|a | size|a |         | 0|1 |
 *   +-----+-----+-----+--------+---------+--------+--------+-- ... --+-----+
 *          prologue    header             footer                     epilogue
 *
 * A tag is 4 bytes: a size, which is a multiple of 8, with bit 0 set if the block is used. The
 * footer repeats the header, so the block on the left is as easy to find as the one on the right.
 * The prologue and epilogue look like used blocks, so a merge needs no test for the heap's ends.
 * The padding puts every payload on a multiple of 8.
 */
#ifndef DESIGNS_TAGS_H
#define DESIGNS_TAGS_H

#include "heap/fields.h"
#include "heap/fits.h"

enum { TAG = 4, TAG_ALIGN = 8, TAG_USED = 1, TAG_FIRST_BLOCK = 3 * TAG, TAG_SMALLEST = 16 };

void tag_decode(uint64_t value, char text[MEM_TEXT_SIZE]);

static const struct field TAG_HEADER = {"header", MEM_FIELD_PACKED, 0, TAG, tag_decode};

static inline struct field tag_footer(size_t size)
{
    return (struct field){"footer", MEM_FIELD_PACKED, size - TAG, TAG, tag_decode};
}

/* The size in the tag at an offset. A block's header is at its start. */
static inline size_t tag_size(const struct mem_heap *heap, size_t offset)
{
    return get(heap, offset, &TAG_HEADER) & ~(size_t)TAG_USED;
}

static inline bool tag_is_free(const struct mem_heap *heap, size_t offset)
{
    return (get(heap, offset, &TAG_HEADER) & TAG_USED) == 0;
}

static inline size_t tag_right(const struct mem_heap *heap, size_t block)
{
    return block + tag_size(heap, block);
}

/* The footer of the block on the left lies just before this block's header. */
static inline size_t tag_left(const struct mem_heap *heap, size_t block)
{
    return block - tag_size(heap, block - TAG);
}

static inline void tag_block(struct mem_heap *heap, size_t block, size_t size, enum mem_state state)
{
    struct field footer = tag_footer(size);
    size_t tag = state == MEM_USED ? size | TAG_USED : size;
    set(heap, block, &TAG_HEADER, tag);
    set(heap, block, &footer, tag);
}

/* Makes a used block of the first `keep` bytes and a free one of the rest, and returns the rest. */
static inline size_t tag_split(struct mem_heap *heap, size_t block, size_t keep)
{
    size_t rest_size = tag_size(heap, block) - keep;
    tell_split(heap, block, keep, block + keep, rest_size);
    tag_block(heap, block, keep, MEM_USED);
    tag_block(heap, block + keep, rest_size, MEM_FREE);
    return block + keep;
}

/* Makes one block of a block and its right neighbour. */
static inline void tag_merge(struct mem_heap *heap, size_t block, enum mem_state state)
{
    size_t size = tag_size(heap, block);
    size_t right_size = tag_size(heap, block + size);
    tell_merged(heap, block, size, right_size);
    tag_block(heap, block, size + right_size, state);
}

/* Whether the right neighbour is free and would bring the block up to `need` bytes. */
static inline bool tag_can_grow(const struct mem_heap *heap, size_t block, size_t need)
{
    size_t right = tag_right(heap, block);
    return tag_is_free(heap, right) && tag_size(heap, block) + tag_size(heap, right) >= need;
}

bool tag_measure(const size_t *options, struct mem_geometry *geometry);

/* Writes the prologue and the epilogue, and returns the free block that belongs between them. */
struct mem_block tag_frame(struct mem_heap *heap);

bool tag_describe(const struct mem_heap *heap, struct mem_walk *walk);
bool tag_field(const struct mem_heap *heap, const struct mem_block *block, size_t index,
               struct mem_field *found);

#endif
