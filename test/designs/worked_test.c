/* Examples worked out on paper from each design's stated costs. */
#include "designs/rig.h"

#include <string.h>

struct example {
    const char *config;
    size_t size;
    const char *steps;
    const char *addresses;
    const char *holes;
};

static void work_through(const struct example *examples, size_t count)
{
    for (const struct example *example = examples; example < examples + count; example++) {
        if (!WIDE_WORDS && strcmp(example->config, "twolists") == 0)
            continue;
        struct rig *rig = rig_open(example->config, example->size);
        const char *addresses = rig_play(rig, example->steps);
        assert_string_equal(
            format_text("%s: %s; %s", example->config, addresses, rig_holes(rig)),
            format_text("%s: %s; %s", example->config, example->addresses, example->holes));
    }
}

TEST(each_design_places_blocks_where_its_costs_say)
{
    static const struct example EXAMPLES[] = {
        {"freelist", 4096, "a100 a200 a50 f2 a30", "24 136 344 136", "(168, 168) (400, 3696)"},
        {"twolists", 4096, "a100 a200 a50 f2 a30", "16 144 368 144", "(176, 176) (432, 3664)"},
        {"implicit", 4096, "a100 a200 a50 f2 a30", "16 128 336 128", "(164, 168) (396, 3696)"},
        {"explicit", 4096, "a100 a200 a50 f2 a30", "16 128 336 128", "(164, 168) (396, 3696)"},
        {"doubly", 4096, "a1 a17 a13 f2", "20 41 78", "(21, 37) (91, 4005)"},
        {"rightcut", 4096, "a512 a256 a1024 f3 a4000", "3584 3312 2272 none", "(0, 3296)"},
        {"rightcut header=12", 4096, "a512 a256 a1024 f3 a4000", "3584 3316 2280 none",
         "(0, 3304)"},
        {"buddy", 1 << 20, "a102400 a245760 a65536 a262144 f2 f1 a76800",
         "0 262144 131072 524288 0", "(196608, 65536) (262144, 262144) (786432, 262144)"},
        {"ideal", 100, "a10 a20 a30 f2 a5", "0 10 30 10", "(15, 15) (60, 40)"},
    };
    work_through(EXAMPLES, COUNT_OF(EXAMPLES));
}

TEST(twolists_halves_its_figures_with_narrow_words)
{
    struct rig *rig = rig_open("twolists", 4096);
    assert_string_equal(rig_play(rig, "a1 a9 a1"), WIDE_WORDS ? "16 48 80" : "8 24 48");
}

TEST(each_fit_picks_its_own_hole)
{
    static const char *const EXPECTED[] = {"24", "760", "248", "336"};
    for (size_t i = 0; i < COUNT_OF(FITS); i++) {
        struct rig *rig = rig_open("freelist", 1024);
        assert_true(mem_heap_set_fit(rig->heap, FITS[i]));
        rig_play(rig, "a200 a8 a64 a8 a400 a8 f1 f3 f5");
        assert_string_equal(rig_play(rig, "a40"), EXPECTED[i]);
    }
}

TEST(an_exact_fit_fills_the_heap_and_one_byte_more_fails)
{
    static const struct example EXAMPLES[] = {
        {"freelist", 256, "a233 a232 a0", "none 24 none", ""},
        {"twolists", 256, "a241 a240 a0", "none 16 none", ""},
        {"doubly", 256, "a237 a236 a0", "none 20 none", ""},
        {"rightcut", 256, "a241 a240 a0", "none 16 none", ""},
        {"rightcut header=12", 256, "a245 a244 a0", "none 12 none", ""},
        {"implicit", 256, "a233 a232 a0", "none 16 none", ""},
        {"explicit", 256, "a233 a232 a0", "none 16 none", ""},
        {"buddy", 256, "a257 a256 a0", "none 0 none", ""},
        {"ideal", 256, "a257 a256 a0", "none 0 none", ""},
    };
    work_through(EXAMPLES, COUNT_OF(EXAMPLES));
}

