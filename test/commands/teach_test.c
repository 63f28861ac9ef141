/* explain, compare, expect, lesson, play and quiz, without a terminal. */
#include "support/support.h"

#include "commands/lessons.h"
#include "mem_heap.h"

#include <stdlib.h>
#include <string.h>

static const char THREE_HOLES[] = "init 1024; a200; a8; a64; a8; a400; a8; free 1 3 5";

TEST(explain_tells_an_alloc_from_size_to_fields)
{
    const char *text = text_of(format_text("%s; fit best; alloc 100; explain", THREE_HOLES));
    assert_contains(text, "100 → 104 + 8 = 112");
    assert_contains(text, "208 bytes at 16: large enough\n");
    assert_contains(text, "72 bytes at 240: too small");
    assert_contains(text, "408 bytes at 328: large enough, but not the smallest");
    assert_contains(text, "keep 112 bytes at 16; the rest, 96 bytes at 128, is free");
    assert_contains(text, "first free of the heap: 16 → 128");
    assert_contains(text, "size of the block at 16: 208 → 112");
}

TEST(explain_tells_merges_and_their_absence)
{
    const char *text = text_of("a8; a8; a8; a8; free 1; explain; free 3; free 2; explain");
    assert_contains(text, "past 0 entries\n  merge  no: it finds no free neighbour");
    assert_contains(text, "16 bytes at 32 + 16 bytes at 48 = 32");
    assert_contains(text, "16 bytes at 16 + 32 bytes at 32 = 48");
    assert_contains(text_of("merge off; a8; free 1; explain"), "no: merging is off");
}

TEST(explain_tells_the_other_outcomes)
{
    assert_contains(text_of("a4064; explain"), "a rest of 8 is less than the 16");
    assert_contains(text_of("a4072; explain"), "fits exactly");
    assert_contains(text_of("a9000; explain"), "the result is NULL");
    assert_contains(text_of("a8; a8; realloc 1 99; explain"), "8 bytes from address 24 to 56");
    assert_contains(text_of("explain"), "heap size of the heap: 0 → 4096");
    assert_contains(text_of("random alloc 9; explain"), "took 9 operations; the last 4");
    assert_contains(text_of("design buddy; a100; explain"), "100 → 128: the next power of two");
}

TEST(a_long_search_is_summarised)
{
    /* 100 used blocks and the free one: 6 are told, then 90 counted, then 5 told. */
    const char *text = text_of("design implicit; random alloc 100 8..8; alloc 8; explain");
    assert_contains(text, "90 more: 90 in use");
    assert_int_equal(count_of(text, "  examine "), 12);
}

TEST(explain_changes_nothing_under_any_design)
{
    const struct mem_design *design;
    for (size_t i = 0; (design = mem_design_at(i)) != NULL; i++) {
        const char *work = format_text(
            "design %s; a99; a9; a99; free 1; realloc 2 200; calloc 3 9; random 30", design->name);
        const char *told = format_text("explain on; %s; show", work);
        struct outcome run = run_memshell(ARGS("--json"), told);
        assert_string_equal(line_of(run.out, -1), json_of(format_text("%s; show", work)));
        assert_contains(line_of(run.out, 3), "{\"event\":\"choose\"");
        assert_contains(line_of(run.out, 6), "{\"event\":\"free\"");
        assert_contains(text_of(told), "  split ");
    }
}

TEST(compare_gives_a_row_for_each_fit_and_leaves_the_heap)
{
    const char *work = format_text("%s; alloc 40; compare", THREE_HOLES);
    assert_contains(json_of(work), "{\"design\":\"freelist\",\"fit\":\"first\",\"failed\":0,"
                                   "\"free\":912,\"largest_free\":408,\"examined\":7}");
    assert_contains(
        json_of(work),
        "\"fit\":\"worst\",\"failed\":0,\"free\":912,\"largest_free\":360,\"examined\":10}");
    assert_contains(text_of(work),
                    "they part at step 9 (alloc 40): first → 24, next → 760, best → 248");
    assert_runs(format_text("%s; expect address 7 24; undo; expect used-blocks 3", work));
    assert_contains(json_of("a8; compare fits"), "\"part_at\":null");
}

TEST(compare_runs_the_work_under_each_design)
{
    const char *rows = json_of("alloc 4080; free 1; alloc 100; compare designs");
    assert_int_equal(count_of(rows, "\"design\""), 9);
    assert_contains(rows, "\"design\":\"freelist\",\"fit\":\"first\",\"failed\":1,\"free\":3968");
    assert_contains(rows, "\"design\":\"rightcut\",\"fit\":\"best\",\"failed\":0,\"free\":3980");
    assert_contains(text_of("init 64; alloc 8; compare designs"), "bins");
    const char *text = text_of("init 1M; alloc 3000; compare designs");
    assert_contains(text, "8K of 1M");
    assert_contains(text, "the bar of rightcut shows the end of its heap");
    assert_fails("design buddy; compare fits", "unsupported", "no fits to compare");
    assert_fails("holes 1 2; compare designs", "unsupported", "only ideal");
}

