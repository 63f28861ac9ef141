#include "base/memory.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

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

/* A long script spends a third of its time on the page faults of its journal, unless they are few.
 */
static void prefer_huge_pages(void *items, size_t size)
{
#ifdef MADV_HUGEPAGE
    enum { WORTHWHILE = 2 << 20 };
    size_t before = (uintptr_t)items % (uintptr_t)sysconf(_SC_PAGESIZE);
    if (size >= WORTHWHILE)
        (void)madvise((char *)items - before, before + size, MADV_HUGEPAGE);
#else
    (void)items, (void)size;
#endif
}

bool array_grow(void *array, size_t *capacity, size_t wanted, size_t item_size)
{
    if (wanted > SIZE_MAX / 2 / item_size)
        return false;
    size_t grown = *capacity < 8 ? 16 : *capacity * 2;
    if (grown < wanted)
        grown = wanted;

    void *items;
    memcpy(&items, array, sizeof items);
    items = realloc(items, grown * item_size);
    if (items == NULL)
        return false;
    memcpy(array, &items, sizeof items);
    prefer_huge_pages(items, grown * item_size);
    *capacity = grown;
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
