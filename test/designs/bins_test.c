#include "base/memory.h"
#include "base/random.h"
#include "mem_heap.h"
#include "support/support.h"

#include <errno.h>
#include <string.h>

enum { SLOTS = 200 };

/* A heap under random work, with what it should hold. */
struct subject {
    struct mem_heap *heap;
    unsigned char *memory;
    size_t size;
    size_t addresses[SLOTS]; /* 0 for none */
    size_t sizes[SLOTS];
};

static struct subject open_subject(size_t size)
{
    struct mem_config config = mem_config_of(mem_design_find("bins"));
    struct subject subject = {.memory = region_map(size), .size = size};
    assert_non_null(subject.memory);
    subject.heap = mem_heap_create(&config, subject.memory, size);
    assert_non_null(subject.heap);
    return subject;
}

static void close_subject(struct subject *subject)
{
    mem_heap_destroy(subject->heap);
    region_unmap(subject->memory, subject->size);
}

static void assert_sound(const struct mem_heap *heap)
{
    struct mem_fault fault;
    if (!mem_heap_check(heap, &fault))
        fail_msg("block %zu: %s %s", fault.block,
                 fault.field.name != NULL ? fault.field.name : "it", fault.problem);
}

static size_t random_size(uint64_t *seed, size_t heap_size)
{
    size_t largest = random_between(seed, 0, 3) == 0 ? heap_size / 12 : 130;
    return (size_t)random_between(seed, 0, largest);
}

static void assert_filled(const struct subject *subject, size_t slot, size_t length)
{
    const unsigned char *payload = subject->memory + subject->addresses[slot];
    if (length != 0) {
        assert_int_equal(payload[0], slot);
        assert_int_equal(memcmp(payload, payload + 1, length - 1), 0);
    }
}

/* The longest run of free blocks that touch. */
static size_t largest_run(const struct mem_heap *heap)
{
    size_t largest = 0;
    size_t run = 0;
    for (struct mem_walk walk = mem_heap_walk(heap); mem_walk_next(&walk);) {
        run = walk.block.state == MEM_FREE ? run + walk.block.size : 0;
        largest = max_size(largest, run);
    }
    return largest;
}

/* One random alloc, realloc or free. Returns the block size that found no room, or 0. */
static size_t step(struct subject *subject, uint64_t *seed)
{
    size_t slot = (size_t)random_between(seed, 0, SLOTS - 1);
    size_t size = random_size(seed, subject->size);
    size_t old = subject->addresses[slot];
    if (old != 0 && random_between(seed, 0, 2) != 0) {
        assert_filled(subject, slot, subject->sizes[slot]);
        mem_heap_free_offset(subject->heap, old);
        subject->addresses[slot] = subject->sizes[slot] = 0;
        return 0;
    }
    size_t address = mem_heap_realloc_offset(subject->heap, old != 0 ? old : MEM_NONE, size);
    if (address == MEM_NONE)
        return mem_heap_block_size(subject->heap, size);
    assert_int_equal(address % 16, 0);
    assert_in_range(mem_heap_get_size_offset(subject->heap, address), size, size + 15);
    subject->addresses[slot] = address;
    assert_filled(subject, slot, min_size(size, subject->sizes[slot]));
    memset(subject->memory + address, (int)slot, size);
    subject->sizes[slot] = size;
    return 0;
}

static void free_all(struct subject *subject)
{
    for (size_t slot = 0; slot < SLOTS; slot++) {
        if (subject->addresses[slot] != 0)
            mem_heap_free_offset(subject->heap, subject->addresses[slot]);
        subject->addresses[slot] = subject->sizes[slot] = 0;
    }
}

static void ignore_event(void *context, const struct mem_event *event)
{
    (void)context;
    (void)event;
}

TEST(random_work_keeps_the_invariants_and_fails_only_without_room)
{
    static const size_t SIZES[] = {256, 1000, 4096, 20001, 70000, 1 << 20};
    uint64_t seed = 1;
    size_t failures = 0;
    for (size_t i = 0; i < COUNT_OF(SIZES); i++) {
        struct subject subject = open_subject(SIZES[i]);
        size_t whole = mem_heap_stats(subject.heap).largest_free;
        for (int n = 0; n < 8000; n++) {
            size_t refused = step(&subject, &seed);
            assert_sound(subject.heap);
            assert_true(refused == 0 || refused > largest_run(subject.heap));
            failures += refused != 0;
        }
        free_all(&subject);
        assert_int_equal(mem_heap_alloc_offset(subject.heap, whole - 3), MEM_NONE);
        assert_int_not_equal(mem_heap_alloc_offset(subject.heap, whole - 4), MEM_NONE);
        assert_sound(subject.heap);
        close_subject(&subject);
    }
    assert_true(failures > 1000);
}