/* The first alloc leaves the smallest rest that splits; the second asks for one byte more. */
TEST(a_rest_too_small_to_split_stays_in_the_block)
{
    static const struct example EXAMPLES[] = {
        {"freelist", 256, "a216", "24", "(240, 16)"},
        {"freelist", 256, "a217", "24", ""},
        {"twolists", 256, "a208", "16", "(224, 32)"},
        {"twolists", 256, "a209", "16", ""},
        {"doubly", 256, "a215", "20", "(235, 21)"},
        {"doubly", 256, "a216", "20", ""},
        {"rightcut", 256, "a223", "33", "(0, 17)"},
        {"rightcut", 256, "a224", "16", ""},
        {"rightcut header=12", 256, "a231", "25", "(0, 13)"},
        {"rightcut header=12", 256, "a232", "12", ""},
        {"implicit", 256, "a216", "16", "(236, 16)"},
        {"implicit", 256, "a217", "16", ""},
        {"explicit", 256, "a216", "16", "(236, 16)"},
        {"explicit", 256, "a217", "16", ""},
        {"buddy", 256, "a128", "0", "(128, 128)"},
        {"buddy", 256, "a129", "0", ""},
        {"ideal", 256, "a255", "0", "(255, 1)"},
    };
    work_through(EXAMPLES, COUNT_OF(EXAMPLES));
}

TEST(realloc_shrinks_and_grows_in_place_or_moves)
{
    static const struct example EXAMPLES[] = {
        {"freelist", 512, "a100 a8 r1:40", "24 136 24", "(64, 64) (144, 368)"},
        {"freelist", 512, "a100 a8 r1:96", "24 136 24", "(144, 368)"},
        {"freelist", 512, "a100 r1:40", "24 24", "(64, 448)"},
        {"freelist", 512, "a100 r1:200", "24 24", "(224, 288)"},
        {"freelist", 512, "a100 r1:488", "24 24", ""},
        {"freelist", 512, "a100 a8 r1:200", "24 136 152", "(16, 112) (352, 160)"},
        {"freelist", 512, "a100 a8 r1:400", "24 136 none", "(144, 368)"},
        {"twolists", 512, "a100 r1:200 r1:0", "16 16 16", "(32, 480)"},
        {"doubly", 512, "a100 a9 a9 f2 r1:129", "20 140 169 20", "(178, 334)"},
        {"doubly", 512, "a100 a9 a9 f2 r1:130", "20 140 169 198", "(0, 149) (328, 184)"},
        {"rightcut", 512, "a100 r1:40", "412 412", "(0, 396) (452, 60)"},
        {"rightcut", 512, "a100 a50 f1 r2:80", "412 346 346", "(0, 330) (426, 86)"},
        {"rightcut", 512, "a100 r1:101", "412 295", "(0, 279) (396, 116)"},
        {"implicit", 512, "a100 r1:200 r1:8", "16 16 16", "(28, 480)"},
        {"explicit", 512, "a100 a8 r1:200", "16 128 144", "(12, 112) (348, 160)"},
        {"buddy", 256, "a16 r1:64", "0 0", "(64, 64) (128, 128)"},
        {"buddy", 256, "a128 r1:32", "0 0", "(32, 32) (64, 64) (128, 128)"},
        {"buddy", 256, "a16 a16 f1 r2:32", "0 16 32", "(0, 32) (64, 64) (128, 128)"},
        {"buddy", 256, "a16 r1:257", "0 none", "(16, 16) (32, 32) (64, 64) (128, 128)"},
        {"ideal", 100, "a10 a10 r1:9 r2:90", "0 10 0 10", "(9, 1)"},
    };
    work_through(EXAMPLES, COUNT_OF(EXAMPLES));
}

TEST(buddy_takes_the_smallest_then_the_lowest_and_merges_only_buddies)
{
    static const struct example EXAMPLES[] = {
        {"buddy", 256, "a64 a64 a64 a64 f2 f3 a128", "0 64 128 192 none", "(64, 64) (128, 64)"},
        {"buddy", 256, "a64 a64 a64 a64 f4 f2 a64", "0 64 128 192 64", "(192, 64)"},
        {"buddy", 256, "a128 a32 f1 a1", "0 128 160", "(0, 128) (176, 16) (192, 64)"},
        {"buddy min=64", 256, "a1 a0", "0 64", "(128, 128)"},
        {"buddy min=1", 4, "a1 a2", "0 2", "(1, 1)"},
        {"buddy", 511, "a257", "none", "(0, 256)"},
    };
    work_through(EXAMPLES, COUNT_OF(EXAMPLES));
}

