/* Workloads for every design and fit. The rig checks the heap and all payloads at each step. */
#include "designs/rig.h"

#include "base/random.h"

#include <errno.h>
#include <string.h>

static size_t draw(uint64_t *seed, size_t low, size_t high)
{
    return (size_t)random_between(seed, low, high);
}

static void free_a_subset(struct rig *rig)
{
    uint64_t seed = 1;
    for (size_t i = 0; i < 120; i++)
        EXPECT(rig_alloc(rig, draw(&seed, 0, 300)) != MEM_NONE);
    for (size_t i = 0; i < 100; i++)
        rig_free(rig, draw(&seed, 1, rig->count));
    rig_drain(rig);
}

TEST(random_allocations_then_a_random_subset_freed)
{
    with_every_design_and_fit(64 << 10, free_a_subset);
}

static void refill(struct rig *rig)
{
    uint64_t seed = 2;
    for (size_t i = 0; i < 100; i++)
        EXPECT(rig_alloc(rig, draw(&seed, 1, 128)) != MEM_NONE);
    for (size_t freed = 0; freed < 80;) {
        size_t number = draw(&seed, 1, 100);
        if (rig->blocks[number].address != MEM_NONE) {
            rig_free(rig, number);
            freed++;
        }
    }
    for (size_t i = 0; i < 80; i++)
        EXPECT(rig_alloc(rig, draw(&seed, 129, 400)) != MEM_NONE);
    EXPECT(mem_heap_stats(rig->heap).used_blocks == 100);
    rig_drain(rig);
}

TEST(a_hundred_allocated_eighty_freed_and_eighty_of_other_sizes)
{
    with_every_design_and_fit(64 << 10, refill);
}

static void alternate(struct rig *rig)
{
    enum { COUNT = 24 };
    for (size_t round = 0; round < 4; round++) {
        size_t before = rig->count;
        for (size_t i = 0; i < COUNT; i++)
            EXPECT(rig_alloc(rig, 40 + i) != MEM_NONE);
        for (size_t i = 0; i < COUNT; i++) {
            size_t parity = (round + i / (COUNT / 2)) % 2;
            size_t position = i % (COUNT / 2) * 2 + parity;
            rig_free(rig, before + (round < 2 ? position + 1 : COUNT - position));
        }
        rig_drain(rig);
    }
}

TEST(even_then_odd_and_the_reverse_from_either_end)
{
    with_every_design_and_fit(8192, alternate);
}

static void churn_under_pressure(struct rig *rig)
{
    uint64_t seed = 3;
    rig_churn(rig, &seed, 600, 400);
    rig_drain(rig);
}

TEST(allocs_frees_and_reallocs_in_a_heap_that_keeps_filling)
{
    with_every_design_and_fit(6001, churn_under_pressure);
}

static int no_room(const struct rig *rig)
{
    return strcmp(rig->design->name, "twolists") == 0 ? EAGAIN : ENOMEM;
}

/* Once the heap is full there is no free block, so each free lies beyond the last one. */
static void fill_up(struct rig *rig)
{
    for (size_t size = 256; size != 0; size /= 2)
        while (rig_alloc(rig, size) != MEM_NONE)
            continue;
    errno = 0;
    EXPECT(mem_heap_alloc(rig->heap, 1) == NULL && errno == no_room(rig));
    EXPECT(mem_heap_stats(rig->heap).largest_free < mem_heap_block_size(rig->heap, 1));
    size_t address = rig->blocks[2].address;
    rig_free(rig, 2);
    EXPECT(rig_alloc(rig, 256) == address);
    rig_drain(rig);
}

TEST(a_full_heap_says_so_and_recovers)
{
    with_every_design_and_fit(4096, fill_up);
}

