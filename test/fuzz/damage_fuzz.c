/*
 * The walk and the check of a damaged heap. The input picks a design and a size, then has steps of
 * four bytes: an operation, a slot and a 16-bit number. Once a step has damaged the heap, only
 * more damage follows. Until then the heap must stay sound, which fuzzes the allocators too.
 */
#include "base/memory.h"
#include "mem_heap.h"

#undef NDEBUG
#include <assert.h>
#include <stdlib.h>

enum { SLOTS = 16, STEP = 4, MOST_STEPS = 200 };
enum operation { ALLOC, FREE, REALLOC, POLICY, POKE_BYTE, POKE_FIELD, OPERATIONS };

struct subject {
    struct mem_heap *heap;
    void *slots[SLOTS];
    bool damaged;
};

/* Looks at all that a view would. Returns field number `wanted` of the whole heap, or the last. */
static struct mem_field inspect(const struct subject *subject, size_t wanted)
{
    const struct mem_heap *heap = subject->heap;
    struct mem_field found = {.offset = MEM_NONE};
    size_t count = 0;
    size_t end = 0;
    size_t size = mem_heap_capacity(heap);
    struct mem_walk walk = mem_heap_walk(heap);
    while (mem_walk_next(&walk)) {
        assert(walk.block.start == end && walk.block.size - 1 < size - end);
        end += walk.block.size;
        struct mem_field field;
        for (size_t i = 0; mem_heap_field(heap, &walk.block, i, &field); i++) {
            assert(field.offset == MEM_NONE || field.offset + field.width <= size);
            found = count++ <= wanted ? field : found;
        }
    }
    assert((end == size) == (walk.fault.problem == NULL));

    struct mem_fault fault;
    char text[MEM_TEXT_SIZE];
    if (mem_heap_check(heap, &fault)) {
        assert(end == size);
    } else {
        assert(subject->damaged && fault.problem != NULL);
        if (fault.field.name != NULL)
            mem_field_text(&fault.field, text);
    }
    return found;
}

static void set_policy(struct mem_heap *heap, size_t choice)
{
    static mem_fit_function_t *const FITS[] = {mem_fit_first, mem_fit_next, mem_fit_best,
                                               mem_fit_worst};
    mem_heap_set_fit(heap, FITS[choice % 4]);
    mem_heap_set_merging(heap, (choice & 4) == 0);
    if ((choice & 8) != 0)
        mem_heap_sweep(heap);
}

static void take_step(struct subject *subject, const uint8_t *step)
{
    struct mem_heap *heap = subject->heap;
    enum operation operation = step[0] % OPERATIONS;
    void **slot = &subject->slots[step[1] % SLOTS];
    uint64_t number = step[2] + 256U * step[3];
    if (operation == POKE_BYTE) {
        subject->damaged = true;
        mem_heap_write(heap, (size_t)number % mem_heap_capacity(heap), &step[1], 1);
    } else if (operation == POKE_FIELD) {
        struct mem_field field = inspect(subject, step[1]);
        subject->damaged = true;
        number = number >= 0xff00 ? number | ~UINT64_C(0xffff) : number; /* near "none" */
        mem_heap_write(heap, field.offset, &number, field.width);
    } else if (subject->damaged) {
        return;
    } else if (operation == ALLOC) {
        *slot = mem_heap_alloc(heap, (size_t)number % 2048);
    } else if (operation == FREE) {
        mem_heap_free(heap, *slot);
        *slot = NULL;
    } else if (operation == REALLOC) {
        void *moved = mem_heap_realloc(heap, *slot, (size_t)number % 2048);
        *slot = moved != NULL ? moved : *slot;
    } else {
        set_policy(heap, step[1]);
    }
    inspect(subject, 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 2)
        return 0;
    const struct mem_design *design = mem_design_at(data[0] % 16);
    struct mem_config config;
    if (design != NULL)
        config = mem_config_of(design);
    else
        mem_config_parse(&config, "rightcut header=12");

    size_t heap_size = mem_config_geometry(&config).min_heap + (size_t)data[1] * 33;
    void *memory = must_calloc(heap_size, 1);
    struct subject subject = {.heap = mem_heap_create(&config, memory, heap_size)};
    for (size_t at = 2; subject.heap != NULL && at + STEP <= size && at / STEP < MOST_STEPS;
         at += STEP)
        take_step(&subject, data + at);
    mem_heap_destroy(subject.heap);
    free(memory);
    return 0;
}
