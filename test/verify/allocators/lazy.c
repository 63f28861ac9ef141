/*
 * mem_init() on mem_space_get_addr(): next fit with a 40-byte header. A free only sets a flag;
 * neighbours are merged when a search has failed. Correct.
 */
#include "mem.h"
#include "mem_os.h"
#include "mem_space.h"

struct mem_free_block_s {
    size_t size; /* without the header */
    size_t is_free;
    size_t spare[3];
};

static mem_free_block_t *rover;

static mem_free_block_t *after(mem_free_block_t *block)
{
    return (mem_free_block_t *)((char *)(block + 1) + block->size);
}

static int is_end(const mem_free_block_t *block)
{
    return (const char *)block == (char *)mem_space_get_addr() + mem_space_get_size() / 8 * 8;
}

void mem_init(void)
{
    rover = mem_space_get_addr();
    *rover = (mem_free_block_t){.size = mem_space_get_size() / 8 * 8 - sizeof *rover, .is_free = 1};
}

mem_free_block_t *mem_first_fit(mem_free_block_t *start, size_t size)
{
    mem_free_block_t *block = start;
    do {
        if (block->is_free && block->size >= size)
            return block;
        block = is_end(after(block)) ? mem_space_get_addr() : after(block);
    } while (block != start);
    return NULL;
}

static void merge_all(void)
{
    rover = mem_space_get_addr();
    for (mem_free_block_t *block = rover; !is_end(block); block = after(block))
        while (block->is_free && !is_end(after(block)) && after(block)->is_free)
            block->size += sizeof *block + after(block)->size;
}

void *mem_alloc(size_t size)
{
    if (size > mem_space_get_size())
        return NULL;
    size = (size + 7) / 8 * 8;
    mem_free_block_t *block = mem_first_fit(rover, size);
    if (block == NULL) {
        merge_all();
        block = mem_first_fit(rover, size);
    }
    if (block == NULL)
        return NULL;
    if (block->size >= size + sizeof *block) {
        size_t rest = block->size - size - sizeof *block;
        block->size = size;
        *after(block) = (mem_free_block_t){.size = rest, .is_free = 1};
    }
    block->is_free = 0;
    rover = block;
    return block + 1;
}

void mem_free(void *zone)
{
    ((mem_free_block_t *)zone - 1)->is_free = 1;
}
