/* Exercises and scripts as courses print them, and as people save them. */
#include "support/support.h"

#include "base/buffer.h"

static const char EXAM[] = "holes 300K 600K 350K 200K 750K 125K\n"
                           "alloc 115K; alloc 500K; alloc 358K; alloc 200K; alloc 375K";

TEST(the_exam_question_gets_the_books_answer)
{
    const char *text = text_of(format_text("%s; compare", EXAM));
    assert_contains(text, "allocated #3: 358K at address 1454K, from hole 5");
    assert_contains(text, "185K 100K 150K 200K 17K 125K");
    assert_contains(text, "375K     hole 5  must wait  hole 5  must wait");
    assert_contains(json_of(format_text("%s; compare", EXAM)),
                    "\"holes\":[189440,102400,153600,204800,17408,128000]");
    assert_contains(json_of(EXAM), "\"hole\":5");
    assert_runs(
        format_text("fit worst; %s; expect null; compact; alloc 375K; expect used-blocks 5", EXAM));
}

TEST(holes_may_be_listed_as_a_sentence)
{
    assert_runs("holes 300 KB, 600 KB, and 350 KB; expect free-blocks 3; expect free 1250K");
    assert_runs("holes 10 20; a10; free 1; expect free-blocks 2");
    assert_fails("holes 1,000 20", "syntax", "ambiguous");
    assert_fails("holes 100,50K", "syntax", "put a space");
    assert_fails("holes 100,5,200", "syntax", "put a space");
    assert_fails("holes 100, 500, 600 KB", "syntax", "give each its unit");
    assert_runs("holes 1,5K 1,5 K 100 8 bytes; expect free 3180");
    assert_fails("holes 0", "syntax", "at least 1 byte");
}

TEST(compaction_ends_the_holes_names)
{
    const char *work = "holes 20 10 30; alloc 25; compact; alloc 35";
    assert_lacks(json_of(work), "hole");
    assert_contains(text_of(format_text("%s; compare", work)), "25       hole 3");
}

TEST(dashes_from_a_pdf_are_hyphens_to_ostep)
{
    assert_string_equal(json_of("ostep –n 2 −p WORST —compute"), json_of("ostep -n 2 -p WORST -c"));
}

TEST(the_contiguous_allocation_project_runs)
{
    struct outcome run =
        run_memshell(ARGS("--design=ideal", "--size=1048576", "--json"),
                     "RQ P0 40000 W\nRQ P1 500 F\nRQ P2 100 B\nRL P0\nC\nSTAT\nX\nfree 99\n");
    assert_contains(line_of(run.out, 5), "\"command\":\"compact\",\"ok\":true,\"moved\":600");
    assert_contains(line_of(run.out, 6), "{\"start\":600,\"size\":1047976,\"state\":\"free\"}");
    assert_int_equal(run.status, 0);
}

TEST(a_c_exercise_runs)
{
    assert_runs("/* Exercise 2; see\n * the book\n   for more */\nint *p1, *p2;\np1 = malloc(4 * "
                "sizeof(int)); // 16 bytes\n"
                "char *s = (char *) malloc(10);\nfree(p1);\np2 = my_malloc(8);\n"
                "expect address p2 24; expect address s 48");
}

TEST(the_grenoble_scripts_run_unchanged)
{
    static const char *const LIVE[] = {"5", "3", "5",
                                       "5", "3", "0"}; /* its a lines less its f lines */
    for (size_t i = 0; i < COUNT_OF(LIVE); i++) {
        const char *path = shared_path(format_text("scripts/alloc%zu.in", i + 1));
        const char *script = read_file(path);
        assert_int_equal(run_memshell(ARGS(path), NULL).status, 0);
        assert_runs(
            format_text("%.*s\nexpect used-blocks %s", (int)strcspn(script, "q"), script, LIVE[i]));
    }
}

static const char *json_of_file(const void *bytes, size_t length)
{
    return run_memshell(ARGS("--json", scratch_bytes("script.msh", bytes, length)), NULL).out;
}

TEST(each_way_of_saving_gives_the_clean_files_result)
{
    static const char CLEAN[] = "# é\ntête = calloc 1 100\nwrite tête \"hi\"\nalloc 1536\nread 1\n";
    static const char *const SAVED[] = {
        "\xef\xbb\xbf# é\r\ntête = calloc 1 100\r\nwrite tête \"hi\"\r\nalloc 1536\r\nread 1",
        "# \xe9\rt\xeate = calloc 1 100\rwrite t\xeate \x93hi\x94\ralloc\xa0"
        "1536\rread 1\r",
        "#!/usr/bin/env memshell\nmemshell> tête\t=\tcalloc 1 100 bytes\n"
        "memshell> write tête “hi”\n\tALLOC\u00a01,5K  \nread #1\n\n\n",
    };
    const char *expected = json_of_file(CLEAN, strlen(CLEAN));
    assert_contains(expected, "\"name\":\"tête\"");
    assert_lacks(expected, "\"ok\":false");
    for (size_t i = 0; i < COUNT_OF(SAVED); i++)
        assert_string_equal(json_of_file(SAVED[i], strlen(SAVED[i])), expected);

    static const uint16_t WIDE[] =
        u"\ufeff# é\r\ntête = calloc 1 100\r\nwrite tête \"hi\"\r\nalloc 1536\r\nread 1\r\n";
    assert_string_equal(json_of_file(WIDE, sizeof WIDE - sizeof WIDE[0]), expected);
}

TEST(a_title_gets_one_error_and_the_rest_runs)
{
    struct outcome run =
        run_memshell(ARGS("-q"), "Exercise 3: first fit; then (best)\nalloc 8\nsize 1\n");
    assert_int_equal(count_of(run.err, "\n"), 1);
    assert_contains(run.out, "#1 has 8 usable bytes");
}

TEST(a_binary_file_gets_one_message)
{
    const char *pdf =
        scratch_file("sheet.pdf", "%PDF-1.7\n%\xe2\xe3\xcf\xd3\n1 0 obj\n<<>>\nendobj\n");
    const char *const files[] = {pdf, memshell_path()};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        struct outcome run = run_memshell(ARGS(files[i]), NULL);
        assert_int_equal(count_of(run.err, "\n"), 1);
        assert_string_equal(run.out, "");
        assert_int_equal(run.status, 2);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_exam_question_gets_the_books_answer),
        cmocka_unit_test(holes_may_be_listed_as_a_sentence),
        cmocka_unit_test(compaction_ends_the_holes_names),
        cmocka_unit_test(dashes_from_a_pdf_are_hyphens_to_ostep),
        cmocka_unit_test(the_contiguous_allocation_project_runs),
        cmocka_unit_test(a_c_exercise_runs),
        cmocka_unit_test(the_grenoble_scripts_run_unchanged),
        cmocka_unit_test(each_way_of_saving_gives_the_clean_files_result),
        cmocka_unit_test(a_title_gets_one_error_and_the_rest_runs),
        cmocka_unit_test(a_binary_file_gets_one_message),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