TEST(a_missed_expectation_shows_both_values)
{
    assert_fails("a8; expect address 1 32", "expect", "to be 32, but it is 24");
    assert_fails("a8; expect null", "expect", "to be null, but it is 24");
    assert_fails("expect free-blocks 2", "expect", "to be 2, but it is 1");
    assert_fails("expect largest 1", "expect", "but it is 4080");
    assert_fails("free 1; expect error double-free", "expect", "but it is unknown-block");
    assert_fails("a8; expect error", "expect", "but it is none");
    assert_int_equal(run_memshell(NO_ARGS, "expect used-blocks 1").status, 1);
}

TEST(only_the_very_next_command_excuses_an_error)
{
    assert_int_equal(run_memshell(ARGS("--bail"), "free 1\n# c\nexpect error unknown-block").status,
                     0);
    assert_int_equal(run_memshell(NO_ARGS, "free 1; show; expect error unknown-block").status, 1);
}

TEST(every_lesson_passes_its_own_checks)
{
    struct lesson lesson;
    size_t count = 0;
    const char *list = text_of("lesson");
    for (; lesson_at(count, &lesson); count++) {
        struct outcome run = run_memshell(ARGS("--design=buddy", "lesson", lesson.name), NULL);
        assert_int_equal(run.status, 0);
        assert_contains(run.out, lesson.title);
        assert_contains(list, lesson.title);
        assert_contains(lesson.script->text, "\nexpect ");
        assert_runs(format_text("source docs/lessons/%s", lesson.script->name));
    }
    assert_int_equal(count, 9);
    assert_int_equal(count_of(json_of("lesson"), "\"title\""), 9);
    assert_fails("lesson mergin", "syntax", "did you mean 'merging'?");
}

TEST(play_runs_straight_through_without_a_terminal)
{
    const char *demo = scratch_file("demo.msh", "#: First, a block.\nalloc 8\n# aside\nfree 1\n");
    const char *text = text_of(format_text("play %s; expect free 4080", demo));
    assert_contains(text, "First, a block.\n> alloc 8\n");
    assert_contains(text, "freed #1");
    assert_lacks(text, "aside");
    assert_contains(run_memshell(ARGS("--step", demo), NULL).out, "freed #1");
}

/* The answer to the first question of a quiz in JSON. */
static const char *first_answer(const char *quiz)
{
    const char *value = strstr(quiz, "\"answer\":") + strlen("\"answer\":");
    return format_text("%.*s", (int)strcspn(value, ",}"), value);
}

TEST(a_quiz_follows_the_seed_and_marks_answers)
{
    const struct mem_design *design;
    for (size_t i = 0; (design = mem_design_at(i)) != NULL; i++) {
        const char *start = format_text("design %s; seed %zu; quiz 1\n", design->name, i);
        const char *sheet = json_of(start);
        assert_string_equal(json_of(format_text("random 5; %s", start)), sheet);
        assert_contains(json_of(format_text("%s%s\n", start, first_answer(sheet))),
                        "\"answered\":1,\"score\":1");
        assert_contains(json_of(format_text("%s99999\n", start)), "\"answered\":1,\"score\":0");
    }
    assert_contains(text_of("quiz 3"), "Answers: 1: ");
    assert_int_equal(count_of(text_of("quiz 9\n99999\n\nq\nshow"), "Question "), 3);
    assert_runs("alloc 8; quiz 2; expect used-blocks 1");
}

TEST(a_missed_question_is_explained)
{
    const char *text = text_of("quiz 6\n1\n1\n1\n1\n1\n1\n");
    assert_contains(text, "  examine ");
    assert_contains(text, "  free ");
    assert_contains(text, "0 of 6");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(explain_tells_an_alloc_from_size_to_fields),
        cmocka_unit_test(explain_tells_merges_and_their_absence),
        cmocka_unit_test(explain_tells_the_other_outcomes),
        cmocka_unit_test(a_long_search_is_summarised),
        cmocka_unit_test(explain_changes_nothing_under_any_design),
        cmocka_unit_test(compare_gives_a_row_for_each_fit_and_leaves_the_heap),
        cmocka_unit_test(compare_runs_the_work_under_each_design),
        cmocka_unit_test(a_missed_expectation_shows_both_values),
        cmocka_unit_test(only_the_very_next_command_excuses_an_error),
        cmocka_unit_test(every_lesson_passes_its_own_checks),
        cmocka_unit_test(play_runs_straight_through_without_a_terminal),
        cmocka_unit_test(a_quiz_follows_the_seed_and_marks_answers),
        cmocka_unit_test(a_missed_question_is_explained),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
