/* The bash completion, called as bash calls it. */
#include "support/support.h"

/* What is offered for the last of these words, which follow the program's name. */
static const char *offered(const char *words)
{
    const char *script = format_text(
        "source src/install/completion.bash; COMP_WORDS=(\"$0\" %s)\n"
        "COMP_CWORD=$((${#COMP_WORDS[@]} - 1))\n"
        "_memshell \"$0\" \"${COMP_WORDS[COMP_CWORD]}\" \"${COMP_WORDS[COMP_CWORD - 1]}\"\n"
        "printf %%s \"${COMPREPLY[*]}\"",
        words);
    struct outcome outcome = run_program(ARGS("bash", "-c", script, memshell_path()), NULL);
    assert_string_equal(outcome.err, "");
    return outcome.out;
}

TEST(the_first_operand_is_a_command_or_a_script)
{
    assert_string_equal(offered("call"), "calloc");
    assert_string_equal(offered("Makef"), "Makefile");
    assert_string_equal(offered("--design doubly --size = 4K call"), "calloc");
    assert_string_equal(offered("help call"), "calloc");
    assert_string_equal(offered("source call"), "");
}

TEST(options_and_their_values_are_offered)
{
    assert_string_equal(offered("--des"), "--design");
    assert_string_equal(offered("--design b"), "buddy bins");
    assert_string_equal(offered("--design = ri"), "rightcut");
    assert_string_equal(offered("--fit w"), "worst");
    assert_string_equal(offered("--color a"), "auto always");
    assert_string_equal(offered("script.msh --js"), "--json");
}

TEST(the_words_of_another_program_are_left_alone)
{
    assert_string_equal(offered("run -- ls --des"), "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_first_operand_is_a_command_or_a_script),
        cmocka_unit_test(options_and_their_values_are_offered),
        cmocka_unit_test(the_words_of_another_program_are_left_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