TEST(merging_can_be_off_for_a_while_and_a_sweep_catches_up)
{
    uint64_t seed = 2;
    struct subject subject = open_subject(30000);
    size_t merges = 0;
    for (int round = 0; round < 150; round++) {
        mem_heap_set_merging(subject.heap, random_between(&seed, 0, 1) != 0);
        for (int n = 0; n < 100; n++) {
            step(&subject, &seed);
            assert_sound(subject.heap);
        }
        if (round % 3 != 0)
            continue;
        size_t run = largest_run(subject.heap);
        size_t before = mem_heap_stats(subject.heap).free_blocks;
        size_t count = mem_heap_sweep(subject.heap);
        assert_sound(subject.heap);
        assert_int_equal(mem_heap_stats(subject.heap).largest_free, run);
        assert_int_equal(mem_heap_stats(subject.heap).free_blocks, before - count);
        merges += count;
    }
    assert_true(merges > 100);
    free_all(&subject);
    mem_heap_sweep(subject.heap);
    assert_int_equal(mem_heap_stats(subject.heap).free_blocks, 1);
    close_subject(&subject);
}

TEST(being_watched_changes_nothing)
{
    struct subject plain = open_subject(40000);
    struct subject watched = open_subject(40000);
    mem_heap_observe(watched.heap, ignore_event, NULL);
    uint64_t seeds[] = {3, 3};
    for (int n = 0; n < 20000; n++) {
        step(&plain, &seeds[0]);
        step(&watched, &seeds[1]);
        assert_int_equal(memcmp(plain.memory, watched.memory, plain.size), 0);
        assert_int_equal(mem_heap_examined(plain.heap), mem_heap_examined(watched.heap));
    }
    close_subject(&plain);
    close_subject(&watched);
}

TEST(the_default_heap_behaves_as_a_handle_does)
{
    enum { SIZE = 40000 };
    struct subject subject = open_subject(SIZE);
    unsigned char *memory = region_map(SIZE);
    void *ours[SLOTS] = {NULL};
    void *theirs[SLOTS] = {NULL};
    assert_int_equal(mem_design("bins"), 0);
    mem_init(memory, SIZE);
    uint64_t seed = 4;
    for (int n = 0; n < 20000; n++) {
        size_t slot = (size_t)random_between(&seed, 0, SLOTS - 1);
        size_t size = random_size(&seed, SIZE);
        if (random_between(&seed, 0, 2) == 0) {
            mem_free(ours[slot]);
            mem_heap_free(subject.heap, theirs[slot]);
            ours[slot] = theirs[slot] = NULL;
        } else {
            unsigned char *got =
                ours[slot] == NULL ? mem_alloc(size) : mem_realloc(ours[slot], size);
            unsigned char *want = mem_heap_realloc(subject.heap, theirs[slot], size);
            assert_int_equal(got != NULL ? (size_t)(got - memory) : MEM_NONE,
                             mem_heap_offset(subject.heap, want));
            ours[slot] = got != NULL ? got : ours[slot];
            theirs[slot] = want != NULL ? want : theirs[slot];
        }
        assert_int_equal(memcmp(memory, subject.memory, SIZE), 0);
    }
    for (size_t less = 0; less < 40; less++) {
        errno = 0;
        assert_null(mem_alloc(SIZE_MAX - less));
        assert_int_equal(errno, ENOMEM);
        assert_null(mem_alloc(SIZE + 20 - less));
        assert_null(mem_realloc(ours[less], SIZE_MAX - less));
    }
    assert_int_equal(mem_check(), 0);
    mem_init(NULL, 0);
    assert_null(mem_alloc(1));
    region_unmap(memory, SIZE);
    close_subject(&subject);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_work_keeps_the_invariants_and_fails_only_without_room),
        cmocka_unit_test(merging_can_be_off_for_a_while_and_a_sweep_catches_up),
        cmocka_unit_test(being_watched_changes_nothing),
        cmocka_unit_test(the_default_heap_behaves_as_a_handle_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
