#include "designs/tags.h"

#include <inttypes.h>
#include <stdio.h>

enum { PROLOGUE_TAG = 2 * TAG | TAG_USED, EPILOGUE_TAG = TAG_USED };

static const struct field PROLOGUE_HEADER = {"header", MEM_FIELD_PACKED, TAG, TAG, tag_decode};
static const struct field PROLOGUE_FOOTER = {"footer", MEM_FIELD_PACKED, TAG + TAG, TAG,
                                             tag_decode};

void tag_decode(uint64_t value, char text[MEM_TEXT_SIZE])
{
    (void)snprintf(text, MEM_TEXT_SIZE, "%" PRIu64 "|%s", value & ~(uint64_t)TAG_USED,
                   (value & TAG_USED) != 0 ? "used" : "free");
}

bool tag_measure(const size_t *options, struct mem_geometry *geometry)
{
    (void)options;
    *geometry = (struct mem_geometry){.header = TAG,
                                      .footer = TAG,
                                      .align = TAG_ALIGN,
                                      .min_split = TAG_SMALLEST,
                                      .min_heap = TAG_FIRST_BLOCK + TAG_SMALLEST + TAG,
                                      .max_heap = HEAP_MAX_NARROW};
    return true;
}

struct mem_block tag_frame(struct mem_heap *heap)
{
    heap->end = round_down(heap->size, TAG_ALIGN);
    set(heap, 0, &PROLOGUE_HEADER, PROLOGUE_TAG);
    set(heap, 0, &PROLOGUE_FOOTER, PROLOGUE_TAG);
    set(heap, heap->end - TAG, &TAG_HEADER, EPILOGUE_TAG);
    return (struct mem_block){
        .start = TAG_FIRST_BLOCK, .size = heap->end - TAG - TAG_FIRST_BLOCK, .state = MEM_FREE};
}

static bool holds(struct mem_walk *walk, const struct field *field, size_t tag, const char *problem)
{
    return get(walk->heap, walk->block.start, field) == tag ||
           blame(walk->heap, &walk->fault, walk->block.start, field, problem);
}

bool tag_describe(const struct mem_heap *heap, struct mem_walk *walk)
{
    size_t block = walk->block.start;
    size_t epilogue = heap->end - TAG;
    if (block == 0)
        return holds(walk, &PROLOGUE_HEADER, PROLOGUE_TAG, "is not that of a prologue") &&
               holds(walk, &PROLOGUE_FOOTER, PROLOGUE_TAG, "is not that of a prologue") &&
               accept_meta(walk, TAG_FIRST_BLOCK, "prologue");
    if (block == epilogue)
        return holds(walk, &TAG_HEADER, EPILOGUE_TAG, "is not that of an epilogue") &&
               accept_meta(walk, TAG, "epilogue");

    if (!accept_size(walk, &TAG_HEADER, tag_size(heap, block), TAG_SMALLEST, TAG_ALIGN, epilogue))
        return false;
    struct field footer = tag_footer(walk->block.size);
    walk->block.state = tag_is_free(heap, block) ? MEM_FREE : MEM_USED;
    return holds(walk, &footer, get(heap, block, &TAG_HEADER), "differs from the header");
}

bool tag_field(const struct mem_heap *heap, const struct mem_block *block, size_t index,
               struct mem_field *found)
{
    static const struct field *const PROLOGUE[] = {&PROLOGUE_HEADER, &PROLOGUE_FOOTER, NULL};
    struct field footer = tag_footer(block->size);
    const struct field *const tags[] = {&TAG_HEADER, block->state != MEM_META ? &footer : NULL,
                                        NULL};
    return field_from_list(heap, block->start, block->start == 0 ? PROLOGUE : tags, index, found);
}
