/* CS:APP: takes every block from mem_sbrk, and never uses one again. It has lost memory. */
#include "memlib.h"
#include "mm.h"

int mm_init(void)
{
    return 0;
}

void *mm_malloc(size_t size)
{
    void *block = size <= 1 << 30 ? mem_sbrk((int)(size / 8 + 1) * 8) : (void *)-1;
    return block != (void *)-1 ? block : NULL;
}

void mm_free(void *payload)
{
    (void)payload;
}
