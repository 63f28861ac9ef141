/* A chained hash table in heap->outside: the buckets, then the records. An id is a byte offset. */
#include "designs/ledger.h"

enum { BUCKETS = 1 << 13, END = 0 };

static size_t bucket_of(size_t start)
{
    return (size_t)(fingerprint(start) % BUCKETS) * sizeof(record_id);
}

/* A link is a bucket or a record's chain, named by its offset. */
static record_id link_at(const struct mem_heap *heap, size_t link)
{
    return *(const record_id *)(const void *)(heap->outside.bytes + link);
}

static void set_link(struct mem_heap *heap, size_t link, record_id id)
{
    heap_log_outside(heap, link, sizeof id);
    *(record_id *)(void *)(heap->outside.bytes + link) = id;
}

/* The link that leads to the record of that start, or that ends its chain. */
static size_t link_to(const struct mem_heap *heap, size_t start)
{
    size_t link = bucket_of(start);
    for (record_id id; (id = link_at(heap, link)) != END && ledger_get(heap, id)->start != start;)
        link = id + offsetof(struct record, chain);
    return link;
}

bool ledger_open(struct mem_heap *heap)
{
    heap->state.records = BUCKETS * sizeof(record_id);
    return ledger_reserve(heap);
}

bool ledger_reserve(struct mem_heap *heap)
{
    return heap_reserve(heap, &heap->outside, heap->state.records + sizeof(struct record));
}

struct record *ledger_edit(struct mem_heap *heap, record_id id)
{
    heap_log_outside(heap, id, sizeof(struct record));
    return (struct record *)(void *)(heap->outside.bytes + id);
}

record_id ledger_add(struct mem_heap *heap, size_t start, size_t size, bool is_free)
{
    record_id id = heap->state.heads[LEDGER_SPARE];
    if (id != MEM_NONE) {
        heap->state.heads[LEDGER_SPARE] = ledger_get(heap, id)->chain;
    } else {
        id = heap->state.records;
        heap->state.records += sizeof(struct record);
    }
    size_t bucket = bucket_of(start);
    *ledger_edit(heap, id) = (struct record){start, size, MEM_NONE, link_at(heap, bucket), is_free};
    set_link(heap, bucket, id);
    return id;
}

void ledger_remove(struct mem_heap *heap, record_id id)
{
    struct record *record = ledger_edit(heap, id);
    set_link(heap, link_to(heap, record->start), record->chain);
    record->chain = heap->state.heads[LEDGER_SPARE];
    heap->state.heads[LEDGER_SPARE] = id;
}

record_id ledger_find(const struct mem_heap *heap, size_t start)
{
    record_id id = link_at(heap, link_to(heap, start));
    return id != END ? id : MEM_NONE;
}
