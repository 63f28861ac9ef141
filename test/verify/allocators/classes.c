/*
 * CS:APP: boundary tags, and a free list for each power of two whose links are pointers kept in
 * four bytes. It is correct, unless -DBUG=NAME plants one of the bugs below; -DHALF_FIT searches
 * only the classes in which any block will do.
 */
#include "memlib.h"
#include "mm.h"

#include <stdint.h>
#include <string.h>

enum bug { NONE, NEVER_MERGES, END_TAG_TOO_FAR, INIT_FAILS };

#ifndef BUG
#define BUG NONE
#endif

team_t team = {"tests", "", "", "", ""};

enum { TAGS = 8, SMALLEST = 16, CLASSES = 32, CHUNK = 4096 };

/* A block is named by its payload, where a free one keeps its two links. */
typedef uint32_t word;

static word heads[CLASSES];

static word *at(uintptr_t address)
{
    return (word *)address;
}

static word size_of(const word *block)
{
    return block[-1] & ~7U;
}

static word *next_of(word *block)
{
    return block + size_of(block) / 4;
}

static void tag(word *block, word size, word used)
{
    block[-1] = block[size / 4 - 2] = size | used;
}

static int class_of(word size)
{
    return 31 - __builtin_clz(size);
}

static void enlist(word *block)
{
    word *head = &heads[class_of(size_of(block))];
    block[0] = *head;
    block[1] = 0;
    if (*head != 0)
        at(*head)[1] = (word)(uintptr_t)block;
    *head = (word)(uintptr_t)block;
}

static void delist(word *block)
{
    *(block[1] != 0 ? at(block[1]) : &heads[class_of(size_of(block))]) = block[0];
    if (block[0] != 0)
        at(block[0])[1] = block[1];
}

static word *release(word *block, word size)
{
    word *next = block + size / 4;
    if (BUG != NEVER_MERGES && (next[-1] & 1) == 0) {
        delist(next);
        size += size_of(next);
    }
    if (BUG != NEVER_MERGES && (block[-2] & 1) == 0) {
        block -= block[-2] / 4;
        delist(block);
        size += size_of(block);
    }
    tag(block, size, 0);
    enlist(block);
    return block;
}

static word *extend(word size)
{
    word *block = mem_sbrk((int)size);
    if (block == (void *)-1)
        return NULL;
    block[size / 4 - 1] = 1;
    if (BUG == END_TAG_TOO_FAR)
        block[size / 4] = 1;
    return release(block, size);
}

int mm_init(void)
{
    word *start = mem_sbrk(8);
    start[0] = start[1] = 1;
    memset(heads, 0, sizeof heads);
    return BUG == INIT_FAILS ? -1 : 0;
}

static word *find(word need)
{
#ifdef HALF_FIT
    int first = class_of(2 * need - 1);
#else
    int first = class_of(need);
#endif
    for (int each = first; each < CLASSES; each++)
        for (word *block = at(heads[each]); block != NULL; block = at(block[0]))
            if (size_of(block) >= need)
                return block;
    return extend(need > CHUNK ? need : CHUNK);
}

void *mm_malloc(size_t size)
{
    if (size == 0 || size > 1 << 30)
        return NULL;
    word need = size <= 8 ? SMALLEST : (word)(size + TAGS + 7) & ~7U;
    word *block = find(need > SMALLEST ? need : SMALLEST);
    if (block == NULL)
        return NULL;
    delist(block);
    word rest = size_of(block) - need;
    tag(block, rest >= SMALLEST ? need : need + rest, 1);
    if (rest >= SMALLEST)
        release(next_of(block), rest);
    return block;
}

void mm_free(void *payload)
{
    release(payload, size_of(payload));
}

void *mm_realloc(void *payload, size_t size)
{
    size_t kept = size_of(payload) - TAGS < size ? size_of(payload) - TAGS : size;
    void *moved = mm_malloc(size);
    if (moved == NULL)
        return NULL;
    memcpy(moved, payload, kept);
    mm_free(payload);
    return moved;
}
