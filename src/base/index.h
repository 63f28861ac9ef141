/* A hash table from 64-bit keys to 32-bit values. 0 means "no value"; no key is ever removed. */
#ifndef BASE_INDEX_H
#define BASE_INDEX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct index_entry {
    uint64_t key;
    uint32_t value;
    bool taken;
};

struct index {
    struct index_entry *entries;
    size_t capacity; /* 0, or a power of two that is at least twice the count */
    size_t count;
};

bool index_grow(struct index *index, size_t extra);

/* Makes room for `extra` more keys. */
static inline bool index_reserve(struct index *index, size_t extra)
{
    return 2 * (index->count + extra) <= index->capacity || index_grow(index, extra);
}

static inline struct index_entry *index_probe(const struct index *index, uint64_t key)
{
    size_t at = (size_t)(key * UINT64_C(0x9e3779b97f4a7c15) >> 32);
    for (;; at++) {
        struct index_entry *entry = &index->entries[at & (index->capacity - 1)];
        if (entry->key == key || !entry->taken)
            return entry;
    }
}

static inline uint32_t index_get(const struct index *index, uint64_t key)
{
    return index->capacity != 0 ? index_probe(index, key)->value : 0;
}

/* Returns the old value. A new key needs reserved room. */
static inline uint32_t index_put(struct index *index, uint64_t key, uint32_t value)
{
    struct index_entry *entry = index_probe(index, key);
    uint32_t old = entry->value;
    index->count += !entry->taken;
    *entry = (struct index_entry){key, value, true};
    return old;
}

void index_free(struct index *index);

#endif
