#include "support/support.h"

#include "parse/dialect.h"
#include "parse/words.h"

/* The statements of a line, each followed by '|'. */
static const char *statements(const char *line)
{
    const char *joined = "";
    char *rest = line_start((char *)format_text("%s", line));
    for (const char *statement; (statement = next_statement(&rest)) != NULL;)
        joined = format_text("%s%s|", joined, statement);
    return joined;
}

static const char *words_of(const char *text, bool escapes)
{
    const char *joined = "";
    struct words words = {0};
    struct error error;
    if (!split_words((char *)format_text("%s", text), escapes, &words, &error))
        joined = format_text("%s", error.message);
    else
        for (size_t i = 0; i < words.count; i++)
            joined = format_text("%s%s|", joined, words.items[i].text);
    words_free(&words);
    return joined;
}

static const char *rewritten(const char *statement)
{
    struct buffer out = {0};
    struct error error;
    enum rewrite result = rewrite_short_form(statement, &out, &error);
    if (result == REWRITE_NONE)
        result = rewrite_c(statement, &out, &error);
    const char *text = result == REWRITE_NONE     ? "(none)"
                       : result == REWRITE_FAILED ? error.message
                                                  : buffer_string(&out);
    text = words_of(text, false);
    buffer_free(&out);
    return text;
}

TEST(a_hash_starts_a_comment_except_before_a_number)
{
    assert_string_equal(statements("free #3 # the third"), "free #3|");
    assert_string_equal(statements("#3 is freed below"), "");
    assert_string_equal(statements("alloc 1; #2 comes next"), "alloc 1|");
    assert_string_equal(statements("#!/usr/bin/env memshell"), "");
}

TEST(statements_end_at_semicolons_outside_quotes)
{
    assert_string_equal(statements(" a 1 ;; f1;"), "a 1|f1|");
    assert_string_equal(statements("write 1 \"a;#\\\"b\"; show"), "write 1 \"a;#\\\"b\"|show|");
    assert_string_equal(statements("echo it's; echo ';'"), "echo it's|echo ';'|");
}

TEST(c_comments_are_dropped_but_paths_are_not)
{
    assert_string_equal(statements("free(p); // done; really"), "free(p)|");
    assert_string_equal(statements("/* a; b */ show"), "show|");
    assert_string_equal(statements("alloc 8// c"), "alloc 8|");
    assert_string_equal(statements("source a//b"), "source a//b|");
}

TEST(a_copied_prompt_is_skipped)
{
    assert_string_equal(statements("memshell> alloc 1"), "alloc 1|");
    assert_string_equal(statements("  allocator>RL P0"), "RL P0|");
    assert_string_equal(statements("> show"), "show|");
    assert_string_equal(narration_of("#: Look."), "Look.");
    assert_null(narration_of("# Look."));
}

TEST(quotes_keep_a_word_together)
{
    assert_string_equal(words_of("save \"my file\"\t'x y'", false), "save|my file|x y|");
    assert_string_equal(words_of("\"C:\\new\\\\\"", false), "C:\\new\\|");
    assert_string_equal(words_of("\"\\x41\\n\\q\"", true), "A\n\\q|");
    assert_string_equal(words_of("echo \"open", false), "a double quote is never closed");
}

TEST(names_are_identifiers_in_any_script)
{
    assert_int_equal(name_length("p_1 = 2"), 3);
    assert_int_equal(name_length("ptr[12]x"), 7);
    assert_int_equal(name_length("p[i]"), 1);
    assert_int_equal(name_length("tête"), 5);
    assert_int_equal(name_length("1p"), 0);
}

TEST(other_courses_commands_become_ours)
{
    static const char *const CASES[][2] = {
        {"a20", "alloc|20|"},
        {"A 20", "alloc|20|"},
        {"f2", "free|2|"},
        {"l 24", "free|@24|"},
        {"i", "show|free|"},
        {"o", "show|used|"},
        {"M", "show|"},
        {"m", "dump|"},
        {"h", "help|"},
        {"q", "quit|"},
        {"RQ P0 40000 W", "P0|=|alloc|40000|fit|worst|"},
        {"rq P1 4 KB b", "P1|=|alloc|4|KB|fit|best|"},
        {"RL P0", "free|P0|"},
        {"C", "compact|"},
        {"STAT", "show|"},
        {"X", "quit|"},
        {"p1 = malloc(4 * sizeof(int))", "p1|=|alloc|16|"},
        {"char *s = (char *) malloc(10)", "s|=|alloc|10|"},
        {"struct node *n=my_malloc(24)", "n|=|alloc|24|"},
        {"v = calloc(3, sizeof(double))", "v|=|calloc|3|8|"},
        {"p = realloc(p, 64)", "p|=|realloc|p|64|"},
        {"mem_free((void *) p)", "free|p|"},
        {"int *p = malloc(10 * sizeof *p)", "p|=|alloc|40|"},
        {"char **v = calloc(2, sizeof(*v))", "v|=|calloc|2|8|"},
        {"mem_alloc(8)", "alloc|8|"},
        {"int *p, *q", ""},
        {"and so on", "(none)|"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        assert_string_equal(rewritten(CASES[i][0]), CASES[i][1]);
}

TEST(a_broken_call_says_what_is_wrong)
{
    assert_contains(rewritten("malloc(4,096)"), "ambiguous");
    assert_contains(rewritten("calloc(4)"), "takes|2|arguments");
    assert_contains(rewritten("free(p + 1)"), "not|the|address");
    assert_contains(rewritten("free(p) now"), "follows");
    assert_contains(rewritten("struct node *n = malloc(sizeof *n)"), "node");
    assert_contains(rewritten("t = strdup(s)"), "not|strdup");
    assert_contains(rewritten("int main() {"), "not|main");
    assert_contains(rewritten("RQ P0"), "needs|a|name|and|a|size");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_hash_starts_a_comment_except_before_a_number),
        cmocka_unit_test(statements_end_at_semicolons_outside_quotes),
        cmocka_unit_test(c_comments_are_dropped_but_paths_are_not),
        cmocka_unit_test(a_copied_prompt_is_skipped),
        cmocka_unit_test(quotes_keep_a_word_together),
        cmocka_unit_test(names_are_identifiers_in_any_script),
        cmocka_unit_test(other_courses_commands_become_ours),
        cmocka_unit_test(a_broken_call_says_what_is_wrong),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
