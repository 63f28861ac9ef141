#include "support/support.h"

#include "base/text.h"
#include "support/captive.h"

static const char *drawn(struct look look, const char *setup, const char *script)
{
    struct shell *shell = captive_open(OUTPUT_QUIET, look);
    captive_do(shell, setup);
    shell->output.form = OUTPUT_TEXT;
    const char *text = format_text("%s", captive_do(shell, script));
    captive_close(shell);
    return text;
}

static const char *without_colour(const char *text)
{
    char *plain = (char *)format_text("%s", text);
    char *to = plain;
    for (; *text != '\0'; text++) {
        if (*text == '\033')
            text += strcspn(text, "m");
        else if (*text == '\n' && to != plain && to[-1] == ' ')
            to--, text--;
        else
            *to++ = *text;
    }
    *to = '\0';
    return plain;
}

static void assert_fits(const char *text, size_t width)
{
    char *rest = (char *)format_text("%s", text);
    for (const char *line; (line = strsep(&rest, "\n")) != NULL;)
        if (text_width(line) > width)
            fail_msg("wider than %zu columns: %s", width, line);
}

static const char TOUR[] =
    "help; help replay; design; lesson; 漢字漢字漢字漢字漢字漢字漢字漢字漢字漢字漢字漢字 = alloc "
    "100; random 40\n"
    "explain; show; stats; leaks; history; dump; compare; compare designs; quiz 2\n"
    "fill 1 150 0x41; show; dump 1; read 1; design bins size=1G; alloc 1; alloc 100M; explain; "
    "show\n"
    "design buddy; alloc 1; show; holes 300K 600K 350K 200K 750K 125K; a115K; a500K; compare\n"
    "design ideal base=999999999999999; init 999999T; alloc 1; alloc 123456789012345; show; "
    "stats\n";

TEST(nothing_is_wider_than_the_terminal)
{
    for (size_t width = 40; width <= 200; width += width < 50 ? 1 : 15) {
        assert_fits(drawn((struct look){.width = width}, "", TOUR), width);
        assert_fits(drawn((struct look){.width = width, .ascii = true}, "", TOUR), width);
    }
}

TEST(nothing_is_told_by_colour_alone)
{
    const char *coloured = drawn((struct look){.width = 80, .color = COLOR_ALWAYS}, "", TOUR);
    assert_contains(coloured, "\033[");
    assert_string_equal(without_colour(coloured), drawn((struct look){.width = 80}, "", TOUR));
}

TEST(a_byte_in_a_gigabyte_has_a_box_and_a_cell)
{
    const char *map = drawn((struct look){.width = 40}, "design ideal size=1G", "alloc 1");
    assert_contains(map, "┃ #1 ┃ free ");
    assert_contains(map, "┃ 1  ┃ 1073741823 ");
    assert_contains(map, "\n▒░░░");
}

TEST(among_ten_thousand_blocks_the_change_is_in_sight)
{
    const char *map =
        drawn((struct look){.width = 80}, "init 1M; random alloc 10000 8..8", "free 5000");
    assert_contains(map, "#4999 ┃ free");
    assert_contains(map, "┃ #5001");
    assert_int_equal(count_of(map, "more"), 2);
    assert_true(count_of(map, "\n") <= 12);
}

TEST(an_exams_whole_answer_fits_on_a_row)
{
    const char *map =
        drawn((struct look){.width = 80},
              "holes 300K 600K 350K 200K 750K 125K; a115K; a500K; a358K; a200K", "a375K");
    assert_contains(map, "│hole 1││");
    assert_contains(map, "hole 6");
    assert_lacks(map, "more");
}

TEST(the_bar_is_to_scale)
{
    const char *map = drawn((struct look){.width = 40, .ascii = true},
                            "design ideal size=400; a100; a95; a100; free 2", "a2");
    assert_contains(map, "\n##########:........+#########+..........\n          ^\n");
}

TEST(show_tabulates_each_block)
{
    struct look look = {.width = 100};
    const char *table = drawn(look, "buf = alloc 100; a8; a8; free 2", "show");
    assert_contains(table, "start  state  block   address  asked  header  padding  size  links");
    assert_contains(table, "   16  used   #1 buf       24    100       8        4   112\n");
    assert_contains(table,
                    "  128  free                                              16  next 160\n");
    assert_lacks(drawn(look, "a100", "show free"), " used ");
    assert_lacks(drawn(look, "a100", "show used"), "next none");
}

TEST(show_draws_a_buddy_heap_as_its_tree)
{
    assert_contains(drawn((struct look){.width = 80}, "design buddy size=64; a16; a32", "show"),
                    "64 at 0\n"
                    "├─ 32 at 0\n"
                    "│  ├─ 16 at 0: #1\n"
                    "│  └─ 16 at 16: free\n"
                    "└─ 32 at 32: #2\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nothing_is_wider_than_the_terminal),
        cmocka_unit_test(nothing_is_told_by_colour_alone),
        cmocka_unit_test(a_byte_in_a_gigabyte_has_a_box_and_a_cell),
        cmocka_unit_test(among_ten_thousand_blocks_the_change_is_in_sight),
        cmocka_unit_test(an_exams_whole_answer_fits_on_a_row),
        cmocka_unit_test(the_bar_is_to_scale),
        cmocka_unit_test(show_tabulates_each_block),
        cmocka_unit_test(show_draws_a_buddy_heap_as_its_tree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