static void ask_too_much(struct rig *rig)
{
    static const size_t AROUND[] = {SIZE_MAX - 32, SIZE_MAX / 2, UINT32_MAX - 32, INT32_MAX};
    rig_play(rig, "a100 a100 a100 f2");
    uint64_t layout = layout_of(rig->heap);
    for (size_t i = 0; i < COUNT_OF(AROUND); i++) {
        for (size_t step = 0; step <= 64; step++) {
            size_t size = max_size(AROUND[i] - 32 + step, 4097);
            errno = 0;
            EXPECT(mem_heap_alloc(rig->heap, size) == NULL && errno == no_room(rig));
            errno = 0;
            EXPECT(rig_realloc(rig, 1, size) == MEM_NONE && errno == no_room(rig));
            EXPECT(mem_heap_block_size(rig->heap, size) >= size);
        }
    }
    static const size_t PRODUCTS[][2] = {{SIZE_MAX, SIZE_MAX},
                                         {SIZE_MAX / 2 + 1, 2},
                                         {2, SIZE_MAX / 2 + 2},
                                         {SIZE_MAX / 16 + 2, 16}};
    for (size_t i = 0; i < COUNT_OF(PRODUCTS); i++) {
        errno = 0;
        EXPECT(mem_heap_calloc(rig->heap, PRODUCTS[i][0], PRODUCTS[i][1]) == NULL);
        EXPECT(errno == no_room(rig));
    }
    EXPECT(rig->design->fit == NULL || layout_of(rig->heap) == layout);
    rig_drain(rig);
}

TEST(no_size_wraps_around)
{
    with_every_design_and_fit(4096, ask_too_much);
}

static void zero_and_nothing(struct rig *rig)
{
    static const unsigned char ZEROS[300];
    rig_play(rig, "a300 f1");
    void *zeroed = mem_heap_calloc(rig->heap, 30, 10);
    EXPECT(zeroed != NULL && memcmp(zeroed, ZEROS, sizeof ZEROS) == 0);
    void *empty[] = {mem_heap_alloc(rig->heap, 0), mem_heap_calloc(rig->heap, 0, SIZE_MAX),
                     mem_heap_calloc(rig->heap, SIZE_MAX, 0), mem_heap_realloc(rig->heap, NULL, 0),
                     mem_heap_realloc(rig->heap, zeroed, 0)};
    EXPECT(mem_heap_stats(rig->heap).used_blocks == COUNT_OF(empty));
    EXPECT(mem_heap_block_size(rig->heap, 0) == mem_heap_block_size(rig->heap, 1));
    for (size_t i = 0; i < COUNT_OF(empty); i++) {
        EXPECT(mem_heap_get_size(rig->heap, empty[i]) >= 1);
        mem_heap_free(rig->heap, empty[i]);
    }
    mem_heap_free(rig->heap, NULL);
    EXPECT(mem_heap_get_size(rig->heap, NULL) == 0);
    rig_drain(rig);
}

TEST(calloc_clears_and_zero_bytes_are_served_as_one)
{
    with_every_design_and_fit(4096, zero_and_nothing);
}

static void resize_in_place(struct rig *rig)
{
    size_t address = rig_alloc(rig, 2000);
    EXPECT(rig_realloc(rig, 1, 500) == address);
    EXPECT(mem_heap_get_size_offset(rig->heap, address) < 600);
    EXPECT(rig_realloc(rig, 1, 1000) == address);
    EXPECT(rig_realloc(rig, 1, 2000) == address);
    rig_drain(rig);
}

TEST(realloc_gives_back_its_tail_and_can_take_it_again)
{
    with_every_design_and_fit(16384, resize_in_place);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_allocations_then_a_random_subset_freed),
        cmocka_unit_test(a_hundred_allocated_eighty_freed_and_eighty_of_other_sizes),
        cmocka_unit_test(even_then_odd_and_the_reverse_from_either_end),
        cmocka_unit_test(allocs_frees_and_reallocs_in_a_heap_that_keeps_filling),
        cmocka_unit_test(a_full_heap_says_so_and_recovers),
        cmocka_unit_test(no_size_wraps_around),
        cmocka_unit_test(calloc_clears_and_zero_bytes_are_served_as_one),
        cmocka_unit_test(realloc_gives_back_its_tail_and_can_take_it_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
