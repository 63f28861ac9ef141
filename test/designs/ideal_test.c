/* The options of `ideal`, and its heaps without memory. */
#include "designs/rig.h"

TEST(header_alignment_and_base_shape_the_addresses)
{
    struct rig *rig = rig_open("ideal header=4 align=6 base=1000", 100);
    assert_string_equal(rig_play(rig, "a1 a6 a7 f2"), "1004 1014 1024");
    assert_string_equal(rig_holes(rig), "(1010, 10) (1036, 64)");
    assert_int_equal(mem_heap_base(rig->heap), 1000);
    assert_ptr_equal(mem_heap_pointer(rig->heap, 1004), rig->memory + 4);
    assert_int_equal(mem_heap_offset(rig->heap, rig->memory + 4), 1004);
}

TEST(the_free_list_keeps_the_order_asked_for)
{
    /* Holes: 10 bytes at 31, then 30 at 0, then 20 at 42, freed after the 37 at 63. An alloc of 25
     * then cuts the first that is large enough. */
    static const char *const CASES[][3] = {{"address", "0 31 42 63", "25 31 42 63"},
                                           {"smallest", "31 42 0 63", "25 31 42 63"},
                                           {"largest", "63 0 42 31", "0 42 88 31"},
                                           {"front", "42 0 31 63", "42 25 31 63"},
                                           {"back", "63 31 0 42", "88 31 0 42"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        struct rig *rig = rig_open(format_text("ideal order=%s", CASES[i][0]), 100);
        rig_play(rig, "a30 a1 a10 a1 a20 a1 f3 f1 f5");
        assert_string_equal(rig_list(rig), CASES[i][1]);
        rig_alloc(rig, 25);
        assert_string_equal(rig_list(rig), CASES[i][2]);
    }
}

TEST(under_ostep_rules_only_a_free_sorts_and_only_list_neighbours_merge)
{
    struct rig *rig = rig_open("ideal order=smallest rules=ostep", 100);
    rig_play(rig, "a20 a1 f1 a70");
    assert_string_equal(rig_list(rig), "0 91");

    rig = rig_open("ideal order=back rules=ostep", 100);
    rig_play(rig, "a10 a10 a10 a10 f2 f1");
    assert_string_equal(rig_holes(rig), "(0, 10) (10, 10) (40, 60)");
    rig = rig_open("ideal order=back rules=ostep", 100);
    rig_play(rig, "a10 a10 a10 a10 f1 f2");
    assert_string_equal(rig_holes(rig), "(0, 20) (40, 60)");
}

/* Silberschatz's exercise, in bytes for kilobytes. */
TEST(the_textbook_exercise_comes_out_as_printed)
{
    static const char *const HOLES = "a300 a1 a600 a1 a350 a1 a200 a1 a750 a1 a125 "
                                     "f1 f3 f5 f7 f9 f11";
    struct rig *rig = rig_open("ideal", 2330);
    rig_play(rig, HOLES);
    rig_play(rig, "a115 a500 a358 a200 a375");
    assert_string_equal(rig_holes(rig),
                        "(115, 185) (801, 100) (1102, 150) (1253, 200) (2187, 17) (2205, 125)");

    rig = rig_open("ideal", 2330);
    rig_play(rig, HOLES);
    mem_heap_set_fit(rig->heap, mem_fit_worst);
    assert_string_equal(rig_play(rig, "a115 a500 a358 a200 a375"), "1454 1569 301 902 none");
}

TEST(a_heap_without_memory_can_be_of_any_size)
{
    struct mem_config config = config_of("ideal");
    size_t size = mem_config_geometry(&config).max_heap;
    struct mem_heap *heap = mem_heap_create(&config, NULL, size);
    assert_non_null(heap);
    assert_int_equal(mem_heap_calloc_offset(heap, size / 8, 2), 0);
    size_t quarter = size / 8 * 2;
    assert_int_equal(mem_heap_alloc_offset(heap, 1), quarter);
    assert_int_equal(mem_heap_realloc_offset(heap, 0, quarter + 1), quarter + 1);
    assert_true(mem_heap_compact(heap, NULL, NULL));
    assert_int_equal(mem_heap_stats(heap).largest_free, size - quarter - 2);
    assert_true(mem_heap_check(heap, NULL));

    char byte = 0;
    assert_null(mem_heap_pointer(heap, 0));
    assert_false(mem_heap_read(heap, 0, &byte, 1));
    assert_false(mem_heap_write(heap, 0, &byte, 1));
    mem_heap_destroy(heap);
}

/* More blocks than the ledger has buckets, freed in an order unrelated to its trees. */
TEST(the_ledger_finds_each_of_many_blocks)
{
    enum { COUNT = 40000 };
    struct mem_config config = config_of("ideal");
    struct mem_heap *heap = mem_heap_create(&config, NULL, (size_t)COUNT * 3);
    for (size_t i = 0; i < COUNT; i++)
        assert_int_equal(mem_heap_alloc_offset(heap, 3), 3 * i);
    for (size_t i = 0; i < COUNT / 2; i++) {
        size_t pair[] = {3 * (COUNT / 2 + i), 3 * (COUNT / 2 - 1 - i)};
        for (size_t j = 0; j < COUNT_OF(pair); j++) {
            assert_int_equal(mem_heap_get_size_offset(heap, pair[j]), 3);
            mem_heap_free_offset(heap, pair[j]);
        }
    }
    assert_true(mem_heap_check(heap, NULL));
    assert_int_equal(mem_heap_stats(heap).largest_free, 3 * COUNT);
    mem_heap_destroy(heap);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(header_alignment_and_base_shape_the_addresses),
        cmocka_unit_test(the_free_list_keeps_the_order_asked_for),
        cmocka_unit_test(under_ostep_rules_only_a_free_sorts_and_only_list_neighbours_merge),
        cmocka_unit_test(the_textbook_exercise_comes_out_as_printed),
        cmocka_unit_test(a_heap_without_memory_can_be_of_any_size),
        cmocka_unit_test(the_ledger_finds_each_of_many_blocks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
