/* Each C program in docs/library.md builds against the library, and prints what is shown. */
#include "support/support.h"

#include <string.h>

#ifndef COMPILER /* the build's own, since its library may need a sanitizer's runtime */
#define COMPILER "cc"
#define LIBRARY "build/libmemshell.a"
#endif

/* The next fenced block of a language; NULL if there is none. Steps past it. */
static const char *next_block(const char **page, const char *language)
{
    const char *fence = format_text("\n```%s\n", language);
    const char *start = strstr(*page, fence);
    if (start == NULL)
        return NULL;
    start += strlen(fence);
    *page = strstr(start, "```\n");
    assert_non_null(*page);
    return format_text("%.*s", (int)(*page - start), start);
}

TEST(every_example_prints_what_the_page_says)
{
    const char *page = read_file("docs/library.md");
    const char *program = scratch_path("example");
    size_t count = 0;
    for (const char *source; (source = next_block(&page, "c")) != NULL; count++) {
        const char *command =
            format_text("%s -std=c11 -pedantic -Wall -Wextra -Iinclude '%s' %s -o '%s'", COMPILER,
                        scratch_file("example.c", source), LIBRARY, program);
        assert_string_equal(run_program(ARGS("sh", "-c", command), NULL).err, "");
        struct outcome outcome = run_program(ARGS(program), NULL);
        const char *expected = next_block(&page, "text");
        assert_string_equal(outcome.out, expected != NULL ? expected : "a text block");
        assert_int_equal(outcome.status, 0);
    }
    assert_true(count >= 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_example_prints_what_the_page_says),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
