#include "base/memory.h"

#include "base/macros.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#ifndef MAP_NORESERVE
#define MAP_NORESERVE 0
#endif

_Noreturn void out_of_memory(void)
{
    (void)fputs("memshell: out of memory\n", stderr);
    exit(2);
}

void *must_calloc(size_t count, size_t size)
{
    void *memory = calloc(count != 0 ? count : 1, size);
    if (memory == NULL)
        out_of_memory();
    return memory;
}

char *must_strdup(const char *text)
{
    size_t size = strlen(text) + 1;
    return memcpy(must_calloc(size, 1), text, size);
}

enum { HUGE_PAGE = 2 << 20, FAST_GROWTH_LIMIT = 64 << 20 };

/*
 * A long script spends a third of its time on the page faults of its journal, unless the pages are
 * huge, and realloc loses the alignment that those need. Returns NULL, with nothing changed, where
 * realloc should be used after all.
 */
static void *move_to_huge_pages(void *items, size_t old_size, size_t *size)
{
#ifdef MADV_HUGEPAGE
    if (*size < HUGE_PAGE / 8 || old_size > FAST_GROWTH_LIMIT)
        return NULL;
    size_t roomy = (2 * *size + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE; /* so that copies are few */
    void *moved = aligned_alloc(HUGE_PAGE, roomy);
    if (moved == NULL)
        return NULL;
    (void)madvise(moved, roomy, MADV_HUGEPAGE);
    if (old_size != 0)
        memcpy(moved, items, old_size);
    free(items);
    *size = roomy;
    return moved;
#else
    (void)items, (void)old_size, (void)size;
    return NULL;
#endif
}

bool array_grow(void *array, size_t *capacity, size_t wanted, size_t item_size)
{
    if (wanted > SIZE_MAX / 8 / item_size)
        return false;
    size_t size = max_size(wanted, max_size(*capacity * 2, 16)) * item_size;
    void *items;
    memcpy(&items, array, sizeof items);
    void *grown = move_to_huge_pages(items, *capacity * item_size, &size);
    if (grown == NULL && (grown = realloc(items, size)) == NULL)
        return false;
    memcpy(array, &grown, sizeof grown);
    *capacity = size / item_size;
    return true;
}

void *region_map(size_t size)
{
    void *region = mmap(NULL, size, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return region != MAP_FAILED ? region : NULL;
}

void region_unmap(void *region, size_t size)
{
    if (region != NULL)
        munmap(region, size);
}
