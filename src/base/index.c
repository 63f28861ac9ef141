#include "base/index.h"

#include <stdlib.h>

bool index_grow(struct index *index, size_t extra)
{
    struct index grown = {.capacity = 64};
    while (grown.capacity < 4 * (index->count + extra))
        grown.capacity *= 2;
    grown.entries = calloc(grown.capacity, sizeof *grown.entries);
    if (grown.entries == NULL)
        return false;
    for (size_t i = 0; i < index->capacity; i++)
        if (index->entries[i].taken)
            index_put(&grown, index->entries[i].key, index->entries[i].value);
    free(index->entries);
    *index = grown;
    return true;
}

void index_free(struct index *index)
{
    free(index->entries);
    *index = (struct index){0};
}
