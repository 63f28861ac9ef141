/* Saved scripts and a class's quizzes depend on these numbers, so they must never change. */
#include "support/support.h"

#include "base/random.h"

TEST(the_numbers_are_those_published_for_splitmix64)
{
    uint64_t seed = 1234567;
    assert_true(random_next(&seed) == UINT64_C(6457827717110365317));
    assert_true(random_next(&seed) == UINT64_C(3203168211198807973));
    assert_true(random_next(&seed) == UINT64_C(9817491932198370423));
}

TEST(random_takes_its_sizes_from_them)
{
    /* Those three end in 17, 73 and 23. */
    assert_runs("design ideal; seed 1234567; random alloc 3 100..199\n"
                "expect address 2 117; expect address 3 290; expect free 3683");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_numbers_are_those_published_for_splitmix64),
        cmocka_unit_test(random_takes_its_sizes_from_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