TEST(explicit_puts_freed_merged_and_split_blocks_in_front)
{
    struct rig *rig = rig_open("explicit", 512); /* blocks of 32 at 12, 44, 76, 108 and 140 */
    rig_play(rig, "a24 a24 a24 a24 a24 f1 f4");
    assert_string_equal(rig_list(rig), "108 12 172");
    rig_play(rig, "f2");
    assert_string_equal(rig_list(rig), "12 108 172");
    assert_string_equal(rig_play(rig, "a100"), "176");
    assert_string_equal(rig_list(rig), "284 12 108");
}

TEST(twolists_ignores_a_pointer_that_is_not_in_its_used_list)
{
    struct rig *rig = rig_open("twolists", 512);
    size_t freed = rig_alloc(rig, 40);
    size_t live = rig_alloc(rig, 40);
    rig_free(rig, 1);
    const char *before = rig_holes(rig);
    size_t strays[] = {freed, live + 1, live + 16, 0, 100000};
    for (size_t i = 0; i < COUNT_OF(strays); i++) {
        mem_heap_free_offset(rig->heap, strays[i]);
        assert_int_equal(mem_heap_get_size_offset(rig->heap, strays[i]), 0);
        assert_true(mem_heap_realloc_offset(rig->heap, strays[i], 8) == MEM_NONE);
        rig_check(rig);
        assert_string_equal(rig_holes(rig), before);
    }
}

static uint64_t stored(const struct rig *rig, size_t offset, size_t width)
{
    uint32_t narrow;
    uint64_t wide;
    memcpy(width == sizeof narrow ? (void *)&narrow : &wide, rig->memory + offset, width);
    return width == sizeof narrow ? narrow : wide;
}

TEST(headers_lie_in_the_heap_as_the_layouts_say)
{
    static const struct {
        const char *config;
        size_t offset, width;
        uint64_t value;
    } WORDS[] = {
        {"freelist", 0, 8, 512},
        {"freelist", 8, 8, 128},
        {"freelist", 16, 8, 112},
        {"freelist", 128, 8, 384},
        {"freelist", 136, 8, UINT64_MAX},
        {"doubly", 0, 4, 0},
        {"doubly", 4, 8, 120},
        {"doubly", 12, 8, UINT64_MAX},
        {"doubly", 120, 4, 1},
        {"doubly", 132, 8, 0},
        {"rightcut", 0, 4, 396},
        {"rightcut", 400, 4, 116},
        {"rightcut", 404, 4, 412},
        {"rightcut", 408, 4, 1},
        {"rightcut header=12", 408, 4, 1},
        {"implicit", 4, 4, 9},
        {"implicit", 8, 4, 9},
        {"implicit", 12, 4, 113},
        {"implicit", 120, 4, 113},
        {"implicit", 504, 4, 384},
        {"implicit", 508, 4, 1},
        {"explicit", 128, 4, UINT32_MAX},
    };
    for (size_t i = 0; i < COUNT_OF(WORDS); i++) {
        struct rig *rig = rig_open(WORDS[i].config, 512);
        rig_alloc(rig, 100);
        assert_int_equal(stored(rig, WORDS[i].offset, WORDS[i].width), WORDS[i].value);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_design_places_blocks_where_its_costs_say),
        cmocka_unit_test(twolists_halves_its_figures_with_narrow_words),
        cmocka_unit_test(each_fit_picks_its_own_hole),
        cmocka_unit_test(an_exact_fit_fills_the_heap_and_one_byte_more_fails),
        cmocka_unit_test(a_rest_too_small_to_split_stays_in_the_block),
        cmocka_unit_test(realloc_shrinks_and_grows_in_place_or_moves),
        cmocka_unit_test(buddy_takes_the_smallest_then_the_lowest_and_merges_only_buddies),
        cmocka_unit_test(explicit_puts_freed_merged_and_split_blocks_in_front),
        cmocka_unit_test(twolists_ignores_a_pointer_that_is_not_in_its_used_list),
        cmocka_unit_test(headers_lie_in_the_heap_as_the_layouts_say),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
